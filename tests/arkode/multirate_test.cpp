// RFRKStep inside MRIStep, and the hook on the whole multirate step.
#include "problems/multirate.hpp"

#include "support/hooks.hpp"

namespace problems {
namespace {

int zero(real /*t*/, N_Vector /*y*/, N_Vector f, void* /*user_data*/) {
  N_VConst(0, f);
  return 0;
}

int half_slow(real t, N_Vector y, N_Vector f, void* problem) {
  SoundAndBurgers::slow(t, y, f, problem);
  N_VScale(0.5, f, f);
  return 0;
}

class MultirateRun : public testing::Test {
 protected:
  MultirateRun() {
    setup.user_data = &problem;
    setup.slow_step = 0.01;
    setup.fast_step = 0.003;
  }

  Multirate start() {
    problem.initial(data(y));
    return {setup, y, context};
  }
  [[nodiscard]] std::vector<real> state() const { return {data(y), data(y) + problem.size()}; }
  [[nodiscard]] double drift() const {
    return std::abs(relative_change(problem.energy(y), energy));
  }

  /// Refines the slow step, with a fast step so small that it does not matter.
  double order() {
    return observed_order(0.005, [&](real slow_step) {
      setup.slow_step = slow_step;
      setup.fast_step = slow_step / 16;
      Multirate run = start();
      EXPECT_GE(run.advance_to(0.04, y), 0);
      return state();
    });
  }

  static RFRK inner_correction(const Multirate& run) {
    RFRK rf = nullptr;
    check(RFRKStepGetCorrection(run.rfrk_fast, &rf));
    return rf;
  }

  Context context;
  SoundAndBurgers problem;
  Vector y = problem.state(context);
  long double energy = problem.energy(y);
  Multirate::Setup setup;
};

TEST_F(MultirateRun, ExplicitSlowTablesKeepTheirOrder) {
  setup.table = ARKODE_MRI_GARK_ERK33a;
  EXPECT_GE(order(), 2.8);
  setup.table = ARKODE_MRI_GARK_ERK45a;
  EXPECT_GE(order(), 3.8);
}

TEST_F(MultirateRun, ImplicitSlowTablesKeepTheirOrder) {
  setup.slow_explicit = nullptr;
  setup.slow_implicit = SoundAndBurgers::slow;
  setup.table = ARKODE_MRI_GARK_ESDIRK34a;
  EXPECT_GE(order(), 2.8);
  setup.table = ARKODE_MRI_GARK_ESDIRK46a;
  EXPECT_GE(order(), 3.8);
}

TEST_F(MultirateRun, ImexSlowTablesKeepTheirOrder) {
  setup.slow_explicit = setup.slow_implicit = half_slow;
  setup.table = ARKODE_IMEX_MRI_GARK3a;
  EXPECT_GE(order(), 2.8);
  setup.table = ARKODE_IMEX_MRI_GARK4;
  EXPECT_GE(order(), 3.8);
}

TEST_F(MultirateRun, TheResultIsThatOfArkodesInnerStepper) {
  setup.fast_step = 1e-4;
  ASSERT_GE(start().advance_to(0.2, y), 0);
  const std::vector<real> ours = state();
  setup.inner = Multirate::Inner::arkode;
  ASSERT_GE(start().advance_to(0.2, y), 0);
  EXPECT_LE(distance(state(), ours), 1e-9);
}

TEST_F(MultirateRun, WithoutASlowPartEnergyIsConserved) {
  setup.slow_explicit = zero;
  ASSERT_GE(start().advance_to(2, y), 0);
  EXPECT_LE(drift(), 1e-13);
}

TEST_F(MultirateRun, AnIntervalIsCoveredInEqualStepsWithoutASliver) {
  setup.table = ARKODE_MRI_GARK_ERK33a;  // three equal intervals
  setup.slow_step = 0.009;
  for (const auto& [fast_step, steps] : {std::pair{0.001, 3}, {0.001 * (1 - 1e-9), 4}, {1.0, 1}}) {
    setup.fast_step = fast_step;
    Multirate run = start();
    ASSERT_GE(run.advance_to(0.09, y), 0);
    long taken = 0;
    real last = 0;
    ASSERT_EQ(RFRKStepGetNumSteps(run.rfrk_fast, &taken), 0);
    ASSERT_EQ(RFRKStepGetLastStep(run.rfrk_fast, &last), 0);
    EXPECT_EQ(taken, 30 * steps);
    EXPECT_NEAR(last, 0.003 / steps, 1e-15);
  }
}

TEST_F(MultirateRun, InterpolatedOutputDoesNotLeakIntoTheTrajectory) {
  for (const bool hooked : {false, true}) {
    setup.hooked = hooked;
    ASSERT_GE(start().advance_to(0.1, y), 0);
    const std::vector<real> quiet = state();
    Multirate run = start();
    N_VConst(77, y);
    ASSERT_EQ(RFRK_ARKODE(MRIStep, Evolve)(run.slow, 0.035, y, &run.t, ARK_NORMAL), 0);
    // The interpolant uses the full right-hand side, which must leave the forcing out.
    const std::vector<real> interpolated = state();
    ASSERT_GE(run.advance_to(0.1, y), 0);
    EXPECT_EQ(state(), quiet);
    ASSERT_GE(start().advance_to(0.035, y), 0);
    EXPECT_LE(distance(interpolated, state()), 5e-3);
  }
}

TEST_F(MultirateRun, AFastSlopeThroughZeroDoesNotEndTheRun) {
  const AdHoc scalar({1}, nullptr);
  const Vector u = scalar.state(context);
  setup.fast = [](real, N_Vector v, N_Vector f, void*) { return N_VScale(-1, v, f), 0; };
  setup.slow_explicit = [](real t, N_Vector, N_Vector f, void*) {
    return N_VConst(std::sin(t), f), 0;
  };
  setup.table = ARKODE_MRI_GARK_ERK45a;  // its forcing varies within an interval
  setup.slow_step = 0.1;
  setup.fast_step = 0.02;
  Multirate run(setup, u, context);
  ASSERT_GE(run.advance_to(100, u), 0);
  EXPECT_NEAR(data(u)[0], (std::sin(100.0) - std::cos(100.0)) / 2, 1e-6);
  long skipped = 0;
  ASSERT_EQ(RFRKGetNumSkippedSteps(inner_correction(run), &skipped), 0);
  EXPECT_EQ(skipped, 0);
}

TEST_F(MultirateRun, AFastFailureReachesMriStepAndTheRunCanGoOn) {
  static bool broken = false;
  setup.fast = [](real t, N_Vector v, N_Vector f, void* self) {
    return broken && t > 0.055 ? 1 : SoundAndBurgers::fast(t, v, f, self);
  };
  for (const bool hooked : {false, true}) {
    setup.hooked = hooked;
    broken = false;
    ASSERT_GE(start().advance_to(0.1, y), 0);
    const std::vector<real> undisturbed = state();

    broken = true;
    Multirate run = start();
    const int flag = run.advance_to(0.1, y);
    EXPECT_EQ(flag, ARK_INNERSTEP_FAIL);
    EXPECT_TRUE(failed(flag, inner_correction(run), ARK_RHSFUNC_FAIL, "returning 1"));
    if (hooked) EXPECT_TRUE(failed(flag, run.hook, ARK_RHSFUNC_FAIL, "belongs to t = 0.05"));
    broken = false;
    ASSERT_GE(run.advance_to(0.1, y), 0);
    EXPECT_LE(distance(state(), undisturbed), 1e-13);
  }
}

TEST_F(MultirateRun, AFastStepPastTheStabilityLimitEndsTheRun) {
  setup.slow_explicit = zero;
  setup.slow_step = 0.1;
  setup.fast_step = 0.03;
  Multirate run = start();
  EXPECT_TRUE(
      failed(run.advance_to(10, y), inner_correction(run), RFRK_NO_CORRECTION, "stability"));
}

TEST_F(MultirateRun, AStopTimeBelongsOnMriStepAndNotOnTheInnerStepper) {
  Multirate run = start();
  ASSERT_EQ(RFRKStepSetStopTime(run.rfrk_fast, 0.001), 0);
  EXPECT_TRUE(failed(run.advance_to(0.1, y), inner_correction(run), ARK_ILL_INPUT, "on MRIStep"));
  ASSERT_EQ(RFRK_ARKODE(MRIStep, Reset)(run.slow, 0, y), 0);
  // Where tout is the stop time, ARKODE's versions differ in which of the two they report.
  ASSERT_GE(run.advance_to(0.001, y), 0);
  EXPECT_EQ(run.t, 0.001);
  const std::vector<real> stopped = state();
  ASSERT_GE(start().advance_to(0.001, y), 0);
  EXPECT_EQ(state(), stopped);
}

TEST_F(MultirateRun, PinningRelaxationAndInvariantsAreRefusedUnderForcing) {
  const Multirate run = start();
  RFRK rf = inner_correction(run);
  EXPECT_TRUE(refused(RFRKSetConservative(rf, 1), ARK_ILL_INPUT, "forcing"));
  EXPECT_TRUE(refused(RFRKSetMethod(rf, RFRK_RELAXATION), ARK_ILL_INPUT, "moves t"));
  EXPECT_TRUE(refused(RFRKAddInvariant(rf, Problem::value_fn<0>, Problem::gradient_fn<0>),
                      ARK_ILL_INPUT, "forcing"));

  const Integrator pinned(problem, {});
  ASSERT_EQ(RFRKSetConservative(pinned.rf(), 1), 0);
  MRIStepInnerStepper inner = nullptr;
  EXPECT_TRUE(refused(RFRKStepCreateMRIStepInnerStepper(pinned.memory(), &inner), ARK_ILL_INPUT,
                      "pinning"));
  EXPECT_EQ(inner, nullptr);
}

class MultirateHook : public MultirateRun {
 protected:
  MultirateHook() { setup.hooked = true; }
};

TEST_F(MultirateHook, EnergyAndMassAreHeldWhereTheCouplingDrifts) {
  const long double mass = problem.total(y);
  for (const auto table : {ARKODE_MIS_KW3, ARKODE_MRI_GARK_ERK45a}) {
    setup.table = table;
    setup.hooked = true;
    Multirate run = start();
    for (int n = 1; n <= 100; ++n) {
      ASSERT_GE(run.advance_to(0.097 * n, y), 0);
      ASSERT_LE(drift(), 1e-13);
    }
    EXPECT_LE(std::abs(relative_change(problem.total(y), mass)), 1e-13);
    setup.hooked = false;
    ASSERT_GE(start().advance_to(9.7, y), 0);
    EXPECT_GT(drift(), 1e-6);
  }
}

TEST_F(MultirateHook, OrdersThreeAndFourAreKept) {
  EXPECT_GE(order(), 2.8);
  setup.table = ARKODE_MRI_GARK_ERK45a;
  EXPECT_GE(order(), 3.8);
}

TEST_F(MultirateHook, ItEvaluatesNothingButOneSlopeInItsStep32) {
  static long calls = 0;
  setup.slow_explicit = [](real t, N_Vector v, N_Vector f, void* self) {
    return ++calls, SoundAndBurgers::slow(t, v, f, self);
  };
  const auto evaluations = [&](bool hooked) {
    setup.hooked = hooked;
    Multirate run = start();
    EXPECT_GE(run.advance_to(0.05, y), 0);
    long before = 0;
    long after = 0;
    RFRKStepGetNumRhsEvals(run.rfrk_fast, &before);
    calls = 0;
    EXPECT_GE(run.advance_to(0.5, y), 0);
    RFRKStepGetNumRhsEvals(run.rfrk_fast, &after);
    return std::pair{calls, after - before};
  };
  const auto [slow, fast] = evaluations(false);
  EXPECT_EQ(evaluations(true), std::pair(slow + RFRK_HAVE_SUNSTEPPER, fast + RFRK_HAVE_SUNSTEPPER));
}

TEST_F(MultirateHook, SettingsFromBeforeAttachingSurvive) {
  setup.hooked = false;
  Multirate run = start();
  ASSERT_EQ(RFRK_ARKODE(MRIStep, SetStopTime)(run.slow, 0.123), 0);
  RFRK rf = nullptr;
  ASSERT_EQ(RFRKAttachMRIStep(run.slow, SoundAndBurgers::slow, run.rfrk_fast, 0, y, &rf), 0);
  const Hook hook(rf);
  ASSERT_EQ(RFRKEvolve(rf, 1, y, &run.t, ARK_NORMAL), ARK_TSTOP_RETURN);
  EXPECT_EQ(run.t, 0.123);
  EXPECT_LE(drift(), 1e-13);
}

TEST_F(MultirateHook, AResetAndAReInitRepinTheEnergy) {
  Multirate run = start();
  ASSERT_GE(run.advance_to(0.1, y), 0);
  N_VScale(1.01, y, y);
  energy = problem.energy(y);
  ASSERT_EQ(RFRK_ARKODE(MRIStep, Reset)(run.slow, 0.1, y), 0);
  ASSERT_GE(run.advance_to(0.2, y), 0);
  EXPECT_LE(drift(), 1e-13);

  N_VScale(0.5, y, y);
  energy = problem.energy(y);
  ASSERT_EQ(RFRKReInit(run.hook, SoundAndBurgers::slow, 0, y), 0);
  ASSERT_GE(run.advance_to(0.1, y), 0);
  EXPECT_LE(drift(), 1e-13);
}

TEST_F(MultirateHook, MriStepsOwnReInitCannotLoseTheNewState) {
  Multirate run = start();
  ASSERT_GE(run.advance_to(0.1, y), 0);
  N_VScale(0.5, y, y);
  energy = problem.energy(y);
  ASSERT_EQ(MRIStepReInit(run.slow, SoundAndBurgers::slow, nullptr, 0.1, y), 0);
  for (int attempt = 0; attempt < 2; ++attempt) {
    EXPECT_TRUE(failed(run.advance_to(0.2, y), run.hook, RFRK_HOOK_DISPLACED, "call RFRKReInit"));
    EXPECT_EQ(drift(), 0);
  }
  ASSERT_EQ(MRIStepReInit(run.slow, SoundAndBurgers::slow, nullptr, 0.1, y), 0);
  ASSERT_EQ(RFRKStepReset(run.rfrk_fast, 0.1, y), 0);
  ASSERT_GE(run.advance_to(0.2, y), 0);
  EXPECT_LE(drift(), 1e-13);
}

TEST_F(MultirateHook, TheOtherModulesAttachCallsAreRefused) {
  setup.hooked = false;
  const Multirate run = start();
  RFRK rf = nullptr;
  for (const auto attach : {RFRKAttachERKStep, RFRKAttachARKStep}) {
    EXPECT_TRUE(refused(attach(run.slow, setup.slow_explicit, 0, y, &rf), ARK_ILL_INPUT,
                        "does not come from"));
  }
}

TEST_F(MultirateHook, TheInnerProductOfEitherHandleDefinesTheEnergy) {
  // u1' = -w u2 / 4 and u2' = w u1 conserve 4 u1^2 + u2^2.
  static constexpr auto kTurn = [](real w, N_Vector v, N_Vector f) {
    data(f)[0] = -w * data(v)[1] / 4;
    data(f)[1] = w * data(v)[0];
    return 0;
  };
  setup.fast = [](real, N_Vector v, N_Vector f, void*) { return kTurn(40, v, f); };
  setup.slow_explicit = [](real, N_Vector v, N_Vector f, void*) {
    return kTurn(5 * data(v)[0], v, f);
  };
  for (const bool on_inner : {true, false}) {
    const Vector u = Oscillator().state(context);
    Multirate run(setup, u, context);
    ASSERT_EQ(RFRKSetWeights(on_inner ? inner_correction(run) : run.hook,
                             AdHoc({4, 1}, nullptr).state(context)),
              0);
    ASSERT_GE(run.advance_to(1, u), 0);
    EXPECT_NEAR(4 * data(u)[0] * data(u)[0] + data(u)[1] * data(u)[1], 4, 1e-13);
  }
}

TEST_F(MultirateHook, AnInnerProductThatTheInnerStepperHasPutAsideIsNotGuessedAt) {
  Multirate run = start();
  RFRK inner = inner_correction(run);
  ASSERT_EQ(RFRKSetWeights(inner, problem.weights(y)), 0);
  Problem::hold_entropy(inner);
  EXPECT_TRUE(failed(run.advance_to(1, y), run.hook, ARK_ILL_INPUT, "give the hook its own"));
  ASSERT_EQ(RFRKSetWeights(run.hook, problem.weights(y)), 0);
  ASSERT_EQ(RFRKSetEntropyFn(inner, nullptr, nullptr), 0);
  ASSERT_EQ(RFRKReInit(run.hook, SoundAndBurgers::slow, 0, y), 0);
  ASSERT_GE(run.advance_to(0.2, y), 0);
  EXPECT_LE(drift(), 1e-13);
}

TEST_F(MultirateHook, RfrkEvolveGivesTheStatesTimeWhenTheSlowPartFails) {
  setup.slow_explicit = [](real t, N_Vector v, N_Vector f, void* self) {
    return t > 0.055 ? -1 : SoundAndBurgers::slow(t, v, f, self);
  };
  Multirate run = start();
  EXPECT_EQ(RFRKEvolve(run.hook, 1, y, &run.t, ARK_NORMAL), ARK_RHSFUNC_FAIL);
  EXPECT_DOUBLE_EQ(run.t, 0.05);
}

TEST_F(MultirateHook, WhatItCannotHonourIsRefused) {
  Multirate run = start();
  EXPECT_TRUE(refused(RFRKSetMethod(run.hook, RFRK_IDT), ARK_ILL_INPUT, "no stages"));
  take_the_hooks_place(run.slow);
  EXPECT_TRUE(failed(run.advance_to(1, y), run.hook, RFRK_HOOK_DISPLACED, "displaced"));
}

TEST_F(MultirateHook, AnImplicitSlowPartIsRefusedBeforeAnyStep) {
  setup.hooked = false;
  setup.slow_explicit = setup.slow_implicit = half_slow;
  setup.table = ARKODE_IMEX_MRI_GARK3a;
  Multirate run = start();
  RFRK rf = nullptr;
  // Before 7.1, MRIStep gives its implicit part away only by evaluating it.
  if (RFRKAttachMRIStep(run.slow, half_slow, run.rfrk_fast, 0, y, &rf) == 0) {
    run.hook = Hook(rf);
    EXPECT_LT(run.advance_to(1, y), 0);
  }
  EXPECT_THAT(RFRKGetLastMessage(), testing::HasSubstr("implicit part"));
  EXPECT_EQ(drift(), 0);
}

TEST_F(MultirateHook, AnInnerStepperServesOneHookAtATime) {
  Multirate run = start();
  RFRK rf = nullptr;
  const auto attach = [&] {
    return RFRKAttachMRIStep(run.slow, setup.slow_explicit, run.rfrk_fast, 0, y, &rf);
  };
  EXPECT_TRUE(refused(attach(), ARK_ILL_INPUT, "free that one first"));
  run.hook = {};
  ASSERT_EQ(attach(), 0);
  run.hook = Hook(rf);
  ASSERT_GE(run.advance_to(0.2, y), 0);
  EXPECT_LE(drift(), 1e-13);
}

TEST_F(MultirateHook, AStepperThatIsNotTheInnerOneIsRefused) {
  setup.hooked = false;
  Multirate run = start();
  const Integrator stranger(problem, {});
  RFRK rf = nullptr;
  EXPECT_TRUE(refused(RFRKAttachMRIStep(run.slow, setup.slow_explicit, run.slow, 0, y, &rf),
                      ARK_ILL_INPUT, "RFRKStepCreate"));
  ASSERT_EQ(RFRKAttachMRIStep(run.slow, setup.slow_explicit, stranger.memory(), 0, y, &rf), 0);
  run.hook = Hook(rf);  // outlives the stranger
  EXPECT_TRUE(failed(run.advance_to(1, y), rf, ARK_ILL_INPUT, "not this MRIStep's inner stepper"));
}

}  // namespace
}  // namespace problems
