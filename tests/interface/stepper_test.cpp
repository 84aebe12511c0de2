// RFRKStep's time grid, outputs, counters and restarts.
#include "support/checks.hpp"

namespace problems {
namespace {

class Stepper : public testing::Test {
 protected:
  [[nodiscard]] long evaluations() const { return get(RFRKStepGetNumRhsEvals); }
  [[nodiscard]] real time() const { return get(RFRKStepGetCurrentTime); }
  [[nodiscard]] real last_step() const { return get(RFRKStepGetLastStep); }
  [[nodiscard]] double error() const {
    return distance(state_of(run, problem), {std::cos(run.t()), std::sin(run.t())});
  }

  template <class Value>
  Value get(int (*getter)(void*, Value*)) const {
    Value value{};
    EXPECT_EQ(getter(run.memory(), &value), 0);
    return value;
  }

  Oscillator problem;
  Integrator run{problem, {FrontEnd::stepper, "", 0.1}};
};

TEST_F(Stepper, TenStepsOfATenthReachOne) {
  ASSERT_EQ(run.evolve(1), ARK_SUCCESS);
  EXPECT_EQ(run.t(), 1);
  EXPECT_EQ(run.steps(), 10);
  EXPECT_EQ(evaluations(), 40);  // RK(4,4), and no side step
}

TEST_F(Stepper, AccumulatedOutputTimesFallOnTheGrid) {
  real tout = 0;
  for (int n = 0; n < 100; ++n) ASSERT_EQ(run.evolve(tout += 0.1), 0);
  EXPECT_EQ(run.t(), tout);
  EXPECT_EQ(evaluations(), 400);
}

TEST_F(Stepper, TimeDoesNotDriftAndStepsAreNotLimited) {
  ASSERT_EQ(run.evolve(1e5), 0);
  EXPECT_EQ(run.steps(), 1'000'000);
  EXPECT_EQ(time(), 1'000'000 * 0.1);
}

TEST_F(Stepper, OutputsConserveAndLeaveTheTrajectoryAlone) {
  for (const RFRKMethod method : {RFRK_RELAXATION_FREE, RFRK_RELAXATION, RFRK_IDT}) {
    const Config config{FrontEnd::stepper, "RFRK_SSP_3_3", 0.1, method};
    Integrator quiet(problem, config);
    Integrator watched(problem, config);
    for (int n = 1; n * 0.037 < 5; ++n) {
      ASSERT_EQ(watched.evolve(n * 0.037), 0);
      EXPECT_EQ(watched.t(), n * 0.037);
      EXPECT_NEAR(problem.energy(watched.y()), 1, 1e-14);
    }
    ASSERT_EQ(watched.evolve(5), 0);
    ASSERT_EQ(quiet.evolve(5), 0);
    EXPECT_EQ(state_of(watched, problem), state_of(quiet, problem));
    EXPECT_EQ(watched.epsilon(), quiet.epsilon());
  }
}

TEST_F(Stepper, ASideStepIsAsAccurateAsAStep) {
  ASSERT_EQ(run.evolve(0.234), 0);
  EXPECT_LE(error(), 1e-6);
  EXPECT_EQ(run.steps(), 2);
  EXPECT_DOUBLE_EQ(time(), 0.2);
}

TEST_F(Stepper, AStopTimeCommitsAShortStepAndRestartsTheGrid) {
  ASSERT_EQ(RFRKStepSetStopTime(run.memory(), 0.25), 0);
  ASSERT_EQ(run.evolve(0.22), ARK_SUCCESS);
  ASSERT_EQ(run.evolve(9), ARK_TSTOP_RETURN);
  EXPECT_EQ(run.t(), 0.25);
  EXPECT_NEAR(last_step(), 0.05, 1e-15);
  ASSERT_EQ(run.step(), ARK_SUCCESS);
  EXPECT_DOUBLE_EQ(run.t(), 0.35);
  EXPECT_LE(error(), 1e-6);
}

TEST_F(Stepper, AStopTimeOnTheGridLeavesNoSliver) {
  ASSERT_EQ(RFRKStepSetStopTime(run.memory(), 0.3), 0);
  ASSERT_EQ(run.step(2), ARK_SUCCESS);
  ASSERT_EQ(run.step(), ARK_TSTOP_RETURN);
  EXPECT_EQ(run.t(), 0.3);
  EXPECT_EQ(run.steps(), 3);
  EXPECT_EQ(last_step(), 0.1);
}

TEST_F(Stepper, RelaxationMeetsAStopTimeThatItsLongerStepsWouldPass) {
  AdHoc linear = rotation();  // gamma > 1
  Integrator relaxed(linear, {FrontEnd::stepper, kRk4, 1, RFRK_RELAXATION});
  ASSERT_EQ(relaxed.stop_at(1.001), ARK_TSTOP_RETURN);
  EXPECT_GT(relaxed.epsilon(), 0.001);
  EXPECT_EQ(relaxed.t(), 1.001);
  EXPECT_EQ(relaxed.steps(), 1);
}

TEST_F(Stepper, ANewStepSizeStartsANewGridInEitherDirection) {
  ASSERT_EQ(run.evolve(1), 0);
  ASSERT_EQ(run.set_fixed_step(-0.05), 0);
  ASSERT_EQ(run.evolve(-0.025), 0);
  EXPECT_EQ(run.steps(), 30);
  EXPECT_LE(error(), 1e-5);
}

TEST_F(Stepper, TheStepLimitIsPerCall) {
  ASSERT_EQ(RFRKStepSetMaxNumSteps(run.memory(), 6), 0);
  EXPECT_TRUE(refused(run.evolve(1), ARK_TOO_MUCH_WORK, "RFRKStepSetMaxNumSteps"));
  EXPECT_DOUBLE_EQ(run.t(), 0.6);
  EXPECT_EQ(run.evolve(1.2), 0);
}

TEST_F(Stepper, ResetKeepsTheCountersAndReInitClearsThem) {
  ASSERT_EQ(run.evolve(1), 0);
  ASSERT_EQ(RFRKStepSetStopTime(run.memory(), 5.05), 0);
  ASSERT_EQ(run.reset(5), 0);
  ASSERT_EQ(run.evolve(6), ARK_SUCCESS);
  EXPECT_EQ(run.steps(), 20);

  const auto constant = [](real, N_Vector, N_Vector f, void*) { return N_VConst(1, f), 0; };
  N_VConst(0, run.y());
  ASSERT_EQ(RFRKStepReInit(run.memory(), constant, 2, run.y()), 0);
  ASSERT_EQ(run.evolve(2.5), 0);
  EXPECT_EQ(run.steps(), 5);
  EXPECT_EQ(evaluations(), 20);
  EXPECT_NEAR(run.u()[0], 0.5, 1e-15);
}

TEST_F(Stepper, AStageThatNothingUsesIsNotEvaluated) {
  const std::vector<std::pair<const char*, long>> used = {{"RFRK_BS_8_5", 7},
                                                          {"ARKODE_BOGACKI_SHAMPINE_4_2_3", 3},
                                                          {"ARKODE_DORMAND_PRINCE_7_4_5", 6},
                                                          {"ARKODE_FEHLBERG_13_7_8", 12}};
  for (const auto& [table, stages] : used) {
    const long before = problem.evaluations();
    ASSERT_EQ(RFRKStepSetTableName(run.memory(), table), 0);
    ASSERT_EQ(run.step(), 0);
    EXPECT_EQ(problem.evaluations() - before, stages) << table;
  }
}

TEST_F(Stepper, AMultiplierBringsAnUnusedStageBack) {
  const std::array<real, 4> k = {1, 0, 0, -1};
  ASSERT_EQ(RFRKStepSetTableNum(run.memory(), ARKODE_BOGACKI_SHAMPINE_4_2_3), 0);
  ASSERT_EQ(RFRKSetMultipliers(run.rf(), 4, k.data()), 0);
  EXPECT_LE(energy_drift(run, problem, 10), 1e-14);
  EXPECT_EQ(evaluations(), 40);
}

TEST_F(Stepper, SetOrderGivesThatOrder) {
  for (int order = 2; order <= 8; ++order) {
    const double observed = observed_order(order < 6 ? 0.1 : 0.5, [&](real h) {
      RigidBody body;
      Integrator ordered(body, {FrontEnd::stepper, "", h});
      EXPECT_EQ(RFRKStepSetOrder(ordered.memory(), order), 0);
      EXPECT_EQ(ordered.evolve(5), 0);
      return state_of(ordered, body);
    });
    EXPECT_GE(observed, order - 0.2);
  }
}

TEST_F(Stepper, AFailingPostprocessingFunctionLeavesTheLastGoodState) {
  ASSERT_EQ(RFRKStepSetPostprocessStepFn(run.memory(),
                                         [](real t, N_Vector y, void*) {
                                           if (t > 0.35) N_VConst(99, y);
                                           return t > 0.35 ? 3 : 0;
                                         }),
            0);
  EXPECT_TRUE(refused(run.evolve(1), ARK_POSTPROCESS_STEP_FAIL, "returned 3"));
  EXPECT_DOUBLE_EQ(run.t(), 0.3);
  EXPECT_LE(error(), 1e-6);
}

TEST_F(Stepper, ThePostprocessingFunctionMayChangeSettingsButNotTheState) {
  const ARKPostProcessFn steer = [](real t, N_Vector y, void* data) {
    const Integrator& self = *static_cast<Integrator*>(data);
    if (std::abs(t - 0.2) > 0.01) return 0;
    EXPECT_TRUE(refused(RFRKStepReset(self.memory(), 0, y), ARK_ILL_INPUT, "after Evolve"));
    return RFRKStepSetFixedStep(self.memory(), 0.05) + RFRKStepSetStopTime(self.memory(), 0.57) +
           RFRKStepSetOrder(self.memory(), 5) + RFRKSetConservative(self.rf(), 1) +
           RFRKSetWeights(self.rf(), nullptr);
  };
  ASSERT_EQ(RFRKSetCallbackData(run.rf(), nullptr, &run), 0);
  ASSERT_EQ(RFRKStepSetPostprocessStepFn(run.memory(), steer), 0);
  ASSERT_EQ(run.evolve(1), ARK_TSTOP_RETURN);
  EXPECT_EQ(run.t(), 0.57);
  EXPECT_EQ(evaluations(), 2 * 4 + 8 * 7);
  EXPECT_LE(error(), 1e-6);
}

TEST_F(Stepper, StatisticsIncludeTheCorrections) {
  ASSERT_EQ(run.evolve(0.5), 0);
  const Capture csv;
  ASSERT_EQ(RFRKStepPrintAllStats(run.memory(), csv, SUN_OUTPUTFORMAT_CSV), 0);
  EXPECT_THAT(csv.text(), testing::StartsWith("Current time,0.5,Steps,5,"));
  EXPECT_THAT(csv.text(),
              testing::HasSubstr(",RHS fn evals,20,Correction method,relaxation-free,"));
}

TEST_F(Stepper, FreeingABorrowedCorrectionLeavesTheStepperWhole) {
  RFRK borrowed = run.rf();
  RFRKFree(&borrowed);
  EXPECT_EQ(borrowed, nullptr);
  EXPECT_LE(energy_drift(run, problem, 10), 1e-14);
}

TEST(FlagNames, CoverArkodesAndOurs) {
  const auto name = [](long flag) {
    const std::unique_ptr<char, void (*)(void*)> text(RFRKStepGetReturnFlagName(flag), std::free);
    return std::string(text.get());
  };
  EXPECT_EQ(name(ARK_TSTOP_RETURN), "ARK_TSTOP_RETURN");
  EXPECT_EQ(name(ARK_INVALID_TABLE), "ARK_INVALID_TABLE");
  EXPECT_EQ(name(RFRK_NO_CORRECTION), "RFRK_NO_CORRECTION");
}

}  // namespace
}  // namespace problems
