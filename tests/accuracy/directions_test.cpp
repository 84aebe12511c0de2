// Functionals in real units and in large numbers: scales, and moves along the gradients.
#include "support/systems.hpp"

namespace problems {
namespace {

using testing::HasSubstr;
using testing::Not;

void along_gradients(RFRK rf) { check(RFRKSetDirections(rf, RFRK_ALONG_GRADIENTS)); }

class Directions : public EachFrontEnd {
 protected:
  static Trajectory hold(System& system, real h, long steps, const std::string& table,
                         const Tuning& first = {}) {
    return trace(system, with(h, table), steps, [&](RFRK rf) {
      if (first) first(rf);
      system.add_invariants(rf);
    });
  }

  static double error_ratio(System& system, const Trajectory& run, real h, const char* table) {
    const auto steps = static_cast<long>(run.path.size());
    const Path exact = exact_path(system, h, steps);
    return largest_error(run.path, exact) /
           largest_error(plain_path(system, table, h, steps), exact);
  }

  static void expect_held_at_its_order(System& system, real h, long steps, real floor = 0) {
    const Path exact = exact_path(system, h / 2, 2 * steps, 4);
    for (const NamedTable& table : {kNamedTables[0], kNamedTables[1], kNamedTables[2]}) {
      const Trajectory coarse = hold(system, h, steps, table.name, along_gradients);
      const Trajectory fine = hold(system, h / 2, 2 * steps, table.name, along_gradients);
      EXPECT_EQ(coarse.messages + fine.messages, "");
      EXPECT_LE(system.drift(coarse.path, floor), 1e-13) << table.name;
      const double error = largest_error(coarse.path, exact);
      EXPECT_LE(error, 5 * largest_error(plain_path(system, table.name, h, steps), exact));
      EXPECT_GE(std::log2(error / largest_error(fine.path, exact)), table.order - 0.3);
    }
  }
};
FOR_FRONT_ENDS(Directions);

TEST_P(Directions, SeventySpinsKeepTheirLengthsWithAnyTable) {
  System spins = spin_chain(70);
  expect_held_at_its_order(spins, 0.1, 6);
}

TEST_P(Directions, PlanetsKeepEnergyMomentumAndAngularMomentum) {
  System system = planets();
  expect_held_at_its_order(system, 0.04, 100, 1e-3);
}

TEST_P(Directions, WhereTheSlopesFallShortTheMessageNamesTheGradients) {
  for (const auto& [table, m, h] :
       {std::tuple{"RFRK_SSP_10_4", 8, 0.1}, {"RFRK_BS_8_5", 5, 0.016}}) {
    System system = rotations(m);
    const long steps = std::lround(20 / h);
    const Trajectory slopes = hold(system, h, steps, table);
    if (slopes.flag < 0) {
      EXPECT_THAT(slopes.messages, HasSubstr("RFRK_ALONG_GRADIENTS"));
      EXPECT_THAT(slopes.messages, Not(HasSubstr("stability")));
    } else {
      EXPECT_LE(system.drift(slopes.path), 1e-12) << table;
    }
    const Trajectory gradients = hold(system, h, steps, table, along_gradients);
    EXPECT_EQ(gradients.messages, "");
    EXPECT_LE(system.drift(gradients.path), 1e-14);
    EXPECT_LE(error_ratio(system, gradients, h, table), 1.1);
  }
}

TEST_P(Directions, AnOrbitInMetresAndSecondsRunsAndIsSilentOnceItHasItsScales) {
  constexpr real kDay = 86400;
  System earth = orbit(1.327e20, {147e9, 0, 0, -30300});
  const Trajectory unscaled = hold(earth, kDay, 3653, kRk4);
  ASSERT_EQ(unscaled.flag, 0);
  EXPECT_LE(earth.drift(unscaled.path), 1e-13);
  EXPECT_LE(error_ratio(earth, unscaled, kDay, kRk4), 5);
  EXPECT_THAT(unscaled.messages, HasSubstr("RFRKSetWeights"));
  EXPECT_THAT(unscaled.messages, Not(HasSubstr("stability")));

  const Context context;
  const Vector weights = AdHoc({1 / 147e9, 1 / 147e9, 1 / 30300.0, 1 / 30300.0}, {}).state(context);
  N_VProd(weights, weights, weights);
  for (const RFRKDirections directions : {RFRK_ALONG_SLOPES, RFRK_ALONG_GRADIENTS}) {
    for (const RFRKVectorPath path : {RFRK_PATH_TUNED, RFRK_PATH_PORTABLE}) {
      const Trajectory run = hold(earth, kDay, 3653, kRk4, [&](RFRK rf) {
        check(RFRKSetWeights(rf, weights));
        check(RFRKSetDirections(rf, directions));
        check(RFRKSetVectorPath(rf, path));
      });
      ASSERT_EQ(run.messages, "");
      EXPECT_LE(earth.drift(run.path), 1e-14);
      EXPECT_LE(error_ratio(earth, run, kDay, kRk4), 1);
    }
  }
}

TEST_P(Directions, AStepPastTheStabilityLimitIsBlamedInEitherDirection) {
  for (const Tuning& tuning : {Tuning(), Tuning(along_gradients)}) {
    System system = rotations(2);
    const Trajectory run = hold(system, 1.6, 100, kRk4, tuning);
    EXPECT_LT(run.flag, 0);
    EXPECT_THAT(run.messages, HasSubstr("stability limit"));
  }
  AdHoc energy = rotation();
  EXPECT_THAT(trace(energy, with(3), 100, along_gradients).messages, HasSubstr("stability limit"));
}

TEST_P(Directions, TheEnergyAndTheEntropyMoveAlongTheirGradientsToo) {
  const Tuning as_entropy = [](RFRK rf) {
    along_gradients(rf);
    hold_energy_as_entropy(rf);
  };
  for (const char* name : {"TopNearItsSeparatrix", "WeaklyDampedWave", "DrivenFromRest"}) {
    const Case& given = case_named(name);
    AdHoc problem = given.problem();
    const real h = given.step_for(2 * given.steps);
    const Path exact = exact_path(problem, h, given.steps);
    const double plain = largest_error(plain_path(problem, "RFRK_SSP_3_3", h, given.steps), exact);
    for (const Tuning& tuning : {Tuning(along_gradients), as_entropy}) {
      const Trajectory run = trace(problem, with(h, "RFRK_SSP_3_3"), given.steps, tuning);
      EXPECT_EQ(run.messages.empty(), given.name != "DrivenFromRest") << run.messages;
      EXPECT_LE(largest_error(run.path, exact),
                (given.name == "WeaklyDampedWave" ? 0.1 : 5) * plain)
          << name;
      if (given.conservative) EXPECT_LE(run.drift, 1e-14);
    }
  }
}

TEST_P(Directions, CollidingShocksKeepThePlainTablesAccuracyUnderTheirEntropy) {
  System gas = blast_waves();
  const Trajectory run = trace(gas, with(3e-5), 400, Problem::hold_entropy);
  ASSERT_EQ(run.messages, "");
  const Path exact = exact_path(gas, 3e-5, 400, 3);
  const Path plain = plain_path(gas, kRk4, 3e-5, 400);
  EXPECT_LE(largest_error(run.path, exact), 5 * largest_error(plain, exact));
  EXPECT_LE(distance(run.path.back(), exact.back()), 5 * distance(plain.back(), exact.back()));
}

TEST_P(Directions, AGeodesicKeepsItsNormAndNearlyItsAccuracy) {
  System particle = geodesic();
  const Trajectory run = trace(particle, with(1), 1000, Problem::hold_entropy);
  ASSERT_EQ(run.messages, "");
  EXPECT_LE(particle.drift(run.path), 1e-13);
  EXPECT_LE(error_ratio(particle, run, 1, kRk4), 12);
}

TEST_P(Directions, BadInputIsRefused) {
  System spins = spin_chain(64);
  Integrator run(spins, with(0.1));
  EXPECT_THROW(spins.add_invariants(run.rf()), std::runtime_error);
  EXPECT_THAT(RFRKGetLastMessage(), HasSubstr("RFRK_ALONG_GRADIENTS"));

  Integrator other(spins, {GetParam(), kRk4, 0.1, RFRK_IDT});
  EXPECT_TRUE(refused(RFRKSetDirections(other.rf(), RFRK_ALONG_GRADIENTS), ARK_ILL_INPUT,
                      "RFRK_RELAXATION_FREE"));
}

}  // namespace
}  // namespace problems
