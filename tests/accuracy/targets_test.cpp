// Targets, which outlive events and restarts, and outputs that are moved onto the held values.
#include <numeric>

#include "support/hooks.hpp"
#include "support/own_loop.hpp"
#include "support/systems.hpp"

namespace problems {
namespace {

System pendulum() {
  const auto slope = [](real, const real* u, real* f) {
    f[0] = u[1];
    f[1] = -std::sin(u[0]);
  };
  const auto energy = [](const real* u) { return u[1] * u[1] / 2 - std::cos(u[0]); };
  const auto gradient = [](const real* u, real* g) {
    g[0] = std::sin(u[0]);
    g[1] = u[1];
  };
  return {{1, 0}, slope, {{energy, gradient}}};
}

/// It keeps the sum of its entries too.
AdHoc three_way_rotation() {
  return {{1, 0, 0.5}, [](real, const real* u, real* f) {
            for (int i = 0; i < 3; ++i) f[i] = u[(i + 1) % 3] - u[(i + 2) % 3];
          }};
}

class Targets : public EachFrontEnd {};
FOR_FRONT_ENDS(Targets);

TEST_P(Targets, AreTheStartsValuesUnlessSetAndThenOutliveAReset) {
  Oscillator problem;
  Integrator run(problem, with(0.1));
  int count = 0;
  real value = 0;
  EXPECT_TRUE(refused(RFRKGetTargets(run.rf(), &count, &value), ARK_ILL_INPUT, "Conservative"));
  ASSERT_EQ(RFRKSetConservative(run.rf(), 1), 0);
  if (is_hook()) {
    EXPECT_TRUE(refused(RFRKGetTargets(run.rf(), &count, &value), ARK_ILL_INPUT, "taken a step"));
    ASSERT_EQ(run.step(), 0);
  }
  ASSERT_EQ(RFRKGetTargets(run.rf(), &count, &value), 0);
  EXPECT_EQ(count, 1);
  EXPECT_NEAR(value, 1, 1e-15);

  ASSERT_EQ(RFRKSetTargets(run.rf(), 1, &value), 0);
  for (const real factor : {1.001, 1 - 1e-9, 1.05}) {
    N_VScale(factor, run.y(), run.y());
    ASSERT_EQ(run.reset(run.t() + 1), 0);
    ASSERT_EQ(run.step(), 0);
    EXPECT_NEAR(problem.energy(run.y()), 1, 1e-14) << factor;
  }
  ASSERT_EQ(RFRKSetTargets(run.rf(), 0, nullptr), 0);
  N_VScale(2, run.y(), run.y());
  ASSERT_EQ(run.reset(0), 0);
  ASSERT_EQ(run.step(5), 0);
  ASSERT_EQ(RFRKGetTargets(run.rf(), &count, &value), 0);
  EXPECT_NEAR(value, 4, 1e-13);
  EXPECT_EQ(run.skipped(), 0);
}

TEST_P(Targets, ARestartFromACheckpointTakesBackWhatWasOwed) {
  AdHoc problem = case_named("TurningToAndFro").problem();
  Integrator first(problem, with(0.125, "RFRK_SSP_2_2"));
  ASSERT_EQ(RFRKSetErrFile(first.rf(), nullptr), 0);
  ASSERT_EQ(RFRKSetSafeguard(first.rf(), 0), 0);
  ASSERT_EQ(RFRKSetConservative(first.rf(), 1), 0);
  while (first.skipped() == 0 && first.t() < 10) ASSERT_EQ(first.step(), 0);
  ASSERT_GT(std::abs(problem.energy(first.y()) - 1), 1e-8);
  int count = 0;
  real value = 0;
  ASSERT_EQ(RFRKGetTargets(first.rf(), &count, &value), 0);

  Integrator second(problem, with(0.125, "RFRK_SSP_2_2"));
  N_VScale(1, first.y(), second.y());
  ASSERT_EQ(second.reset(first.t()), 0);
  ASSERT_EQ(RFRKSetTargets(second.rf(), count, &value), 0);
  ASSERT_EQ(second.step(20), 0);
  EXPECT_NEAR(problem.energy(second.y()), 1, 1e-14);
  const Path exact = exact_path(problem, 0.125, first.steps() + 20);
  EXPECT_LE(
      distance(state_of(second, problem), exact.back()),
      5 * largest_error(plain_path(problem, "RFRK_SSP_2_2", 0.125, first.steps() + 20), exact));
}

TEST_P(Targets, EachInvariantHasItsOwn) {
  for (const RFRKDirections directions : {RFRK_ALONG_SLOPES, RFRK_ALONG_GRADIENTS}) {
    System system = orbit(1, {0.5, 0, 0, std::sqrt(3.0)});
    Integrator run(system, with(0.02));
    ASSERT_EQ(RFRKSetDirections(run.rf(), directions), 0);
    system.add_invariants(run.rf());
    const std::array<real, 2> targets = {-0.50001, 0.866};
    EXPECT_TRUE(refused(RFRKSetTargets(run.rf(), 1, targets.data()), ARK_ILL_INPUT, "2 values"));
    ASSERT_EQ(RFRKSetTargets(run.rf(), 2, targets.data()), 0);
    ASSERT_EQ(run.step(), 0);
    for (int i = 0; i < 2; ++i) EXPECT_NEAR(system.value(i, run.u()), targets[i], 1e-14);
  }
}

TEST_P(Targets, OneThatIsOutOfReachOrOutOfDateFails) {
  AdHoc still({1, 2}, [](real, const real*, real* f) { f[0] = f[1] = 0; });
  Integrator run(still, with(0.1));
  const std::array<real, 2> values = {4, NAN};
  EXPECT_TRUE(refused(RFRKSetTargets(run.rf(), 1, &values[1]), ARK_ILL_INPUT, "not finite"));
  EXPECT_TRUE(refused(RFRKSetTargets(run.rf(), 1, nullptr), ARK_ILL_INPUT, "NULL"));
  ASSERT_EQ(RFRKSetTargets(run.rf(), 1, values.data()), 0);
  EXPECT_TRUE(failed(run.step(20), run.rf(), RFRK_NO_CORRECTION, "target"));

  System system = rotations(2);
  Integrator other(system, with(0.1));
  ASSERT_EQ(RFRKAddInvariant(other.rf(), Problem::value_fn<0>, Problem::gradient_fn<0>), 0);
  ASSERT_EQ(RFRKSetTargets(other.rf(), 1, values.data()), 0);
  ASSERT_EQ(RFRKAddInvariant(other.rf(), Problem::value_fn<1>, Problem::gradient_fn<1>), 0);
  EXPECT_TRUE(failed(other.step(), other.rf(), ARK_ILL_INPUT, "RFRKSetTargets again"));
}

TEST_P(Targets, OfAnotherQuantityAreDroppedWithAWarning) {
  const auto set_entropy = [](RFRK rf) { Problem::hold_entropy(rf); };
  const auto add_invariant = [](RFRK rf) {
    check(RFRKAddInvariant(rf, Problem::value_fn<1>, Problem::gradient_fn<1>));
  };
  const auto go_back = [](RFRK rf) { check(RFRKSetEntropyFn(rf, nullptr, nullptr)); };
  for (const Tuning& change : std::array<Tuning, 3>{set_entropy, add_invariant, go_back}) {
    for (const real target : {0.5, 2.0}) {
      RigidBody problem;
      const Capture log;
      Integrator run(problem, with(0.1));
      ASSERT_EQ(RFRKSetErrFile(run.rf(), log), 0);
      if (change.target_type() == typeid(go_back)) set_entropy(run.rf());
      ASSERT_EQ(RFRKSetTargets(run.rf(), 1, &target), 0);
      change(run.rf());
      EXPECT_LE(energy_drift(run, problem, 10), 1e-7);
      EXPECT_EQ(log.count("are dropped"), 1);
    }
  }
}

TEST_P(Targets, OutliveNewWeightsButAFirstInnerProductIsPointedOut) {
  AdHoc problem = rotation();
  const Capture log;
  Integrator run(problem, with(0.1));
  const real target = 1;
  ASSERT_EQ(RFRKSetErrFile(run.rf(), log), 0);
  ASSERT_EQ(RFRKSetTargets(run.rf(), 1, &target), 0);
  for (int n = 0; n < 2; ++n) {
    ASSERT_EQ(RFRKSetWeights(run.rf(), AdHoc({0.999, 0.999}, nullptr).state(run.context())), 0);
    EXPECT_EQ(log.count("the target was given before this inner product"), 1);
    ASSERT_EQ(run.step(5), 0);
    EXPECT_NEAR(0.999 * problem.energy(run.y()), target, 1e-14);
  }
}

class Outputs : public EachFrontEnd {};
FOR_HOOKS(Outputs);

TEST_P(Outputs, ABouncingPendulumKeepsItsEnergyGivenATarget) {
  for (const bool corrects_roots : {false, true}) {
    System problem = pendulum();
    const Capture log;
    Integrator run(problem, with(0, "ARKODE_ZONNEVELD_5_3_4"));
    const real target = problem.value(0, run.u());
    ASSERT_EQ(RFRKSetErrFile(run.rf(), log), 0);
    Problem::hold_entropy(run.rf());
    ASSERT_EQ(RFRKSetTargets(run.rf(), 1, &target), 0);
    ASSERT_EQ(HOST(SStolerances, run.memory(), 1e-4, 1e-6), 0);
    const ARKRootFn angle = [](real, N_Vector y, real* g, void*) { return *g = data(y)[0], 0; };
    ASSERT_EQ(HOST(RootInit, run.memory(), 1, angle), 0);
    int falling = -1;
    ASSERT_EQ(HOST(SetRootDirection, run.memory(), &falling), 0);
    for (int bounce = 0; bounce < 200; ++bounce) {
      ASSERT_EQ(run.evolve(1e4), ARK_ROOT_RETURN);
      if (corrects_roots) {
        ASSERT_EQ(RFRKCorrectOutput(run.rf(), run.t(), run.y()), 0);
        EXPECT_NEAR(problem.value(0, run.u()), target, 1e-14);
      }
      run.u()[1] = -run.u()[1];
      ASSERT_EQ(run.reset(run.t()), 0);
    }
    // A quarter of the period is the elliptic integral K(sin^2 1/2).
    EXPECT_NEAR(run.t(), 399 * std::comp_ellint_1(std::sin(0.5)), 0.05);
    ASSERT_GE(run.stop_at(run.t() + 1), 0);
    EXPECT_NEAR(problem.value(0, run.u()), target, 1e-14);
    EXPECT_EQ(log.text(), "");
  }
}

TEST_P(Outputs, AreHeldWithTheirLinearInvariantsAndLeaveTheTrajectoryAlone) {
  for (const bool entropy : {false, true}) {
    AdHoc problem = three_way_rotation();
    Integrator quiet(problem, with(0.2));
    Integrator run(problem, with(0.2));
    for (RFRK rf : {quiet.rf(), run.rf()}) {
      if (entropy) hold_energy_as_entropy(rf);
      if (rf == run.rf()) {
        EXPECT_TRUE(refused(RFRKCorrectOutput(rf, 0, run.y()), ARK_ILL_INPUT, "Conservative"));
      }
      ASSERT_EQ(RFRKSetConservative(rf, 1), 0);
    }
    for (int n = 0; n < 40; ++n) {
      const real t = 0.01 + 0.073 * n;
      ASSERT_EQ(run.evolve(t), 0);
      const std::vector<real> interpolated = state_of(run, problem);
      ASSERT_EQ(RFRKCorrectOutput(run.rf(), t, run.y()), 0);
      EXPECT_NEAR(problem.energy(run.y()), 1.25, 1e-14);
      EXPECT_NEAR(problem.total(run.y()), 1.5, 1e-14);
      EXPECT_LE(distance(state_of(run, problem), interpolated), 1e-4);
    }
    EXPECT_TRUE(refused(RFRKCorrectOutput(run.rf(), 1, run.y()), ARK_BAD_T, "outside the last"));
    ASSERT_GE(run.stop_at(4), 0);
    ASSERT_GE(quiet.stop_at(4), 0);
    EXPECT_EQ(state_of(run, problem), state_of(quiet, problem));
  }
}

TEST(OwnLoopOutputs, ALinearInterpolantIsMovedAlongTheBend) {
  for (const bool entropy : {false, true}) {
    AdHoc problem = three_way_rotation();
    OwnLoop loop(problem, kRk4);
    if (entropy) hold_energy_as_entropy(loop.rf);
    const Path exact = exact_path(problem, 0.025, 80);
    const Vector last(N_VClone(loop.y));
    const Vector output(N_VClone(loop.y));
    // A functional's first step is a loan, which the second repays.
    const int first = entropy ? 2 : 1;
    for (int n = 0; n < first; ++n) ASSERT_EQ(loop.step(0.1), 0);
    for (int n = first; n < 20; ++n) {
      N_VScale(1, loop.y, last);
      ASSERT_EQ(loop.step(0.1), 0);
      for (int quarter = 1; quarter <= 4; ++quarter) {
        N_VLinearSum(quarter / 4.0, loop.y, 1 - quarter / 4.0, last, output);
        ASSERT_EQ(RFRKCorrectOutput(loop.rf, loop.t - 0.025 * (4 - quarter), output), 0);
        EXPECT_NEAR(problem.energy(output), 1.25, 1e-14);
        EXPECT_NEAR(problem.total(output), 1.5, 1e-14);
        EXPECT_LE(distance({data(output), data(output) + 3}, exact[4 * n + quarter - 1]), 5e-4);
      }
    }
    EXPECT_EQ(loop.log.text(), "");
    N_VScale(10, output, output);
    EXPECT_TRUE(
        refused(RFRKCorrectOutput(loop.rf, loop.t, output), RFRK_NO_CORRECTION, "far from"));
  }
}

TEST(OwnLoopOutputs, ATargetIsReachedFromTheFirstStepWithoutLosingLinearInvariants) {
  for (const bool entropy : {false, true}) {
    AdHoc problem = three_way_rotation();
    OwnLoop loop(problem, kRk4);
    if (entropy) hold_energy_as_entropy(loop.rf);
    int count = 0;
    real target = 0;
    ASSERT_EQ(RFRKGetTargets(loop.rf, &count, &target), 0);
    EXPECT_EQ(target, 1.25);
    target += 1e-6;
    ASSERT_EQ(RFRKSetTargets(loop.rf, 1, &target), 0);
    const Trajectory run = loop.trace(0.01, 10);
    for (const auto& u : run.path) {
      EXPECT_NEAR(std::inner_product(u.begin(), u.end(), u.begin(), 0.0), target, 1e-14);
    }
    EXPECT_NEAR(problem.total(loop.y), 1.5, 1e-14);
    EXPECT_LE(largest_error(run.path, exact_path(problem, 0.01, 10)), 2e-6);
  }
}

}  // namespace
}  // namespace problems
