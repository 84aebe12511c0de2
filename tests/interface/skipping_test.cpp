// Steps without a root: zero slopes, steady states and the stability limit.
#include "support/hooks.hpp"

namespace problems {
namespace {

constexpr real kStabilityLimit = 2.8284271247461903;

AdHoc halting_rotation() {
  return rotation([](real t) { return std::sin(t); });
}

/// One frequency of 1, among slower ones that hold most of the energy.
AdHoc two_modes() {
  return {{1e-2, 0, 1, 0}, [](real, const real* u, real* f) {
            f[0] = -u[1];
            f[1] = u[0];
            f[2] = -u[3] / 1000;
            f[3] = u[2] / 1000;
          }};
}

class Skipping : public EachFrontEnd {};
FOR_FRONT_ENDS(Skipping);

TEST_P(Skipping, ASkippedStepsDefectIsTakenBackAndWarnedOfOnce) {
  for (const int pinned : {0, 1}) {
    AdHoc problem = halting_rotation();
    Integrator run(problem, with(0.1, "RFRK_SSP_2_2"));
    const Capture log;
    ASSERT_EQ(RFRKSetErrFile(run.rf(), log), 0);
    ASSERT_EQ(RFRKSetSafeguard(run.rf(), 0), 0);
    ASSERT_EQ(RFRKSetConservative(run.rf(), pinned), 0);
    EXPECT_GT(energy_drift(run, problem, 300), 1e-8);
    EXPECT_GE(run.skipped(), 2);
    EXPECT_NEAR(problem.energy(run.y()), 1, 1e-14);
    EXPECT_EQ(log.count("[rfrk warning] no solution for the correction"), 1);
  }
}

TEST_P(Skipping, ASkippedStepKeepsTheTablesWeights) {
  AdHoc problem = rotation();
  Integrator run(problem, with(4));
  Integrator base(problem, {GetParam(), kRk4, 4, RFRK_NONE});
  ASSERT_EQ(run.step(), 0);
  ASSERT_EQ(base.step(), 0);
  ASSERT_EQ(run.skipped(), 1);
  EXPECT_EQ(state_of(run, problem), state_of(base, problem));
}

TEST_P(Skipping, AForcedSlopeThroughZeroDoesNotEndTheRun) {
  for (const NamedTable& table : kNamedTables) {
    AdHoc problem({1}, [](real t, const real* u, real* f) { f[0] = -u[0] + std::sin(t); });
    Integrator run(problem, with(0.02, table.name));
    ASSERT_EQ(run.step(1000), 0) << table.name;
    const real exact = 1.5 * std::exp(-20.0) + (std::sin(20.0) - std::cos(20.0)) / 2;
    EXPECT_NEAR(run.u()[0], exact, 1e-3) << table.name;
  }
}

TEST_P(Skipping, ALimitOfZeroMakesTheFirstSkipFatal) {
  AdHoc problem = halting_rotation();
  Integrator run(problem, with(0.1, "RFRK_SSP_2_2"));
  ASSERT_EQ(RFRKSetSafeguard(run.rf(), 0), 0);
  ASSERT_EQ(RFRKSetMaxSkippedSteps(run.rf(), 0), 0);
  EXPECT_TRUE(failed(run.step(300), run.rf(), RFRK_NO_CORRECTION, "for 1 step in a row"));
  EXPECT_NEAR(problem.energy(run.y()), 1, 1e-14);
}

TEST_P(Skipping, PastTheStabilityLimitTheRunEndsAndGoesOnWithASmallerStep) {
  for (const real excess : {1.3, 2.0}) {
    for (const int pinned : {0, 1}) {
      AdHoc problem = two_modes();
      Integrator run(problem, with(excess * kStabilityLimit));
      ASSERT_EQ(RFRKSetConservative(run.rf(), pinned), 0);
      EXPECT_TRUE(failed(run.step(100), run.rf(), RFRK_NO_CORRECTION, "for 11 steps"));
      EXPECT_THAT(RFRKGetLastMessage(), testing::HasSubstr("stability limit"));
      EXPECT_EQ(run.steps(), 10);
      // ARKODE itself needs a reset after a failed step.
      if (is_hook()) ASSERT_EQ(run.reset(run.t()), 0);
      ASSERT_EQ(run.set_fixed_step(0.5), 0);
      ASSERT_EQ(run.step(), 0);
      EXPECT_LE(energy_drift(run, problem, 100), 1e-14);
    }
  }
}

TEST_P(Skipping, ADissipativeProblemPastTheStabilityLimitEndsTheRunToo) {
  AdHoc problem({1, 1}, [](real, const real* u, real* f) {
    f[0] = -u[0];
    f[1] = -u[1] / 100;
  });
  for (const real h : {3.06, 3.5, 4.2}) {
    Integrator run(problem, with(h));
    EXPECT_TRUE(failed(run.step(100), run.rf(), RFRK_NO_CORRECTION, "stability limit")) << h;
  }
}

TEST_P(Skipping, AResetDropsTheCarriedDefect) {
  AdHoc problem = rotation();
  Integrator run(problem, with(4));
  ASSERT_EQ(run.step(), 0);
  ASSERT_EQ(run.skipped(), 1);
  N_VScale(3, run.y(), run.y());
  ASSERT_EQ(run.reset(run.t()), 0);
  ASSERT_EQ(run.set_fixed_step(0.5), 0);
  EXPECT_LE(energy_drift(run, problem, 10), 1e-14);
}

TEST_P(Skipping, ASteadyStateIsNoSkip) {
  for (const RFRKMethod method : {RFRK_RELAXATION_FREE, RFRK_IDT}) {
    // The slope is rounding noise, without a pattern that a root could follow.
    AdHoc problem({1, 2}, [calls = 0](real, const real*, real* f) mutable {
      f[0] = 1e-16 * std::sin(std::pow(++calls, 2));
      f[1] = 0;
    });
    Integrator run(problem, {GetParam(), kRk4, 0.1, method});
    ASSERT_EQ(RFRKSetMaxSkippedSteps(run.rf(), 0), 0);
    ASSERT_EQ(RFRKSetConservative(run.rf(), 1), 0);
    ASSERT_EQ(run.step(2000), 0);
    EXPECT_LE(distance(state_of(run, problem), {1, 2}), 1e-14);
  }
}

TEST_P(Skipping, DecayRunsThroughUnderflowToZero) {
  AdHoc problem({1, 1}, [](real, const real* u, real* f) {
    f[0] = -u[0] - u[1];
    f[1] = u[0] - u[1];
  });
  Integrator run(problem, with(0.5));
  ASSERT_EQ(RFRKSetMaxSkippedSteps(run.rf(), 0), 0);
  ASSERT_EQ(run.step(2000), 0);
  EXPECT_LE(distance(state_of(run, problem), {0, 0}), 1e-320);
}

TEST_P(Skipping, TinyPinnedStepsAreHarmless) {
  Oscillator problem;
  Integrator run(problem, with(1e-10));
  ASSERT_EQ(RFRKSetConservative(run.rf(), 1), 0);
  ASSERT_EQ(RFRKSetMaxSkippedSteps(run.rf(), 0), 0);
  ASSERT_EQ(run.step(10'000), 0);
  EXPECT_LE(distance(state_of(run, problem), {std::cos(1e-6), std::sin(1e-6)}), 1e-12);
}

TEST_P(Skipping, PinningADissipativeProblemFailsInsteadOfLettingGo) {
  AdHoc problem({1}, [](real, const real* u, real* f) { f[0] = -u[0]; });
  Integrator run(problem, with(1e-4));
  ASSERT_EQ(RFRKSetConservative(run.rf(), 1), 0);
  EXPECT_TRUE(failed(run.step(1000), run.rf(), RFRK_NO_CORRECTION, "does not conserve"));
}

class AdaptiveSkipping : public EachFrontEnd {
 protected:
  AdaptiveSkipping() {
    check(HOST(SStolerances, run.memory(), 1e-5, 1e-5));
    check(HOST(SetMaxNumSteps, run.memory(), 100'000));
    check(RFRKSetErrFile(run.rf(), log));
    check(RFRKSetSafeguard(run.rf(), 0));
  }

  /// Fast decays, which limit the step until t = 5, and then a rotation alone.
  static void slope(real t, const real* u, real* f) {
    f[0] = t < 5 ? 0 : -u[1];
    f[1] = t < 5 ? 0 : u[0];
    for (int i = 2; i < 9; ++i) f[i] = t < 5 ? -25 * i * u[i] : 0;
  }
  AdHoc problem{std::vector<real>(9, 1), slope};
  Integrator run{problem, with(0, "ARKODE_BOGACKI_SHAMPINE_4_2_3")};
  Capture log;
};
FOR_HOOKS(AdaptiveSkipping);

TEST_P(AdaptiveSkipping, DissipationAtTheStabilityLimitGetsAWarningAndTheRunGoesOn) {
  for (const bool entropy : {false, true}) {
    if (entropy) {
      const RFRKFunctionalFn square = [](N_Vector y, real* value, void*) {
        *value = N_VDotProd(y, y);
        return 0;
      };
      const RFRKGradientFn twice = [](N_Vector y, N_Vector g, void*) {
        N_VScale(2, y, g);
        return 0;
      };
      problem.initial(run.u());
      ASSERT_EQ(RFRKReInit(run.rf(), Problem::rhs, 0, run.y()), 0);
      ASSERT_EQ(RFRKSetEntropyFn(run.rf(), square, twice), 0);
    }
    ASSERT_GE(run.stop_at(4.9), 0);
    EXPECT_GT(run.skipped(), 10);
    EXPECT_LE(distance(state_of(run, problem), {1, 1, 0, 0, 0, 0, 0, 0, 0}), 1e-4);
    EXPECT_EQ(log.count("stability limit of the problem's dissipation"), entropy ? 2 : 1);
    ASSERT_GE(run.stop_at(6), 0);
    EXPECT_LE(energy_drift(run, problem, 100), 1e-13);
  }
}

TEST_P(AdaptiveSkipping, TheApplicationsOwnLimitHolds) {
  ASSERT_EQ(RFRKSetMaxSkippedSteps(run.rf(), 10), 0);
  EXPECT_TRUE(failed(run.stop_at(4.9), run.rf(), RFRK_NO_CORRECTION, "SetMaxStep"));
}

TEST_P(AdaptiveSkipping, ALowerMaximumStepLeavesNoneUncorrected) {
  ASSERT_EQ(HOST(SetMaxStep, run.memory(), 0.005), 0);
  ASSERT_GE(run.stop_at(4.9), 0);
  EXPECT_EQ(run.skipped(), 0);
}

TEST_P(AdaptiveSkipping, AFixedStepAfterAdaptiveOnesIsHeldToTheLimit) {
  ASSERT_GE(run.stop_at(1), 0);
  ASSERT_EQ(run.set_fixed_step(0.05), 0);
  EXPECT_TRUE(failed(run.stop_at(4.9), run.rf(), RFRK_NO_CORRECTION, "stability limit"));
}

TEST_P(AdaptiveSkipping, AConservativeProblemIsHeldToTheLimit) {
  AdHoc conservative = rotation();
  Integrator loose(conservative, with(0, "ARKODE_BOGACKI_SHAMPINE_4_2_3"));
  ASSERT_EQ(HOST(SStolerances, loose.memory(), 1e3, 1e3), 0);
  ASSERT_EQ(HOST(SetInitStep, loose.memory(), 4), 0);
  ASSERT_EQ(HOST(SetMaxStep, loose.memory(), 4), 0);
  EXPECT_TRUE(failed(loose.step(100), loose.rf(), RFRK_NO_CORRECTION, "SetMaxStep"));
}

}  // namespace
}  // namespace problems
