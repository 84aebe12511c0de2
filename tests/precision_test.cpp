// Conservation to the round-off of whatever sunrealtype is.
#include "problems/euler.hpp"
#include "problems/multirate.hpp"
#include "problems/wave.hpp"
#include "support/own_loop.hpp"

namespace problems {
namespace {

constexpr double kRoundOff = static_cast<double>(SUN_UNIT_ROUNDOFF);

class Precision : public EachFrontEnd {};
FOR_FRONT_ENDS(Precision);

TEST_P(Precision, EnergyIsHeldOnBothPaths) {
  for (const NamedTable& table : kNamedTables) {
    for (const RFRKVectorPath path : {RFRK_PATH_TUNED, RFRK_PATH_PORTABLE}) {
      Burgers problem(203);
      Integrator run(problem, with(problem.dx() / 2, table.name));
      ASSERT_EQ(RFRKSetVectorPath(run.rf(), path), 0);
      EXPECT_LE(energy_drift(run, problem, 300), 100 * kRoundOff) << table.name;
    }
  }
}

TEST_P(Precision, AWeightedEnergyIsPinned) {
  Wave problem(40, 36);
  Integrator run(problem, with(problem.step()));
  ASSERT_EQ(RFRKSetWeights(run.rf(), problem.weights(run.y())), 0);
  ASSERT_EQ(RFRKSetConservative(run.rf(), 1), 0);
  EXPECT_LE(energy_drift(run, problem, 1000), 20 * kRoundOff);
}

TEST_P(Precision, AnEntropyAndInvariantsAreHeld) {
  Euler gas(16);
  Integrator entropy(gas, with(gas.step()));
  Problem::hold_entropy(entropy.rf());
  EXPECT_LE(functional_drift(entropy, gas, 300), 100 * kRoundOff);

  RigidBody body;
  Integrator invariants(body, with(real(0.5)));
  body.hold_invariants(invariants.rf());
  EXPECT_LE(functional_drift(invariants, body, 1000), 100 * kRoundOff);
}

TEST_P(Precision, TheSafeguardHoldsThroughAZeroOfTheSlopeAndLeavesADriveAlone) {
  for (const char* name : {"TurningToAndFro", "ForcedDecay"}) {
    const Case& given = case_named(name);
    AdHoc problem = given.problem();
    const Trajectory run = trace(problem, with(real(0.2), "RFRK_SSP_3_3"), 50);
    EXPECT_EQ(run.messages, "");
    if (given.conservative) EXPECT_LE(run.drift, 100 * kRoundOff);
    const Path exact = exact_path(problem, real(0.2), 50, 2);
    EXPECT_LE(largest_error(run.path, exact),
              5 * largest_error(plain_path(problem, "RFRK_SSP_3_3", real(0.2), 50), exact));
  }
}

TEST(PrecisionOfEnds, TheEnergyAndInvariantsAreHeld) {
  for (const bool invariants : {false, true}) {
    RigidBody body;
    OwnLoop loop(body, "RFRK_SSP_3_3");
    if (invariants) body.hold_invariants(loop.rf);
    const Trajectory run = loop.trace(real(0.5), 200);
    EXPECT_EQ(run.messages, "");
    EXPECT_LE(run.drift, 100 * kRoundOff);
    const Path exact = exact_path(body, real(0.5), 200, 2);
    EXPECT_LE(largest_error(run.path, exact),
              5 * largest_error(plain_path(body, "RFRK_SSP_3_3", real(0.5), 200), exact));
  }
}

TEST(PrecisionOfTime, TenStepsOfATenthReachOne) {
  Oscillator problem;
  Integrator run(problem, {FrontEnd::stepper, kRk4, real(1) / 10});
  ASSERT_EQ(run.evolve(1), 0);
  EXPECT_EQ(problem.evaluations(), 40);
}

TEST(PrecisionOfMultirate, TheHookHoldsTheEnergy) {
  const Context context;
  SoundAndBurgers problem;
  const Vector y = problem.state(context);
  const long double energy = problem.energy(y);
  Multirate::Setup setup;
  setup.user_data = &problem;
  setup.slow_step = real(1) / 64;
  setup.fast_step = setup.slow_step / 4;
  setup.hooked = true;
  ASSERT_GE(Multirate(setup, y, context).advance_to(4, y), 0);
  EXPECT_LE(std::abs(relative_change(problem.energy(y), energy)), 20 * kRoundOff);
}

}  // namespace
}  // namespace problems
