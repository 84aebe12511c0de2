// The C++ wrapper.
#include <rfrk/rfrk.hpp>

#include "problems/multirate.hpp"
#include "support/checks.hpp"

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

    auto owner = make();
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
}

TEST_F(Cpp, ExceptionsComeOutOfAHookIntact) {
  expect_exceptions_pass([this] { return hook(); });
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

}  // namespace
}  // namespace problems
