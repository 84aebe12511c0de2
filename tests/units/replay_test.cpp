// The order of calls of SUNDIALS 7.7 and later, replayed against the stage hook.
#include "hook/stage_hook.hpp"
#include "support/later_arkode.hpp"

namespace problems {
namespace {

constexpr const char* kFsal = "ARKODE_BOGACKI_SHAMPINE_4_2_3";

struct Replayed : LaterArkode {
  Replayed(Problem& problem, const char* table)
      : LaterArkode(problem, table), rf(new rfrk::detail::StageHook(host(), f, 0, y())) {
    check(RFRKSetErrFile(rf, messages));
  }
  [[nodiscard]] long skipped() const {
    long count = 0;
    check(RFRKGetNumSkippedSteps(rf, &count));
    return count;
  }

  Capture messages;
  Hook rf;
};

TEST(Replay, AcceptedStepsAreRfrkStepsWhateverIsRejectedBetween) {
  for (const char* table : {kRk4, "RFRK_BS_8_5", kFsal, "ARKODE_DORMAND_PRINCE_7_4_5"}) {
    for (const bool entropy : {false, true}) {
      RigidBody problem;
      Replayed later(problem, table);
      Integrator expected(problem, {FrontEnd::stepper, table, 0.3});
      if (entropy) {
        Problem::hold_entropy(later.rf);
        Problem::hold_entropy(expected.rf());
      }
      for (int n = 0; n < 40; ++n) {
        for (int rejection = 0; rejection < n % 3; ++rejection) {
          ASSERT_EQ(later.reject(0.5 + 0.1 * rejection), 0) << table;
        }
        ASSERT_EQ(later.step(0.3), 0) << table;
      }
      ASSERT_EQ(expected.step(40), 0);
      EXPECT_LE(distance(later.state(), state_of(expected, problem)), 1e-13) << table;
      EXPECT_NEAR(problem.energy(later.y()), 1, 1e-14) << table;
    }
  }
}

TEST(Replay, TheLastSlopeIsNotEvaluatedTwice) {
  Oscillator problem;
  Replayed later(problem, kFsal);
  for (int n = 0; n < 10; ++n) ASSERT_EQ(later.step(0.1), 0);
  EXPECT_EQ(problem.evaluations(), 1 + 10 * 3);
}

TEST(Replay, RejectedAttemptsWithoutARootLeaveNoVerdictWarningOrCount) {
  AdHoc problem = rotation();
  Replayed later(problem, kRk4);
  ASSERT_EQ(RFRKSetMaxSkippedSteps(later.rf, 0), 0);
  for (int n = 0; n < 20; ++n) ASSERT_EQ(later.reject(4), 0);
  EXPECT_EQ(later.skipped(), 0);
  ASSERT_EQ(later.step(0.5), 0);
  EXPECT_NEAR(problem.energy(later.y()), 1, 1e-15);
  EXPECT_EQ(later.messages.text(), "");
  EXPECT_TRUE(failed(later.step(4), later.rf, RFRK_NO_CORRECTION, "belongs to t = 0.5"));
  EXPECT_NEAR(problem.energy(later.y()), 1, 1e-15);
}

TEST(Replay, ANanEndsTheRunOnlyIfItsAttemptIsAccepted) {
  for (const char* table : {kRk4, kFsal}) {
    AdHoc problem = rotation([](real t) { return t > 1 ? NAN : 1; });
    Replayed later(problem, table);
    ASSERT_EQ(later.reject(2), 0);
    ASSERT_EQ(later.step(0.25), 0);
    ASSERT_EQ(later.reject(2), 0);
    ASSERT_EQ(later.step(0.25), 0);
    EXPECT_EQ(later.messages.text(), "");
    EXPECT_TRUE(failed(later.step(2), later.rf, ARK_RHSFUNC_FAIL, "not finite"));
    EXPECT_NEAR(problem.energy(later.y()), 1, 1e-15);
    EXPECT_NEAR(later.state()[0], std::cos(0.5), 1e-3);
  }
}

TEST(Replay, SnappedAndCompensatedTimesDoNotHideAnUnstableRun) {
  for (const real ulps : {1.0, -100.0}) {
    AdHoc problem = rotation();
    Replayed later(problem, kRk4);
    int flag = 0;
    for (int n = 0; n < 30 && flag == 0; ++n) {
      flag = later.attempt(4, {true, ulps * SUN_UNIT_ROUNDOFF * (later.t() + 4)});
    }
    EXPECT_TRUE(failed(flag, later.rf, RFRK_NO_CORRECTION, "stability limit"));
  }
}

TEST(Replay, AResetAtEveryStepDoesNotHideAnUnstableRun) {
  AdHoc problem = rotation();
  Replayed later(problem, kRk4);
  int flag = 0;
  for (int n = 0; n < 30 && flag == 0; ++n) {
    later.reset(-n);
    flag = later.step(4);
  }
  EXPECT_TRUE(failed(flag, later.rf, RFRK_NO_CORRECTION, "stability limit"));
}

TEST(Replay, AResetToARoundedTimeKeepsASkippedStepsDefectOnTheBooks) {
  AdHoc problem = rotation();
  Replayed later(problem, "RFRK_SSP_2_2");
  ASSERT_EQ(RFRKSetSafeguard(later.rf, 0), 0);
  ASSERT_EQ(later.step(1.01), 0);
  ASSERT_EQ(later.skipped(), 1);
  later.reset(std::nextafter(1.01, 2.0));
  for (int n = 0; n < 3; ++n) ASSERT_EQ(later.step(0.7), 0);
  EXPECT_NEAR(problem.energy(later.y()), 1, 1e-13);
}

TEST(Replay, ArkodesOwnRelaxationIsRefused) {
  Oscillator problem;
  Replayed later(problem, kRk4);
  EXPECT_TRUE(failed(later.attempt(0.1, {true, 1e-7}), later.rf, RFRK_BAD_STAGES, "relaxation"));
  EXPECT_EQ(later.t(), 0);
  ASSERT_EQ(later.step(0.1), 0);
  EXPECT_NEAR(problem.energy(later.y()), 1, 1e-15);
}

TEST(Replay, AFailedLastStageAndAResetDoNotConfuseTheStages) {
  static bool broken = false;
  const ARKRhsFn fails_at_the_end = [](real t, N_Vector y, N_Vector f, void* problem) {
    return broken && t == 0.5 ? -1 : Problem::rhs(t, y, f, problem);
  };
  // The second is the time that ARKODE returns with the failure.
  for (const real restart : {0.25, 0.5}) {
    Oscillator problem;
    Replayed later(problem, kFsal);
    ASSERT_EQ(RFRKReInit(later.rf, fails_at_the_end, 0, later.y()), 0);
    ASSERT_EQ(later.step(0.25), 0);
    broken = true;
    EXPECT_TRUE(failed(later.step(0.25), later.rf, ARK_RHSFUNC_FAIL, "belongs to t = 0.25"));
    broken = false;
    later.reset(restart);
    for (int n = 0; n < 3; ++n) ASSERT_EQ(later.step(0.25), 0);
    EXPECT_NEAR(problem.energy(later.y()), 1, 1e-15);
  }
}

TEST(Replay, PostprocessingSeesAcceptedStepsOnlyAndTheNextSlopeSeesIt) {
  static int calls = 0;
  const ARKPostProcessFn damp = [](real, N_Vector y, void*) {
    return N_VScale(0.9, y, y), ++calls, 0;
  };
  Oscillator problem;
  Replayed later(problem, kFsal);
  Integrator expected(problem, {FrontEnd::stepper, kFsal, 0.2});
  for (RFRK rf : {RFRK{later.rf}, expected.rf()}) ASSERT_EQ(RFRKSetPostprocessStepFn(rf, damp), 0);
  ASSERT_EQ(expected.step(5), 0);
  calls = 0;
  for (int n = 0; n < 5; ++n) {
    ASSERT_EQ(later.reject(0.4), 0);
    ASSERT_EQ(later.step(0.2), 0);
  }
  EXPECT_EQ(calls, 5);
  EXPECT_LE(distance(later.state(), state_of(expected, problem)), 1e-14);
}

TEST(Replay, TakingEitherOfTheHooksFunctionsAwayIsNoticed) {
  for (const bool acceptance : {false, true}) {
    Oscillator problem;
    Replayed later(problem, kRk4);
    ASSERT_EQ(later.step(0.1), 0);
    if (acceptance) {
      later.acceptance_fn = nullptr;
      ASSERT_EQ(later.step(0.1), 0);
    } else {
      later.step_fn = nullptr;
    }
    EXPECT_TRUE(failed(later.step(0.1), later.rf, RFRK_HOOK_DISPLACED, "SetPostStepFn"));
    ASSERT_EQ(RFRKReInit(later.rf, Problem::rhs, later.t(), later.y()), 0);
    ASSERT_EQ(later.step(0.1), 0);
    EXPECT_NEAR(problem.energy(later.y()), 1, 1e-15);
  }
}

TEST(Replay, AMultiplierOnTheStageToComeIsRefused) {
  Oscillator problem;
  Replayed later(problem, kFsal);
  const std::array<real, 4> last = {1, 0, 0, -1};
  ASSERT_EQ(RFRKSetMultipliers(later.rf, 4, last.data()), 0);
  EXPECT_TRUE(failed(later.step(0.1), later.rf, RFRK_BAD_STAGES, "must be zero"));
  const std::array<real, 4> third = {1, 0, -1, 0};
  ASSERT_EQ(RFRKSetMultipliers(later.rf, 4, third.data()), 0);
  later.reset(0);
  ASSERT_EQ(later.step(0.1), 0);
  EXPECT_NEAR(problem.energy(later.y()), 1, 1e-15);
}

TEST(Replay, AnUnknownOrderOfCallsFailsLoudly) {
  for (const char* table : {kRk4, "ARKODE_DORMAND_PRINCE_7_4_5"}) {
    Oscillator problem;
    Replayed later(problem, table);
    ASSERT_EQ(later.step(0.1), 0);
    EXPECT_TRUE(
        failed(later.attempt(0.1, {true, 0, 2}), later.rf, RFRK_BAD_STAGES, "not the stages"));
  }
}

TEST(Replay, ALineThatIsNoLongerPrintedIsNotTakenForAnAnswer) {
  Oscillator problem;
  Replayed later(problem, kRk4);
  later.printout = "stop time is set = 1\n";
  EXPECT_TRUE(failed(later.step(0.1), later.rf, RFRK_UNSUPPORTED, "RFRKAttach does without"));
}

}  // namespace
}  // namespace problems
