// The C++ wrapper.
#include <nvector/nvector_serial.h>

#include <rfrk/rfrk.hpp>

#include "problems/multirate.hpp"
#include "support/checks.hpp"
#include "support/vectors.hpp"

namespace problems {
namespace {

static_assert(!std::is_copy_constructible_v<rfrk::Stepper> &&
              !std::is_copy_assignable_v<rfrk::Hook>);
static_assert(std::is_nothrow_move_constructible_v<rfrk::Stepper> &&
              std::is_nothrow_move_assignable_v<rfrk::Hook>);

/// Not a std::exception, and with something to lose on the way.
struct Surprise {
  int payload;
};

template <class Call>
int payload_of(Call call) {
  try {
    call();
  } catch (const Surprise& surprise) {
    return surprise.payload;
  }
  return 0;
}

class Cpp : public testing::Test {
 protected:
  auto rhs() {
    return [this](real t, N_Vector u, N_Vector f) {
      if (t > throws_after) throw Surprise{1};
      problem.slope(t, data(u), data(f));
    };
  }
  auto value(int which) {
    return [this, which](N_Vector u) { return problem.value(which, data(u)); };
  }
  auto gradient(int which) {
    return [this, which](N_Vector u, N_Vector g) { problem.gradient(which, data(u), data(g)); };
  }
  rfrk::Stepper stepper() {
    rfrk::Stepper made(rhs(), 0, y, context);
    made.set_fixed_step(0.25);
    return made;
  }
  rfrk::Hook hook() {
    erk = ErkStep(ERKStepCreate(Problem::rhs, 0, y, context));
    check(RFRK_ARKODE(ERKStep, SetFixedStep)(erk, 0.25));
    return rfrk::Hook::on_erk_step(erk, rhs(), 0, y);
  }
  void make_erk() {
    erk = ErkStep(ERKStepCreate(Problem::rhs, 0, y, context));
    check(RFRK_ARKODE(ERKStep, SetUserData)(erk, &problem));
    check(RFRK_ARKODE(ERKStep, SetFixedStep)(erk, 0.25));
  }
  rfrk::Hook step_hook() {
    make_erk();
    return rfrk::Hook::on(erk, 0);
  }
  /// A step of the plain integrator, from whatever y holds.
  void plain_step(real t) {
    check(RFRK_ARKODE(ERKStep, Reset)(erk, t, y));
    check(RFRK_ARKODE(ERKStep, Evolve)(erk, t + 0.25, y, &t, ARK_ONE_STEP));
  }
  [[nodiscard]] real change(int which) const {
    return std::abs(problem.value(which, data(y)) - problem.value(which, data(start)));
  }

  /// Each callback's exception must come out of evolve().
  template <class Make>
  void expect_exceptions_pass(Make make) {
    const auto thrown = [&](auto set_up) {
      N_VScale(1, start, y);
      auto owner = make();
      set_up(owner);
      return payload_of([&] { owner.evolve(5, y); });
    };
    const auto throwing_value = [](N_Vector) -> real { throw Surprise{4}; };
    EXPECT_EQ(thrown([](auto& o) { o.set_postprocess([](real, N_Vector) { throw Surprise{2}; }); }),
              2);
    EXPECT_EQ(thrown([](auto& o) {
                o.set_dot_product([](N_Vector, N_Vector) -> real { throw Surprise{3}; });
              }),
              3);
    EXPECT_EQ(thrown([&](auto& o) { o.set_entropy(throwing_value, gradient(0)); }), 4);
    EXPECT_EQ(thrown([&](auto& o) {
                o.add_invariant(value(0), [](N_Vector, N_Vector) { throw Surprise{5}; });
              }),
              5);
    EXPECT_EQ(thrown([](auto& o) {
                o.set_local_dot_product([](N_Vector, N_Vector) -> real { throw Surprise{6}; });
              }),
              6);
    EXPECT_EQ(thrown([](auto& o) {
                o.set_local_dot_product(N_VDotProd, [](real*, int) { throw Surprise{7}; });
              }),
              7);
  }

  template <class Owner>
  void expect_the_last_good_state_after_a_slope_throws(Owner owner) {
    throws_after = 1.1;
    EXPECT_EQ(payload_of([&] { owner.evolve(5, y); }), 1);
    EXPECT_EQ(owner.time(), 1);
    EXPECT_LE(change(0), 1e-14);
  }

  Context context;
  RigidBody problem;
  Vector start = problem.state(context);
  Vector y = problem.state(context);
  ErkStep erk;
  real throws_after = HUGE_VAL;
};

TEST_F(Cpp, AStepperSurvivesMovesWithItsLambdas) {
  rfrk::Stepper first = stepper();
  first.set_table("RFRK_SSP_3_3");
  first.set_postprocess([count = 0, move_only = Vector(N_VClone(y))](real t, N_Vector) mutable {
    EXPECT_EQ(t, 0.25 * ++count);
  });
  EXPECT_EQ(first.evolve(1, y).t, 1);
  rfrk::Stepper second = stepper();
  second = std::move(first);
  second.set_stop_time(10);
  EXPECT_EQ(second.evolve(20, y).flag, ARK_TSTOP_RETURN);
  EXPECT_EQ(second.steps(), 40);
  EXPECT_EQ(second.rhs_evaluations(), 120);
  EXPECT_EQ(second.multipliers(), (std::vector<real>{2, -1, -1}));
  EXPECT_LE(change(0), 1e-14);
}

TEST_F(Cpp, FlagsBecomeErrorsWithTheirMessage) {
  rfrk::Stepper made = stepper();
  try {
    made.set_table("nonsense");
    FAIL();
  } catch (const rfrk::Error& error) {
    EXPECT_EQ(error.flag(), ARK_ILL_INPUT);
    EXPECT_THAT(error.what(), testing::HasSubstr("nonsense"));
  }
  EXPECT_THROW(rfrk::Stepper(rhs(), 0, nullptr, context), rfrk::Error);
  EXPECT_THROW((void)rfrk::Hook::on_erk_step(nullptr, rhs(), 0, y), rfrk::Error);
  made.reinit([](real, N_Vector, N_Vector) { return -1; }, 0, y);
  EXPECT_THROW(made.evolve(1, y), rfrk::Error);
}

TEST_F(Cpp, ExceptionsComeOutOfAStepperIntact) {
  expect_exceptions_pass([this] { return stepper(); });
  N_VScale(1, start, y);
  expect_the_last_good_state_after_a_slope_throws(stepper());
}

TEST_F(Cpp, ExceptionsComeOutOfAHookIntact) {
  expect_exceptions_pass([this] { return hook(); });
  N_VScale(1, start, y);
  expect_the_last_good_state_after_a_slope_throws(hook());
}

TEST_F(Cpp, InvariantsAndAnEntropyTakeLambdas) {
  rfrk::Hook hooked = hook();
  hooked.add_invariant(value(0), gradient(0));
  hooked.add_invariant(value(1), gradient(1));
  hooked.evolve(20, y);
  EXPECT_LE(std::max(change(0), change(1)), 1e-13);

  rfrk::Stepper made = stepper();
  made.set_entropy(value(1), gradient(1));
  made.evolve(20, y);
  EXPECT_LE(change(1), 1e-13);
  EXPECT_GT(change(0), 1e-10);
}

TEST_F(Cpp, APlainFunctionKeepsTheIntegratorsUserData) {
  const ArkStep ark(ARKStepCreate(Problem::rhs, nullptr, 0, y, context));
  check(RFRK_ARKODE(ARKStep, SetUserData)(ark, &problem));
  check(RFRK_ARKODE(ARKStep, SetFixedStep)(ark, 0.25));
  rfrk::Hook hooked = rfrk::Hook::on_ark_step(ark, Problem::rhs, 0, y);
  hooked.set_entropy(value(1), gradient(1));
  hooked.evolve(5, y);
  EXPECT_GT(problem.evaluations(), 0);
  EXPECT_LE(change(1), 1e-13);
}

TEST_F(Cpp, AnInnerSteppersExceptionComesOutOfTheMultirateHook) {
  rfrk::Stepper fast = stepper();
  const rfrk::InnerStepper inner = fast.inner_stepper();
  const MriStep mri(MRIStepCreate(Problem::rhs, nullptr, 0, y, inner.get(), context));
  check(RFRK_ARKODE(MRIStep, SetUserData)(mri, &problem));
  check(RFRK_ARKODE(MRIStep, SetFixedStep)(mri, 0.5));
  rfrk::Hook hooked = rfrk::Hook::on_mri_step(mri, Problem::rhs, fast, 0, y);
  throws_after = 2.1;
  EXPECT_EQ(payload_of([&] { hooked.evolve(5, y); }), 1);
  EXPECT_EQ(hooked.time(), 2);
  EXPECT_LE(change(0), 1e-14);
}

TEST_F(Cpp, ExceptionsComeOutOfAStepHookIntact) {
  expect_exceptions_pass([this] { return step_hook(); });
  rfrk::Hook hooked = step_hook();
  hooked.set_rate([](real, N_Vector) -> real { throw Surprise{8}; });
  EXPECT_EQ(payload_of([&] { hooked.evolve(5, y); }), 8);
}

TEST_F(Cpp, AStepHookHoldsItsTargetInStepsAndOutputs) {
  rfrk::Hook hooked = step_hook();
  const real target = N_VDotProd(y, y) * (1 + 1e-10);
  int sums = 0;
  bool throws = false;
  hooked.set_local_dot_product(N_VDotProd, [&](real*, int) {
    ++sums;
    if (throws) throw Surprise{9};
  });
  hooked.set_targets({target});
  EXPECT_EQ(hooked.targets(), std::vector<real>{target});
  hooked.evolve(5, y);
  EXPECT_GE(sums, 20);
  real t = 0;
  check(RFRK_ARKODE(ERKStep, Evolve)(erk, 5.1, y, &t, ARK_NORMAL));
  EXPECT_GT(std::abs(N_VDotProd(y, y) - target), 1e-9);
  hooked.correct_output(t, y);
  EXPECT_NEAR(N_VDotProd(y, y), target, 1e-14);
  throws = true;
  EXPECT_EQ(payload_of([&] { hooked.correct_output(5.1, y); }), 9);

  throws = false;
  hooked.set_targets({});
  N_VScale(2, start, y);
  hooked.reinit(0, y);
  hooked.evolve(1, y);
  EXPECT_NEAR(N_VDotProd(y, y), 4 * N_VDotProd(start, start), 1e-14);
}

// A framework wraps its own vector anew for each call.
TEST_F(Cpp, AnOutputMayBeInAnotherVectorEvenIfThatHidesItsSize) {
  y = make_vector(VectorKind::opaque, problem, context);
  static_cast<N_Vector>(y)->ops->nvgetlength = nullptr;
  const real energy = N_VDotProd(y, y);
  erk = ErkStep(ERKStepCreate(
      [](real, N_Vector u, N_Vector f, void*) {
        const std::vector<real> v = entries_of(u);
        set_entries(f, {-v[1], v[0], 0});
        return 0;
      },
      0, y, context));
  check(RFRK_ARKODE(ERKStep, SetFixedStep)(erk, 0.25));
  rfrk::Hook hooked = rfrk::Hook::on(erk, 0, y);
  real t = 0;
  check(RFRK_ARKODE(ERKStep, Evolve)(erk, 5.1, y, &t, ARK_NORMAL));
  const Vector output(N_VClone(y));
  N_VScale(1, y, output);
  hooked.correct_output(t, output);
  EXPECT_GT(std::abs(N_VDotProd(y, y) - energy), 1e-9);
  EXPECT_NEAR(N_VDotProd(output, output), energy, 1e-14);
}

TEST_F(Cpp, AFailureInArkodesOwnEvolveIsKeptWithItsException) {
  rfrk::Hook hooked = step_hook();
  hooked.set_err_file(nullptr);
  hooked.set_dot_product([](N_Vector, N_Vector) -> real { throw Surprise{11}; });
  EXPECT_FALSE(hooked.last_failure());
  real t = 0;
  EXPECT_LT(RFRK_ARKODE(ERKStep, Evolve)(erk, 5, y, &t, ARK_NORMAL), 0);
  EXPECT_EQ(hooked.last_failure().value_or(rfrk::Error(0, "")).flag(), RFRK_CALLBACK_FAIL);
  EXPECT_EQ(payload_of([&] { hooked.rethrow(); }), 11);
}

TEST_F(Cpp, AnInnerSteppersExceptionComesOutOfTheStepHook) {
  rfrk::Stepper fast = stepper();
  const rfrk::InnerStepper inner = fast.inner_stepper();
  const MriStep mri(MRIStepCreate(Problem::rhs, nullptr, 0, y, inner.get(), context));
  check(RFRK_ARKODE(MRIStep, SetUserData)(mri, &problem));
  check(RFRK_ARKODE(MRIStep, SetFixedStep)(mri, 0.25));
  rfrk::Hook hooked = rfrk::Hook::on(mri, 0, y);
  hooked.set_inner_integrator(fast);
  throws_after = 2.1;
  EXPECT_EQ(payload_of([&] { hooked.evolve(5, y); }), 1);
  EXPECT_EQ(hooked.time(), 2);
  EXPECT_LE(change(0), 1e-14);
}

TEST_F(Cpp, ACorrectorServesAnOwnLoop) {
  make_erk();
  rfrk::Corrector first(0, y);
  first.set_rate([](real, N_Vector) -> real { throw Surprise{10}; });
  rfrk::Corrector corrector = std::move(first);
  plain_step(0);
  EXPECT_EQ(payload_of([&] { corrector.correct_step(0.25, y); }), 10);

  corrector.set_rate(nullptr);
  corrector.set_entropy(value(1), gradient(1));
  N_VScale(1, start, y);
  corrector.reinit(0, y);
  for (int n = 0; n < 20; ++n) {
    plain_step(0.25 * n);
    corrector.correct_step(0.25 * (n + 1), y);
  }
  EXPECT_LE(change(1), 1e-13);
  EXPECT_THROW(rfrk::Corrector(0, nullptr), rfrk::Error);
}

TEST_F(Cpp, AlongTheGradientsThereAreMoreInvariantsThanAnyTableHasStages) {
  constexpr sunindextype kPairs = RFRK_MAX_STAGES + 6;
  const Vector u(N_VNew_Serial(2 * kPairs, context));
  N_VConst(1, u);
  const auto rotations = [](real, N_Vector v, N_Vector f) {
    for (sunindextype i = 0; i < 2 * kPairs; i += 2) {
      const real rate = 1 + static_cast<real>(i) / kPairs;
      data(f)[i] = -rate * data(v)[i + 1];
      data(f)[i + 1] = rate * data(v)[i];
    }
  };
  const auto radius = [](N_Vector v, sunindextype i) {
    return std::hypot(data(v)[i], data(v)[i + 1]);
  };
  rfrk::Stepper made(rotations, 0, u, context);
  made.set_fixed_step(0.1);
  made.set_directions(RFRK_ALONG_GRADIENTS);
  for (sunindextype i = 0; i < 2 * kPairs; i += 2) {
    made.add_invariant([=](N_Vector v) { return radius(v, i); },
                       [=](N_Vector v, N_Vector g) {
                         N_VConst(0, g);
                         for (const sunindextype j : {i, i + 1})
                           data(g)[j] = data(v)[j] / radius(v, i);
                       });
  }
  made.evolve(1, u);
  for (sunindextype i = 0; i < 2 * kPairs; i += 2) EXPECT_NEAR(radius(u, i), std::sqrt(2), 1e-13);
}

TEST_F(Cpp, ACorrectorMeasuresTheBudgetOnceItHasTheRightHandSide) {
  make_erk();
  const Capture trace;
  rfrk::Corrector corrector(0, y);
  corrector.set_method(RFRK_OBSERVE);
  plain_step(0);
  corrector.correct_step(0.25, y);
  EXPECT_FALSE(corrector.budget().measured);

  corrector.set_rhs(rhs());
  corrector.reinit(0.25, y);
  corrector.set_trace_file(trace);
  const real before = N_VDotProd(y, y);
  plain_step(0.25);
  corrector.correct_step(0.5, y);
  const rfrk::Budget budget = corrector.budget();
  EXPECT_TRUE(budget.measured);
  EXPECT_NEAR(budget.physics + budget.defect, N_VDotProd(y, y) - before, 1e-15);
  EXPECT_NE(budget.defect, 0);
  EXPECT_EQ(budget.removed, 0);
  EXPECT_EQ(trace.count("observed"), 1);

  throws_after = 0;
  plain_step(0.5);
  EXPECT_EQ(payload_of([&] { corrector.correct_step(0.75, y); }), 1);
  corrector.set_rhs(nullptr);
  EXPECT_NO_THROW(corrector.correct_step(0.75, y));
}

TEST_F(Cpp, OptionsChooseTheGradientsAndALinearInvariantIsKeptAlongThem) {
  const auto change_of_the_sum = [&](bool added) {
    N_VScale(1, start, y);
    rfrk::Stepper made(
        [](real /*t*/, N_Vector u, N_Vector f) {
          for (int i = 0; i < 3; ++i) data(f)[i] = data(u)[(i + 1) % 3] - data(u)[(i + 2) % 3];
        },
        0, y, context);
    std::array<std::string, 4> words = {"my.directions", "gradients", "my.fixed_step", "0.25"};
    std::array<char*, 5> argv = {nullptr};
    for (std::size_t i = 0; i < words.size(); ++i) argv.at(i + 1) = words.at(i).data();
    made.set_options(argv.size(), argv.data(), "my");
    const Vector ones(N_VClone(y));
    N_VConst(1, ones);
    if (added) made.add_linear_invariant(ones);
    made.evolve(10, y);
    return std::abs(N_VDotProd(ones, y) - N_VDotProd(ones, start));
  };
  EXPECT_GT(change_of_the_sum(false), 1e-6);
  EXPECT_LT(change_of_the_sum(true), 1e-13);
}

TEST_F(Cpp, TheSafeguardCountsItsStepsUnlessItIsOff) {
  for (const bool on : {true, false}) {
    N_VConst(1, y);
    rfrk::Stepper made(
        [](real t, N_Vector u, N_Vector f) {
          N_VScale(-1, u, f);
          N_VAddConst(f, std::sin(t), f);
        },
        0, y, context);
    made.set_fixed_step(0.01);
    made.set_err_file(nullptr);
    made.set_safeguard(on);
    made.evolve(10, y);
    const rfrk::GuardedSteps guarded = made.guarded_steps();
    EXPECT_EQ(guarded.redirected + guarded.left_alone > 0, on);
  }
}

}  // namespace
}  // namespace problems
