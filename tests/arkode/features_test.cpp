// Both hooks beside ARKODE's optional features. docs/features.md has the table.
#include "support/either_hook.hpp"
#include "support/rig.hpp"

namespace problems {
namespace {

class Features : public EitherHook {};
FOR_EITHER_HOOK(Features);

TEST_P(Features, RfrkEvolveCorrectsOutputsWhereAValueIsHeld) {
  for (const char* table : {kRk4, kFsal, "ARKODE_DORMAND_PRINCE_7_4_5"}) {
    Burgers problem;
    Integrator& run = start(problem, 0.012, table);
    ASSERT_EQ(RFRKSetConservative(rf, 1), 0);
    const long double energy = problem.energy(run.y());
    const long double mass = problem.total(run.y());
    for (int n = 2; n < 30; ++n) {
      ASSERT_EQ(RFRKEvolve(rf, n * 0.007, run.y(), &t, ARK_NORMAL), 0);
      EXPECT_LE(std::abs(relative_change(problem.energy(run.y()), energy)), 1e-14) << table;
      EXPECT_LE(std::abs(relative_change(problem.total(run.y()), mass)), 1e-14) << table;
    }
    const std::vector<real> corrected = state_of(run, problem);
    ASSERT_EQ(ERK(GetDky, run.memory(), t, 0, run.y()), 0);
    EXPECT_GT(std::abs(relative_change(problem.energy(run.y()), energy)), 1e-11) << table;
    EXPECT_LE(distance(state_of(run, problem), corrected), 1e-4) << table;
    ASSERT_EQ(RFRKCorrectOutput(rf, t, run.y()), 0);
    EXPECT_LE(distance(state_of(run, problem), corrected), 1e-14) << table;
  }
  EXPECT_EQ(messages.text(), "");
}

TEST_P(Features, BouncesKeepTheEnergy) {
  for (const real h : {0.1, 0.0}) {
    Oscillator problem;
    Integrator& run = start(problem, h, kFsal);
    ASSERT_EQ(RFRKSetConservative(rf, 1), 0);
    const ARKRootFn wall = [](real, N_Vector y, real* g, void*) {
      return *g = data(y)[0] + 0.5, 0;
    };
    ASSERT_EQ(ERK(RootInit, run.memory(), 1, wall), 0);
    std::array<int, 1> downwards = {-1};
    ASSERT_EQ(ERK(SetRootDirection, run.memory(), downwards.data()), 0);
    for (int bounce = 0; bounce < 20; ++bounce) {
      ASSERT_EQ(RFRKEvolve(rf, 1000, run.y(), &t, ARK_NORMAL), ARK_ROOT_RETURN);
      run.u()[1] = -run.u()[1];
      ASSERT_EQ(run.reset(t), 0);
    }
    ASSERT_EQ(run.step(), 0);
    EXPECT_NEAR(problem.energy(run.y()), 1, 1e-13);
    EXPECT_NEAR(t, 39 * 2 * kPi / 3, 0.05);
  }
  EXPECT_EQ(messages.text(), "");
}

TEST_P(Features, AnOutputThatIsCorrectedAfterAResizeTouchesNoFreedSlope) {
  Oscillator problem;
  Integrator& run = start(problem, 0.1);
  ASSERT_EQ(RFRKSetConservative(rf, 1), 0);
  ASSERT_EQ(run.evolve(0.55), 0);
  ASSERT_EQ(ERK(Resize, run.memory(), run.y(), 1, 0.55, nullptr, nullptr), 0);
  const long double interpolated = problem.energy(run.y());
  const int flag = RFRKCorrectOutput(rf, 0.55, run.y());
  if (is_step_hook()) {
    EXPECT_EQ(flag, 0);
  } else {
    EXPECT_TRUE(refused(flag, ARK_BAD_T, "before a Reset"));
    ASSERT_EQ(run.evolve(0.8), 0);
    ASSERT_EQ(RFRKCorrectOutput(rf, 0.8, run.y()), 0);
  }
  EXPECT_NEAR(problem.energy(run.y()), is_step_hook() ? 1 : interpolated, 1e-14);
}

/// Upwind advection of a box, which stays positive.
struct Box : AdHoc {
  static constexpr int kCells = 40;
  Box()
      : AdHoc(shape(), [](real, const real* u, real* f) {
          for (int i = 0; i < kCells; ++i) f[i] = u[(i + kCells - 1) % kCells] - u[i];
        }) {}

  static std::vector<real> shape() {
    std::vector<real> u(kCells, 0);
    std::fill_n(u.begin() + 10, 5, 1);
    return u;
  }
  static int loss(real /*t*/, N_Vector y, real* rate, void* /*user_data*/) {
    *rate = 0;
    for (int i = 0; i < kCells; ++i) *rate -= std::pow(data(y)[i] - data(y)[(i + 1) % kCells], 2);
    return 0;
  }
};

TEST_P(Features, InequalityConstraintsStayKept) {
  Box problem;
  Integrator& run = start(problem, 0, "ARKODE_ZONNEVELD_5_3_4");
  if (is_step_hook()) ASSERT_EQ(RFRKSetRateFn(rf, Box::loss), 0);
  const Vector not_negative(N_VClone(run.y()));
  N_VConst(1, not_negative);
  ASSERT_EQ(ERK(SetConstraints, run.memory(), not_negative), 0);
  ASSERT_EQ(ERK(SStolerances, run.memory(), 0.1, 0.1), 0);
  while (run.t() < 40) {
    ASSERT_EQ(run.step(), 0) << messages.text();
    ASSERT_GE(N_VMin(run.y()), 0) << run.t();
  }
}

TEST_P(Features, ConstraintsThatArkodeHasNeverHadToEnforceStayKeptToo) {
  // Beside an oscillator, an entry that is nearly zero where the move has a share of it: its slope
  // varies within each step, or it comes down in the third.
  constexpr real kStep = 0.5;
  const real height = is_step_hook() ? 1e-6 * kStep * 4 / 6 : 0;
  AdHoc problem({1, 0, height + 1e-13}, [](real time, const real* u, real* f) {
    f[0] = -u[1] / (u[0] * u[0] + u[1] * u[1]);
    f[1] = u[0] / (u[0] * u[0] + u[1] * u[1]);
    const real descent = time == 2.5 * kStep ? -1 : 0;
    f[2] = 1e-6 * (is_step_hook() ? descent : std::cos(kPi * time / kStep));
  });
  const auto lowest = [&](bool constrained, bool declared) {
    Integrator& run = start(problem, kStep);
    check(RFRKSetConstrained(rf, declared ? 1 : 0));
    if (constrained) {
      check(ERK(SetConstraints, run.memory(), AdHoc({0, 0, 1}, nullptr).state(run.context())));
    }
    if (constrained && !declared && !rfrk::compat::kPrintsConstraints) {
      check(ERK(SetMaxNumConstrFails, run.memory(), 11));
    }
    real least = 0;
    for (int n = 0; n < 6; ++n) {
      EXPECT_EQ(run.step(), 0);
      least = std::min(least, run.u()[2]);
    }
    return least;
  };
  EXPECT_LT(lowest(false, false), 0);
  EXPECT_EQ(lowest(true, false), 0);
  EXPECT_EQ(lowest(true, true), 0);
  EXPECT_EQ(lowest(false, true), 0);
}

TEST_P(Features, AVectorThatHidesItsLengthMayBeAnotherInEveryCall) {
  const Rig::Front front = is_step_hook() ? Rig::Front::step_hook : Rig::Front::stage_hook;
  for (const VectorKind kind : {VectorKind::opaque, VectorKind::minimal}) {
    Circles problem(3);
    Rig same(front, kind, problem);
    Rig fresh(front, kind, problem);
    for (int n = 0; n < 20; ++n) {
      ASSERT_EQ(same.step(), 0);
      ASSERT_EQ(fresh.step(true), 0);
    }
    EXPECT_EQ(entries_of(fresh.y()), entries_of(same.y()));

    Circles refined(7);
    ASSERT_EQ(fresh.rebalance(refined, true), 0);
    const double energy = fresh.energy();
    for (int n = 0; n < 3; ++n) ASSERT_EQ(fresh.step(), 0);
    EXPECT_NEAR(fresh.energy() / energy, 1, 1e-14);
  }
}

TEST_P(Features, AnAdaptiveAttemptThatMeetsANanIsOnlyRejected) {
  AdHoc problem({1, 0}, [](real, const real* u, real* f) {
    const real rate = u[0] * u[0] + u[1] * u[1] > 1.5 ? NAN : 1;
    f[0] = -rate * u[1];
    f[1] = rate * u[0];
  });
  Integrator& run = start(problem, 0, "ARKODE_ZONNEVELD_5_3_4");
  ASSERT_EQ(ERK(SetInitStep, run.memory(), 3), 0);
  ASSERT_EQ(RFRKSetMaxSkippedSteps(rf, 0), 0);
  EXPECT_LE(energy_drift(run, problem, 20), 1e-14);
  EXPECT_EQ(messages.text(), "");
}

TEST_P(Features, StopTimesAtEveryStepDoNotHideAnUnstableRun) {
  AdHoc problem = rotation();
  Integrator& run = start(problem, 4.1);
  int flag = 0;
  for (int n = 1; n < 40 && flag >= 0; ++n) flag = run.stop_at(n * 4.1);
  EXPECT_TRUE(failed(flag, rf, RFRK_NO_CORRECTION, "stability limit"));
}

TEST_P(Features, LagrangeInterpolationAndAnyDegreeServe) {
  for (const int type : {ARK_INTERP_HERMITE, ARK_INTERP_LAGRANGE}) {
    for (const int degree : {1, 2, 5}) {
      Oscillator problem;
      Integrator& run = start(problem, 0.1, "RFRK_BS_8_5", false);
      ASSERT_EQ(ERK(SetInterpolantType, run.memory(), type), 0);
      ASSERT_EQ(ERK(SetInterpolantDegree, run.memory(), degree), 0);
      EXPECT_LE(energy_drift(run, problem, 10), 1e-14);
    }
  }
  EXPECT_EQ(messages.text(), "");
}

TEST_P(Features, WithoutAnInterpolantThatShowsTheStartItMustBeGiven) {
  for (const bool gives_state : {true, false}) {
    Oscillator problem;
    Integrator& run = start(problem, 0.1, kRk4, gives_state);
#if RFRK_SUNDIALS_SINCE(7, 1)
    ASSERT_EQ(ARKodeSetInterpolantType(run.memory(), ARK_INTERP_NONE), 0);
#else
    ASSERT_EQ(ERKStepSetInterpolantDegree(run.memory(), 0), 0);
#endif
    const bool blind = is_step_hook() && !gives_state && !RFRK_HAVE_POST_STEP_FN;
    EXPECT_EQ(energy_drift(run, problem, 1) > 1e-14, blind);
    EXPECT_EQ(messages.count("give the state to RFRKAttach"), blind);
    EXPECT_LE(energy_drift(run, problem, 10), 1e-14);
  }
}

TEST_P(Features, ALimiterServesUnderTheStepHookPinnedOrAfterTheStep) {
  const ARKPostProcessFn limiter = [](real, N_Vector y, void*) {
    return data(y)[0] = std::min(data(y)[0], real(0.9999)), 0;
  };
  Oscillator problem;
  Integrator& staged = start(problem, 0.1);
  ASSERT_EQ(ERK(SetPostprocessStageFn, staged.memory(), limiter), 0);
  ASSERT_EQ(ERK(SetStopTime, staged.memory(), 100), 0);
  ASSERT_EQ(RFRKSetConservative(rf, 1), 0);
  // The stage hook takes back what the limiter has changed in the step after.
  EXPECT_LE(energy_drift(staged, problem, 70), is_step_hook() ? 1e-14 : 1e-5);
  EXPECT_NEAR(problem.energy(staged.y()), 1, 1e-14);
  EXPECT_NEAR(staged.u()[1], std::sin(7.0), 1e-3);

  Integrator& after = start(problem, 0.1);
  ASSERT_EQ(RFRKSetPostprocessStepFn(rf, limiter), 0);
  EXPECT_LE(energy_drift(after, problem, 60), 1e-14);
  EXPECT_EQ(messages.text(), "");
}

#if RFRK_HAVE_ARKODE_RELAXATION
TEST_P(Features, ArkodesOwnRelaxationIsRefusedByTheStageHookAlone) {
  RigidBody problem;
  Integrator& run = start(problem, 0.1);
  ASSERT_EQ(ERK(SetRelaxFn, run.memory(), Problem::value_fn<1>, Problem::gradient_fn<1>), 0);
  if (!is_step_hook()) {
    EXPECT_TRUE(failed(run.step(), rf, RFRK_BAD_STAGES, "relaxation"));
    ASSERT_EQ(ERK(SetRelaxFn, run.memory(), nullptr, nullptr), 0);
    ASSERT_EQ(run.reset(0), 0);
  }
  EXPECT_LE(energy_drift(run, problem, 20), 1e-14);
}
#endif

#if RFRK_SUNDIALS_SINCE(7, 4)
TEST_P(Features, CompensatedSumsAreNoResets) {
  AdHoc problem = rotation();
  Integrator& run = start(problem, 0.1);
  ASSERT_EQ(ARKodeSetUseCompensatedSums(run.memory(), SUNTRUE), 0);
  EXPECT_LE(energy_drift(run, problem, 100), 1e-14);
  ASSERT_EQ(run.set_fixed_step(4.1), 0);
  EXPECT_TRUE(failed(run.step(40), rf, RFRK_NO_CORRECTION, "stability limit"));
}
#endif

#if RFRK_HAVE_POST_STEP_FN
TEST_P(Features, ThePreRhsFunctionPrecedesEveryEvaluation) {
  static long calls = 0;
  calls = 0;
  Oscillator problem;
  Integrator& run = start(problem, 0.1, kFsal);
  ASSERT_EQ(ARKodeSetPreRhsFn(run.memory(), [](real, N_Vector, void*) { return ++calls, 0; }), 0);
  EXPECT_LE(energy_drift(run, problem, 10), 1e-14);
  EXPECT_EQ(calls, problem.evaluations());
}
#endif

}  // namespace
}  // namespace problems
