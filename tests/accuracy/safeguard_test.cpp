// The safeguard: a correction that never costs accuracy.
#include <random>

#include "problems/multirate.hpp"
#include "support/trajectory.hpp"

namespace problems {
namespace {

const std::array<NamedTable, 3> kTables = {kNamedTables[1], kNamedTables[2], kNamedTables[3]};

/// Below this, an error is the reference's or rounding's.
constexpr double kRoundOff = 1e-12;

struct Variant {
  const char* name;
  FrontEnd front_end;
  Tuning tuning;
};

const std::array<Variant, 4> kVariants = {
    {{"RFRKStep", FrontEnd::stepper, {}},
     {"portable", FrontEnd::stepper, [](RFRK rf) { RFRKSetVectorPath(rf, RFRK_PATH_PORTABLE); }},
     {"stage hook", FrontEnd::erk_hook, {}},
     {"entropy", FrontEnd::stepper, hold_energy_as_entropy}}};

class Suite : public testing::TestWithParam<Case> {};
INSTANTIATE_TEST_SUITE_P(, Suite, testing::ValuesIn(safeguard_suite()),
                         [](const auto& info) { return info.param.name; });

TEST_P(Suite, KeepsThePlainTablesErrorAndOrder) {
  const Case& given = GetParam();
  AdHoc problem = given.problem();
  const Path exact =
      exact_path(problem, given.step_for(4 * given.steps), 4 * given.steps, given.smooth ? 6 : 32);
  for (const NamedTable& table : kTables) {
    std::array<double, 3> plain{};
    for (int i = 0; i < 3; ++i) {
      const long steps = given.steps << i;
      plain[i] =
          largest_error(plain_path(problem, table.name, given.step_for(steps), steps), exact);
    }
    for (const Variant& variant : kVariants) {
      SCOPED_TRACE(std::string(table.name) + ", " + variant.name);
      std::array<double, 3> errors{};
      for (int i = 0; i < 3; ++i) {
        const long steps = given.steps << i;
        const Config config{variant.front_end, table.name, given.step_for(steps)};
        const Trajectory run = trace(problem, config, steps, variant.tuning);
        ASSERT_GE(run.flag, 0) << run.messages;
        errors[i] = largest_error(run.path, exact);
        EXPECT_LE(errors[i], 5 * plain[i] + kRoundOff) << steps;
        if (!given.conservative) continue;
        EXPECT_LE(run.drift, 1e-13) << steps;
        EXPECT_EQ(run.skipped, 0) << steps;
        EXPECT_EQ(run.messages, "");
      }
      if (!given.smooth || errors[2] < kRoundOff) continue;
      const double order = std::min<double>(table.order, std::log2(plain[0] / plain[2]) / 2);
      EXPECT_GE(std::log2(errors[0] / errors[2]) / 2, order - 0.3);
    }
  }
}

class Safeguard : public EachFrontEnd {
 protected:
  struct Comparison {
    Trajectory run;
    double ratio;  ///< of the largest errors, to the plain table's
  };

  static Comparison compare(Problem& problem, real end, long steps, const std::string& table = kRk4,
                            const Tuning& tuning = {}) {
    const real h = end / static_cast<real>(steps);
    const Path exact = exact_path(problem, h, steps);
    Trajectory run = trace(problem, with(h, table), steps, tuning);
    EXPECT_GE(run.flag, 0) << run.messages;
    const double plain = largest_error(plain_path(problem, table, h, steps), exact);
    const double ratio = largest_error(run.path, exact) / plain;
    return {std::move(run), ratio};
  }

  static Comparison compare(const std::string& name, long steps, const std::string& table = kRk4,
                            const Tuning& tuning = {}) {
    AdHoc problem = case_named(name).problem();
    return compare(problem, case_named(name).end, steps, table, tuning);
  }

  static void switch_off(RFRK rf) { check(RFRKSetSafeguard(rf, 0)); }
};
FOR_FRONT_ENDS(Safeguard);

TEST_P(Safeguard, ADrivenProblemKeepsTheDigitsThatThePapersFormulaLoses) {
  for (const auto& [name, steps] : {std::pair{"ForcedDecay", 1600}, {"SlowBesideFast", 400}}) {
    const Comparison guarded = compare(name, steps);
    EXPECT_LE(guarded.ratio, 1.5) << name;
    EXPECT_GT(guarded.run.left_alone, 0);
    EXPECT_THAT(guarded.run.messages, testing::HasSubstr("the energy is not conserved"));
    const Comparison paper = compare(name, steps, kRk4, switch_off);
    EXPECT_GT(paper.ratio, 100) << name;
    EXPECT_EQ(paper.run.left_alone + paper.run.redirected, 0);
  }
}

TEST_P(Safeguard, AConservativeProblemIsRedirectedThroughAZeroOfItsSlope) {
  for (const int pinned : {0, 1}) {
    const Tuning pin = [&](RFRK rf) { check(RFRKSetConservative(rf, pinned)); };
    for (const Comparison& result :
         {compare("TurningToAndFro", 1600, "RFRK_SSP_3_3", pin),
          compare("TurningFromRest", 80, kRk4, pin), compare("TurningFromRest", 320, kRk4, pin)}) {
      EXPECT_LE(result.ratio, 1.1);
      EXPECT_LE(result.run.drift, 2e-14);
      EXPECT_GT(result.run.redirected, 0);
      EXPECT_EQ(result.run.left_alone + result.run.skipped, 0);
    }
  }
}

TEST_P(Safeguard, ARotationThatSwitchesItsDirectionIsHeldInEveryStep) {
  AdHoc problem = rotation([](real t) { return std::sin(3 * t) > 0 ? 1.0 : -1.0; });
  for (const NamedTable& table : kTables) {
    const Trajectory run = trace(problem, with(0.037, table.name), 400);
    EXPECT_LE(run.drift, 1e-14) << table.name;
    EXPECT_EQ(run.messages, "");
  }
}

TEST_P(Safeguard, AnOrdinaryStepIsThePapers) {
  Oscillator problem;
  const Trajectory guarded = trace(problem, with(0.1), 100);
  EXPECT_EQ(guarded.path, trace(problem, with(0.1), 100, switch_off).path);
  EXPECT_EQ(guarded.redirected + guarded.left_alone, 0);
}

TEST_P(Safeguard, AWeaklyDampedWaveKeepsItsGain) {
  EXPECT_LE(compare("WeaklyDampedWave", 200, "RFRK_SSP_3_3").ratio, 0.05);
}

TEST_P(Safeguard, ARedirectedMoveKeepsLinearInvariants) {
  AdHoc problem({1, 0, 0.5}, [](real t, const real* u, real* f) {
    for (int i = 0; i < 3; ++i) f[i] = std::sin(t) * (u[(i + 1) % 3] - u[(i + 2) % 3]);
  });
  const Trajectory run = trace(problem, with(0.05, "RFRK_SSP_3_3"), 200);
  ASSERT_GT(run.redirected, 0);
  for (const auto& u : run.path) EXPECT_NEAR(u[0] + u[1] + u[2], 1.5, 1e-14);
}

TEST_P(Safeguard, DryFrictionRunsOnWithoutAGainBeyondThePlainTables) {
  AdHoc problem = case_named("DryFriction").problem();
  const auto largest_gain = [](const Path& path) {
    double gain = 0;
    for (std::size_t n = 1; n < path.size(); ++n) {
      const auto energy = [&](std::size_t i) { return std::hypot(path[i][0], path[i][1]); };
      gain = std::max(gain, energy(n) - energy(n - 1));
    }
    return gain;
  };
  const Trajectory run = trace(problem, with(0.01), 3000);
  ASSERT_GE(run.flag, 0) << run.messages;
  EXPECT_LE(largest_gain(run.path), largest_gain(plain_path(problem, kRk4, 0.01, 3000)) + 1e-15);
  const Trajectory stepper = trace(problem, {FrontEnd::stepper, kRk4, 0.01}, 3000);
  EXPECT_LE(largest_error(run.path, stepper.path), 1e-9);
}

TEST_P(Safeguard, AGrowingModeIsNotHiddenHoweverSmallItStarts) {
  for (const auto& [table, limit] :
       {std::pair{"RFRK_SSP_3_3", 1.733}, {kRk4, 2.829}, {"RFRK_SSP_10_4", 4.93}}) {
    for (const real amplitude : {1e-2, 1e-5, 1e-10}) {
      for (const real damping : {0.0, 0.01}) {
        AdHoc problem({amplitude, 0, 1, 0}, [&](real, const real* u, real* f) {
          f[0] = -u[1] - damping * u[0];
          f[1] = u[0] - damping * u[1];
          f[2] = -u[3] / 100;
          f[3] = u[2] / 100;
        });
        for (const Tuning& tuning : {Tuning(), Tuning(hold_energy_as_entropy)}) {
          const Trajectory run = trace(problem, with(2 * limit, table), 100, tuning);
          EXPECT_EQ(run.flag, is_hook() ? rfrk::compat::kStepRefused : RFRK_NO_CORRECTION)
              << table << ' ' << amplitude << ' ' << damping;
          EXPECT_THAT(run.messages, testing::HasSubstr("stability limit"));
        }
      }
    }
  }
}

TEST_P(Safeguard, ANullVectorIsHeldInMinkowskisProduct) {
  AdHoc problem({1, 0.6, 0, 0.8}, [](real, const real* u, real* f) {
    f[0] = u[1];
    f[1] = u[0] + u[2] / 2;
    f[2] = -u[1] / 2;
    f[3] = 0;
  });
  const auto minkowski = [](N_Vector x, N_Vector y, real* result, void*) {
    *result = N_VDotProd(x, y) - 2 * data(x)[0] * data(y)[0];
    return 0;
  };
  const auto [run, ratio] = compare(problem, 5, 100, kRk4, [&](RFRK rf) {
    check(RFRKSetDotProdFn(rf, minkowski, nullptr));
    check(RFRKSetConservative(rf, 1));
  });
  EXPECT_LE(ratio, 5);
  EXPECT_EQ(run.messages, "");
  for (const auto& u : run.path) {
    EXPECT_NEAR(u[1] * u[1] + u[2] * u[2] + u[3] * u[3], u[0] * u[0], 1e-14 * u[0] * u[0]);
  }
}

TEST_P(Safeguard, TheStatisticsPrintTheCounts) {
  AdHoc problem = case_named("ForcedDecay").problem();
  Integrator run(problem, with(0.1));
  ASSERT_EQ(run.step(100), 0);
  long left_alone = 0;
  ASSERT_EQ(RFRKGetNumGuardedSteps(run.rf(), nullptr, &left_alone), 0);
  ASSERT_GT(left_alone, 0);
  const Capture csv;
  ASSERT_EQ(RFRKPrintAllStats(run.rf(), csv, SUN_OUTPUTFORMAT_CSV), 0);
  EXPECT_THAT(csv.text(), testing::HasSubstr("Steps left alone," + std::to_string(left_alone)));
  EXPECT_THAT(csv.text(),
              testing::HasSubstr("Corrected steps," + std::to_string(100 - left_alone)));
}

/// The slope of the two-rate problem, in one of its entries.
template <int Entry>
int one_rate(real t, N_Vector y, N_Vector f, void* /*user_data*/) {
  case_named("TwoRates").slope(t, data(y), data(f));
  data(f)[1 - Entry] = 0;
  return 0;
}

TEST(SafeguardInside, ADrivenMultirateProblemKeepsThePlainInnerSteppersError) {
  const Context context;
  const auto largest_error_with = [&](const Multirate::Setup& setup, RFRKMethod method) {
    const Vector y = case_named("TwoRates").problem().state(context);
    Multirate run(setup, y, context);
    RFRK inner = nullptr;
    check(RFRKStepGetCorrection(run.rfrk_fast, &inner));
    check(RFRKSetMethod(inner, method));
    double error = 0;
    for (int n = 1; n <= 20; ++n) {
      const real t = 0.1 * n;
      check(run.advance_to(t, y));
      error = std::max(error, distance({data(y), data(y) + 2}, {std::sqrt(1 + std::cos(t) / 2),
                                                                std::sqrt(2 + std::cos(20 * t))}));
    }
    return error;
  };
  for (const ARKODE_MRITableID table : {ARKODE_MIS_KW3, ARKODE_MRI_GARK_ERK45a}) {
    for (const real slow_step : {0.02, 0.005}) {
      for (const real ratio : {2.0, 20.0}) {
        Multirate::Setup setup{one_rate<0>, nullptr, one_rate<1>};
        setup.slow_step = slow_step;
        setup.fast_step = slow_step / ratio;
        setup.table = table;
        EXPECT_LE(largest_error_with(setup, RFRK_RELAXATION_FREE),
                  2 * largest_error_with(setup, RFRK_NONE))
            << table << ' ' << slow_step << ' ' << ratio;
      }
    }
  }
}

/// u' = (S - D) u + a sin(w t + p), with S skew and D diagonal, from rest or not.
TEST_P(Safeguard, RandomDrivenSystemsStayNearThePlainTablesError) {
  for (int seed = 0; seed < 60; ++seed) {
    std::mt19937 engine(seed);
    const auto between = [&](real low, real high) {
      return low + (high - low) * std::ldexp(engine(), -32);
    };
    const int n = 1 + seed % 5;
    const real scale = std::pow(10.0, between(-6, 6));
    const real damping = std::pow(10.0, between(-3, 0.3));
    std::vector<real> start(n);
    std::vector<real> force(n);
    std::vector<real> phase(n);
    std::vector<real> matrix(static_cast<std::size_t>(n) * n);
    for (int i = 0; i < n; ++i) {
      start[i] = seed % 3 == 0 ? 0 : scale * between(-1, 1);
      force[i] = scale * between(-1, 1);
      phase[i] = seed % 2 == 0 ? 0 : between(0, 6);
      matrix[i * n + i] = -damping * between(0.1, 1);
      for (int j = 0; j < i; ++j) matrix[j * n + i] = -(matrix[i * n + j] = between(-1, 1));
    }
    const real frequency = between(0.3, 3);
    AdHoc problem(start, [&](real t, const real* u, real* f) {
      for (int i = 0; i < n; ++i) {
        f[i] = force[i] * std::sin(frequency * t + phase[i]);
        for (int j = 0; j < n; ++j) f[i] += matrix[i * n + j] * u[j];
      }
    });
    const NamedTable& table = kTables[seed / 5 % 3];
    EXPECT_LE(compare(problem, 10, 150, table.name).ratio, 5) << "seed " << seed << table.name;
  }
}

}  // namespace
}  // namespace problems
