// Energy, mass and order, for every table and front end.
#include "support/checks.hpp"

namespace problems {
namespace {

/// ARKODE's explicit tables of order 2 or more.
std::vector<Table> arkode_tables() {
  std::vector<Table> tables;
  for (int id = ARKODE_MIN_ERK_NUM; id <= ARKODE_MAX_ERK_NUM; ++id) {
    Table table(ARKodeButcherTable_LoadERK(static_cast<ARKODE_ERKTableID>(id)));
    if (table->q >= 2) tables.push_back(std::move(table));
  }
  return tables;
}

real weight_size(ARKodeButcherTable table) {
  real sum = 0;
  for (int j = 0; j < table->stages; ++j) sum += std::abs(table->b[j]);
  return sum;
}

class Conservation : public EachFrontEnd {};
FOR_FRONT_ENDS(Conservation);

TEST_P(Conservation, OscillatorKeepsItsEnergy) {
  for (const NamedTable& table : kNamedTables) {
    Oscillator problem;
    Integrator run(problem, with(0.1, table.name));
    EXPECT_LE(energy_drift(run, problem, 1000), 1e-13) << table.name;
    EXPECT_EQ(run.skipped(), 0);
  }
}

TEST_P(Conservation, BurgersKeepsItsEnergyAndMass) {
  for (const NamedTable& table : kNamedTables) {
    Burgers problem;
    Integrator run(problem, with(0.012, table.name));
    const long double mass = problem.total(run.y());
    EXPECT_LE(energy_drift(run, problem, 1000), 1e-13) << table.name;
    EXPECT_LE(std::abs(relative_change(problem.total(run.y()), mass)), 1e-13) << table.name;
  }
}

TEST_P(Conservation, WithoutTheCorrectionEnergyDrifts) {
  Burgers problem;
  Integrator run(problem, {GetParam(), kRk4, 0.012, RFRK_NONE});
  const double drift = energy_drift(run, problem, 1000);
  EXPECT_GT(drift, 1e-5);
  EXPECT_LT(drift, 1);
}

TEST_P(Conservation, OrderIsTheTables) {
  for (const NamedTable& table : kNamedTables) {
    for (const bool burgers : {false, true}) {
      const double order = observed_order(burgers ? 0.005 : 0.1, [&](real h) {
        Oscillator oscillator;
        Burgers flow;
        Problem& problem = burgers ? static_cast<Problem&>(flow) : oscillator;
        Integrator run(problem, with(h, table.name));
        EXPECT_GE(run.stop_at(burgers ? 0.2 : 2), 0);
        return state_of(run, problem);
      });
      EXPECT_GE(order, table.order - 0.2) << table.name << (burgers ? " on Burgers" : "");
    }
  }
}

TEST_P(Conservation, EveryArkodeTableConservesToTheRoundOffOfItsWeights) {
  const std::vector<Table> tables = arkode_tables();
  ASSERT_GE(tables.size(), 15U);
  for (const Table& table : tables) {
    Burgers problem;
    Integrator run(problem, with(0.012));
    ASSERT_EQ(run.set_table(table), 0);
    // Round-off enters the defect through products of two coefficients.
    const double bound = 1e-13 * std::max(1.0, std::pow(weight_size(table) / 10, 2));
    EXPECT_LE(energy_drift(run, problem, 200), bound)
        << table->stages << " stages, order " << table->q;
    EXPECT_EQ(run.skipped(), 0);
  }
}

TEST_P(Conservation, DefaultMultipliersKeepTheErrorOfEveryArkodeTable) {
  for (const Table& table : arkode_tables()) {
    const auto error = [&](RFRKMethod method) {
      Oscillator problem;
      Integrator run(problem, {GetParam(), kRk4, 0.25, method});
      EXPECT_EQ(run.set_table(table), 0);
      EXPECT_EQ(run.step(40), 0);
      return distance(state_of(run, problem), {std::cos(10.0), std::sin(10.0)});
    };
    EXPECT_LE(error(RFRK_RELAXATION_FREE), 10 * error(RFRK_NONE) + 1e-12)
        << table->stages << " stages, order " << table->q;
  }
}

TEST_P(Conservation, PinnedEnergyHoldsForTenMillionSteps) {
  if (GetParam() == FrontEnd::ark_hook) GTEST_SKIP() << "the same code as the ERKStep hook";
  Oscillator problem;
  Integrator run(problem, with(0.3));
  ASSERT_EQ(RFRKSetConservative(run.rf(), 1), 0);
  ASSERT_GE(run.stop_at(3e6), 0);
  EXPECT_GE(run.steps(), 10'000'000);
  EXPECT_LE(std::abs(relative_change(problem.energy(run.y()), 1)), 1e-14);
}

TEST_P(Conservation, PinningKeepsTheRoundOffOfLargeWeightsFromPilingUp) {
  const std::vector<Table> tables = arkode_tables();
  const Table& heaviest = *std::max_element(tables.begin(), tables.end(), [](auto& x, auto& y) {
    return weight_size(x) < weight_size(y);
  });
  const auto drift = [&](int pinned) {
    Oscillator problem;
    Integrator run(problem, with(0.3));
    EXPECT_EQ(run.set_table(heaviest), 0);
    EXPECT_EQ(RFRKSetConservative(run.rf(), pinned), 0);
    return energy_drift(run, problem, 50'000);
  };
  EXPECT_LE(drift(1), drift(0) / 10);
}

TEST_P(Conservation, DefectsBelowAnUlpDoNotPileUp) {
  // Each step's defect is a third of an ulp, which adding to a rounded state would lose.
  AdHoc problem = rotation();
  Integrator run(problem, with(4e-3));
  EXPECT_LE(energy_drift(run, problem, 20'000), 1e-13);
}

TEST_P(Conservation, PinningLeavesASmallWaveOnALargeBackgroundAlone) {
  AdHoc problem({1e-6, 0, 1}, [](real, const real* u, real* f) {
    f[0] = -u[1];
    f[1] = u[0];
    f[2] = 1e-15;  // the background's round-off, made systematic
  });
  Integrator run(problem, with(0.1));
  ASSERT_EQ(RFRKSetConservative(run.rf(), 1), 0);
  ASSERT_EQ(run.step(2000), 0);
  EXPECT_NEAR(std::hypot(run.u()[0], run.u()[1]) / 1e-6, 1, 1e-4);
  EXPECT_EQ(run.skipped(), 0);
}

TEST_P(Conservation, DissipationIsMonotone) {
  for (const real h : {0.5, 0.7}) {
    LinearDecay problem;
    Integrator run(problem, with(h));
    for (int n = 0; n < 20; ++n) {
      const long double before = problem.energy(run.y());
      ASSERT_EQ(run.step(), 0);
      EXPECT_LT(problem.energy(run.y()), before);
    }
  }
}

TEST_P(Conservation, TheUsersMultipliersAreUsed) {
  const auto epsilon = [&](const std::vector<real>& k) {
    Oscillator problem;
    Integrator run(problem, with(0.1));
    EXPECT_EQ(RFRKSetMultipliers(run.rf(), 4, k.data()), 0);
    EXPECT_LE(energy_drift(run, problem, 100), 1e-14);
    return run.epsilon();
  };
  // To leading order epsilon is inverse to the sum of k c: -1 for the paper's, here 2 and -1/2.
  EXPECT_NEAR(epsilon({-2, 0, 0, 2}) / epsilon({1, 2, -2, -1}), -0.5, 0.01);
  EXPECT_NEAR(epsilon({1, -1, 0, 0}) / epsilon({1, 2, -2, -1}), 2, 0.02);
}

TEST_P(Conservation, BackwardStepsConserveAndRetraceTheSolution) {
  Oscillator problem;
  Integrator run(problem, with(-0.05));
  EXPECT_LE(energy_drift(run, problem, 100), 1e-14);
  EXPECT_LE(distance(state_of(run, problem), {std::cos(5.0), -std::sin(5.0)}), 1e-5);
}

TEST_P(Conservation, AResetRepinsTheEnergy) {
  for (const bool same_time : {true, false}) {
    Oscillator problem;
    Integrator run(problem, with(0.1));
    ASSERT_EQ(RFRKSetConservative(run.rf(), 1), 0);
    ASSERT_EQ(run.step(10), 0);
    N_VScale(1 + 1e-9, run.y(), run.y());
    ASSERT_EQ(run.reset(same_time ? run.t() : 7), 0);
    EXPECT_LE(energy_drift(run, problem, 100), 1e-14);
  }
}

TEST_P(Conservation, APostprocessingFunctionSeesCorrectedStatesAndMayChangeThem) {
  Oscillator problem;
  Integrator run(problem, with(0.1, "ARKODE_BOGACKI_SHAMPINE_4_2_3"));
  ASSERT_EQ(RFRKSetConservative(run.rf(), 1), 0);
  ASSERT_EQ(RFRKSetPostprocessStepFn(run.rf(),
                                     [](real t, N_Vector y, void* self) {
                                       const double energy = t < 1.05 ? 1 : 4;
                                       EXPECT_NEAR(static_cast<Problem*>(self)->energy(y), energy,
                                                   1e-14);
                                       if (std::abs(t - 1) < 0.05) N_VScale(2, y, y);
                                       return 0;
                                     }),
            0);
  ASSERT_EQ(run.step(30), 0);
  EXPECT_NEAR(problem.energy(run.y()), 4, 1e-14);
}

TEST_P(Conservation, StatisticsPrintAsATableAndAsCsv) {
  Oscillator problem;
  Integrator run(problem, with(0.1));
  ASSERT_EQ(run.step(7), 0);
  const Capture table;
  const Capture csv;
  ASSERT_EQ(RFRKPrintAllStats(run.rf(), table, SUN_OUTPUTFORMAT_TABLE), 0);
  ASSERT_EQ(RFRKPrintAllStats(run.rf(), csv, SUN_OUTPUTFORMAT_CSV), 0);
  EXPECT_THAT(table.text(), testing::ContainsRegex("\nCorrected steps += 7\n"));
  EXPECT_THAT(csv.text(), testing::HasSubstr(",Corrected steps,7,Skipped steps,0,"));
  EXPECT_EQ(csv.count("\n"), 1);
  EXPECT_EQ(csv.count(","), 2 * table.count("\n") - 1);
}

}  // namespace
}  // namespace problems
