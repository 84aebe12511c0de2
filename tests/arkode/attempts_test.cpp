// Attempts that ARKODE rejects, and restarts between steps. From 7.7 on, the stage hook corrects
// every attempt, and only an accepted one may leave a trace.
#include "support/either_hook.hpp"

namespace problems {
namespace {

class Attempts : public EitherHook {
 protected:
  /// The next step begins with an attempt of h, which the error test rejects.
  static void overreach(Integrator& run, real h) {
    check(run.reset(run.t()));
    check(ERK(SetInitStep, run.memory(), h));
    check(ERK(SetMaxErrTestFails, run.memory(), 50));
  }
  static long rejections(const Integrator& run) {
    long count = 0;
    check(ERK(GetNumErrTestFails, run.memory(), &count));
    return count;
  }
};
FOR_EITHER_HOOK(Attempts);

TEST_P(Attempts, TheAcceptedStepsAreThoseOfARunWithoutRejections) {
  for (const char* table : {kFsal, "ARKODE_ZONNEVELD_5_3_4", "ARKODE_DORMAND_PRINCE_7_4_5"}) {
    for (const bool entropy : {false, true}) {
      RigidBody problem;
      const auto solve = [&](std::vector<real>& steps) {
        const bool adaptive = steps.empty();
        Integrator& run = start(problem, 0, table);
        if (entropy) Problem::hold_entropy(rf);
        check(RFRKSetMaxSkippedSteps(rf, 0));
        for (std::size_t n = 0; n < 10; ++n) {
          const real before = run.t();
          overreach(run, 9);
          if (!adaptive) check(run.set_fixed_step(steps[n]));
          EXPECT_EQ(run.step(), 0) << table;
          if (adaptive) steps.push_back(run.t() - before);
        }
        EXPECT_EQ(rejections(run) >= 10, adaptive);
        EXPECT_NEAR(problem.energy(run.y()), 1, 1e-14) << table;
        return state_of(run, problem);
      };
      std::vector<real> steps;
      const std::vector<real> with_rejections = solve(steps);
      EXPECT_LE(distance(with_rejections, solve(steps)), 1e-13) << table;
    }
  }
  EXPECT_EQ(messages.text(), "");
}

TEST_P(Attempts, ThePostprocessingFunctionSeesAcceptedStepsOnly) {
  static long calls = 0;
  calls = 0;
  Oscillator problem;
  Integrator& run = start(problem, 0, kFsal);
  ASSERT_EQ(RFRKSetPostprocessStepFn(rf, [](real, N_Vector, void*) { return ++calls, 0; }), 0);
  for (int n = 0; n < 5; ++n) {
    overreach(run, 2);
    ASSERT_EQ(run.step(), 0);
  }
  EXPECT_GE(rejections(run), 5);
  EXPECT_EQ(calls, 5);
}

TEST_P(Attempts, AResetAtEveryStepDoesNotHideAnUnstableRun) {
  AdHoc problem = rotation();
  Integrator& run = start(problem, 4);
  int flag = 0;
  for (int n = 0; n < 30 && flag == 0; ++n) {
    ASSERT_EQ(run.reset(-n), 0);
    flag = run.step();
  }
  EXPECT_TRUE(failed(flag, rf, RFRK_NO_CORRECTION, "stability limit"));
}

TEST(StageHookAttempts, AResetToARoundedTimeKeepsASkippedStepsDefectOnTheBooks) {
  AdHoc problem = rotation();
  Integrator run(problem, {FrontEnd::erk_hook, "RFRK_SSP_2_2", 1.01});
  ASSERT_EQ(RFRKSetErrFile(run.rf(), nullptr), 0);
  ASSERT_EQ(RFRKSetSafeguard(run.rf(), 0), 0);
  ASSERT_EQ(run.step(), 0);
  ASSERT_EQ(run.skipped(), 1);
  ASSERT_EQ(run.reset(std::nextafter(1.01, 2.0)), 0);
  ASSERT_EQ(run.set_fixed_step(0.7), 0);
  ASSERT_EQ(run.step(3), 0);
  EXPECT_NEAR(problem.energy(run.y()), 1, 1e-13);
}

TEST(StageHookAttempts, AFailedLastStageAndAResetDoNotConfuseTheStages) {
  static bool broken = false;
  const ARKRhsFn fails_at_the_end = [](real t, N_Vector y, N_Vector f, void* problem) {
    return broken && t == 0.5 ? -1 : Problem::rhs(t, y, f, problem);
  };
  // The second is the time that ARKODE returns with the failure.
  for (const real restart : {0.25, 0.5}) {
    Oscillator problem;
    Integrator run(problem, {FrontEnd::erk_hook, kFsal, 0.25});
    ASSERT_EQ(RFRKReInit(run.rf(), fails_at_the_end, 0, run.y()), 0);
    ASSERT_EQ(run.step(), 0);
    broken = true;
    EXPECT_TRUE(failed(run.step(), run.rf(), ARK_RHSFUNC_FAIL, "belongs to t = 0.25"));
    broken = false;
    ASSERT_EQ(run.reset(restart), 0);
    EXPECT_LE(energy_drift(run, problem, 3), 1e-15);
  }
}

#if RFRK_HAVE_POST_STEP_FN
TEST(StageHookAttempts, AMultiplierOnTheStageToComeIsRefused) {
  Oscillator problem;
  Integrator run(problem, {FrontEnd::erk_hook, kFsal, 0.1});
  ASSERT_EQ(RFRKSetMultipliers(run.rf(), 4, std::array<real, 4>{1, 0, 0, -1}.data()), 0);
  EXPECT_TRUE(failed(run.step(), run.rf(), RFRK_BAD_STAGES, "must be zero"));
  ASSERT_EQ(RFRKSetMultipliers(run.rf(), 4, std::array<real, 4>{1, 0, -1, 0}.data()), 0);
  ASSERT_EQ(run.reset(0), 0);
  EXPECT_LE(energy_drift(run, problem, 1), 1e-15);
}

TEST(StageHookAttempts, TakingTheFunctionOfAttemptsAwayIsNoticed) {
  Oscillator problem;
  Integrator run(problem, {FrontEnd::erk_hook, kRk4, 0.1});
  ASSERT_EQ(run.step(), 0);
  ASSERT_EQ(ARKodeSetPostprocessStepFn(run.memory(), nullptr), 0);
  EXPECT_TRUE(failed(run.step(), run.rf(), RFRK_HOOK_DISPLACED, "SetPostprocessStepFn"));
}
#endif

}  // namespace
}  // namespace problems
