// RFRKCreate and RFRKCorrectStep: the correction from step ends alone.
#include <numeric>

#include "support/own_loop.hpp"
#include "support/systems.hpp"

namespace problems {
namespace {

using testing::HasSubstr;

double total(const std::vector<real>& u) { return std::accumulate(u.begin(), u.end(), 0.0); }

/// A Lotka-Volterra ring. It keeps the sum of its entries, and that of their logarithms.
System ring() {
  const auto slope = [](real, const real* u, real* f) {
    for (int i = 0; i < 5; ++i) f[i] = u[i] * (u[(i + 1) % 5] - u[(i + 4) % 5]);
  };
  const auto logarithms = [](const real* u) { return std::log(u[0] * u[1] * u[2] * u[3] * u[4]); };
  const auto its_gradient = [](const real* u, real* g) {
    for (int i = 0; i < 5; ++i) g[i] = 1 / u[i];
  };
  const auto pairs = [](const real* u) {
    real sum = 0;
    for (int i = 0; i < 5; ++i) sum += u[i] * u[(i + 2) % 5];
    return sum;
  };
  const auto pairs_gradient = [](const real* u, real* g) {
    for (int i = 0; i < 5; ++i) g[i] = u[(i + 2) % 5] + u[(i + 3) % 5];
  };
  return {{1, 2, 0.5, 1.5, 0.8}, slope, {{logarithms, its_gradient}, {pairs, pairs_gradient}}};
}

TEST(OwnLoop, HoldsEachConservativeProblemWithThePlainTablesErrorAndOrder) {
  for (const Case& given : safeguard_suite()) {
    if (!given.conservative) continue;
    AdHoc problem = given.problem();
    const Path exact = exact_path(problem, given.step_for(8 * given.steps), 8 * given.steps);
    for (const NamedTable& table : {kNamedTables[0], kNamedTables[1], kNamedTables[2]}) {
      for (const bool entropy : {false, true}) {
        SCOPED_TRACE(given.name + ", " + table.name + (entropy ? ", as an entropy" : ""));
        std::vector<double> errors;
        double plain = 0;
        for (const long steps : {2 * given.steps, 8 * given.steps}) {
          OwnLoop loop(problem, table.name);
          if (entropy) hold_energy_as_entropy(loop.rf);
          const Trajectory run = loop.trace(given.step_for(steps), steps);
          EXPECT_EQ(run.messages, "");
          EXPECT_LE(run.drift, 1e-13);
          errors.push_back(largest_error(run.path, exact));
          plain =
              largest_error(plain_path(problem, table.name, given.step_for(steps), steps), exact);
          EXPECT_LE(errors.back(), 5 * plain) << steps;
        }
        // An advantage over the plain table may shrink with the step.
        if (errors[1] > plain) EXPECT_GE(std::log2(errors[0] / errors[1]) / 2, table.order - 0.3);
      }
    }
  }
}

TEST(OwnLoop, KeepsLinearInvariantsOverUnevenStepsAndSlivers) {
  for (const RFRKVectorPath path : {RFRK_PATH_TUNED, RFRK_PATH_PORTABLE}) {
    Burgers problem(50);
    OwnLoop loop(problem, "RFRK_SSP_3_3");
    ASSERT_EQ(RFRKSetVectorPath(loop.rf, path), 0);
    const double mass = total(loop.state());
    const Trajectory run = loop.trace(
        0.005, 200, [](long n) { return n % 7 == 3 ? 1e-9 : 1 + std::sin(real(n)) / 2; });
    EXPECT_EQ(run.messages, "");
    EXPECT_LE(run.drift, 1e-14);
    for (const auto& u : run.path) EXPECT_NEAR(total(u), mass, 1e-13);
  }
}

TEST(OwnLoop, AMethodOfOrderOneIsHeldFromItsFirstStepAndRepaysTheLinearInvariants) {
  for (const bool entropy : {false, true}) {
    AdHoc problem({1, 0, 0.5}, [](real, const real* u, real* f) {
      for (int i = 0; i < 3; ++i) f[i] = u[(i + 1) % 3] - u[(i + 2) % 3];
    });
    OwnLoop loop(problem, "Euler");
    if (entropy) hold_energy_as_entropy(loop.rf);
    const Trajectory run = loop.trace(0.01, 300);
    EXPECT_EQ(run.messages, "");
    EXPECT_LE(run.drift, 1e-14);
    for (std::size_t n = 1; n < run.path.size(); ++n) EXPECT_NEAR(total(run.path[n]), 1.5, 1e-14);
    EXPECT_LE(largest_error(run.path, exact_path(problem, 0.01, 300)), 0.01);
  }
}

TEST(OwnLoop, HoldsSeveralInvariantsInEitherDirection) {
  for (const RFRKDirections directions : {RFRK_ALONG_SLOPES, RFRK_ALONG_GRADIENTS}) {
    for (System system : {ring(), orbit(1, {0.5, 0, 0, std::sqrt(3.0)})}) {
      const Path exact = exact_path(system, 0.01, 1000);
      for (const NamedTable& table : {kNamedTables[1], kNamedTables[2]}) {
        SCOPED_TRACE(testing::Message() << table.name << directions << system.size());
        std::vector<double> errors;
        for (const int steps : {500, 1000}) {
          OwnLoop loop(system, table.name);
          ASSERT_EQ(RFRKSetDirections(loop.rf, directions), 0);
          system.add_invariants(loop.rf);
          const Trajectory run = loop.trace(10.0 / steps, steps);
          EXPECT_EQ(run.messages, "");
          EXPECT_LE(system.drift(run.path), 1e-13);
          errors.push_back(largest_error(run.path, exact));
          const Path plain = plain_path(system, table.name, 10.0 / steps, steps);
          EXPECT_LE(errors.back(), 5 * largest_error(plain, exact));
          if (system.size() == 5 && directions == RFRK_ALONG_SLOPES) {
            EXPECT_NEAR(total(run.path.back()), 5.8, 1e-13);
          }
        }
        EXPECT_GE(std::log2(errors[0] / errors[1]), table.order - 0.3);
      }
    }
  }
}

TEST(OwnLoop, TakesAnyInnerProduct) {
  AdHoc problem({1, 0.6, 0, 0.8}, [](real, const real* u, real* f) {
    const std::array<real, 4> rates = {u[1], u[0] + u[2] / 2, -u[1] / 2, 0};
    std::copy(rates.begin(), rates.end(), f);
  });
  const auto minkowski = [](N_Vector x, N_Vector y, real* result, void*) {
    *result = N_VDotProd(x, y) - 2 * data(x)[0] * data(y)[0];
    return 0;
  };
  OwnLoop loop(problem, kRk4);
  ASSERT_EQ(RFRKSetDotProdFn(loop.rf, minkowski, nullptr), 0);
  const Trajectory run = loop.trace(0.05, 60);
  EXPECT_EQ(run.messages, "");
  for (const auto& u : run.path) {
    EXPECT_NEAR(u[1] * u[1] + u[2] * u[2] + u[3] * u[3], u[0] * u[0], 1e-14 * u[0] * u[0]);
  }
  const Path exact = exact_path(problem, 0.05, 60);
  EXPECT_LE(largest_error(run.path, exact),
            5 * largest_error(plain_path(problem, kRk4, 0.05, 60), exact));
}

TEST(OwnLoop, AStartAtEveryStepCostsNoOrder) {
  const auto solve = [](real h) {
    Oscillator problem;
    OwnLoop loop(problem, "RFRK_SSP_3_3");
    while (loop.t < 2 - h / 2) {
      check(RFRKReInit(loop.rf, nullptr, loop.t, loop.y));
      check(loop.step(h));
    }
    EXPECT_NEAR(problem.energy(loop.y), 1, 1e-13);
    return loop.state();
  };
  EXPECT_GE(observed_order(0.1, solve), 2.7);
}

TEST(OwnLoop, AReplacedStateIsHeldAtItsOwnValueOnceItIsAnnounced) {
  Oscillator problem;
  OwnLoop loop(problem, kRk4);
  ASSERT_EQ(loop.trace(0.1, 5).flag, 0);
  N_VScale(2, loop.y, loop.y);
  const Trajectory unannounced = loop.trace(0.1, 20);
  EXPECT_EQ(unannounced.flag, RFRK_NO_CORRECTION);
  EXPECT_THAT(unannounced.messages, HasSubstr("RFRKReInit"));
  ASSERT_EQ(RFRKReInit(loop.rf, nullptr, loop.t, loop.y), 0);
  EXPECT_LE(loop.trace(0.1, 20).drift, 1e-15);
  EXPECT_NEAR(problem.energy(loop.y), 4, 1e-5);
}

TEST(OwnLoop, AStepPastTheStabilityLimitFails) {
  for (const real amplitude : {1.0, 1e-6}) {
    for (const real h : {2.85, 3.0, 6.0}) {
      for (const RFRKDirections directions : {RFRK_ALONG_SLOPES, RFRK_ALONG_GRADIENTS}) {
        AdHoc problem({amplitude, 0, 1, 0}, [](real, const real* u, real* f) {
          const std::array<real, 4> rates = {-u[1], u[0], -u[3] / 100, u[2] / 100};
          std::copy(rates.begin(), rates.end(), f);
        });
        OwnLoop loop(problem, kRk4);
        ASSERT_EQ(RFRKSetDirections(loop.rf, directions), 0);
        EXPECT_TRUE(failed(loop.trace(h, 400).flag, loop.rf, RFRK_NO_CORRECTION, "stability limit"))
            << amplitude << ' ' << h << ' ' << directions;
      }
    }
  }
}

/// A solver's tolerance pushes the state outward by a little, also when it has come to rest.
TEST(OwnLoop, ASolutionThatComesToRestIsStillHeld) {
  AdHoc problem({1, 1e-3, 0}, [](real, const real* u, real* f) {
    f[0] = -u[0] * u[2] - u[1];
    f[1] = u[0] - u[1] * u[2];
    f[2] = u[0] * u[0] + u[1] * u[1];
  });
  OwnLoop loop(problem, kRk4);
  const long double energy = problem.energy(loop.y);
  for (int n = 0; n < 400; ++n) {
    loop.advance(0.1);
    data(loop.y)[n % 2] += 1e-9;
    N_VScale(1 + 1e-9 * std::sin(n), loop.y, loop.y);
    ASSERT_EQ(RFRKCorrectStep(loop.rf, loop.t, loop.y), 0) << n;
    EXPECT_NEAR(problem.energy(loop.y), energy, 1e-14) << n;
  }
  EXPECT_LE(distance(loop.state(), exact_path(problem, 0.1, 400).back()), 1e-7);
}

TEST(OwnLoop, InvariantsThatTheIncrementsCannotReachAreHeldWithAWarningThatNamesTheGradients) {
  for (const RFRKDirections directions : {RFRK_ALONG_SLOPES, RFRK_ALONG_GRADIENTS}) {
    System system = rotations(16);
    OwnLoop loop(system, "RFRK_SSP_3_3");
    ASSERT_EQ(RFRKSetDirections(loop.rf, directions), 0);
    system.add_invariants(loop.rf);
    const Trajectory run = loop.trace(0.005, 80);
    EXPECT_LE(system.drift(run.path), 1e-13);
    EXPECT_EQ(loop.log.count("RFRK_ALONG_GRADIENTS"), directions == RFRK_ALONG_SLOPES ? 1 : 0);
    const Path exact = exact_path(system, 0.005, 80);
    EXPECT_LE(largest_error(run.path, exact),
              largest_error(plain_path(system, "RFRK_SSP_3_3", 0.005, 80), exact));
  }
}

TEST(OwnLoop, ASteadyStateAndTinyStepsAreSilent) {
  AdHoc still({1, 2}, [](real, const real*, real* f) { f[0] = f[1] = 0; });
  AdHoc nothing({0, 0}, [](real, const real*, real* f) { f[0] = f[1] = 0; });
  AdHoc turning = rotation();
  for (Problem* problem : {&still, &nothing, &turning}) {
    OwnLoop loop(*problem, kRk4);
    const Trajectory run = loop.trace(1e-9, 2000);
    EXPECT_EQ(run.messages, "");
    EXPECT_LE(largest_error(run.path, plain_path(*problem, kRk4, 1e-9, 2000)), 1e-12);
  }
}

TEST(OwnLoop, BadInputIsRefusedAndTheLoopGoesOn) {
  Oscillator problem;
  OwnLoop loop(problem, kRk4);
  ASSERT_EQ(loop.step(0.1), 0);
  EXPECT_TRUE(refused(RFRKCorrectStep(loop.rf, 0.1, loop.y), ARK_ILL_INPUT, "RFRKReInit"));
  EXPECT_TRUE(refused(RFRKCorrectStep(loop.rf, 0, loop.y), ARK_ILL_INPUT, "RFRKReInit"));
  EXPECT_TRUE(refused(RFRKCorrectStep(loop.rf, 1, nullptr), ARK_ILL_INPUT, "NULL"));
  const Vector longer = AdHoc({1, 2, 3}, {}).state(loop.context);
  EXPECT_TRUE(refused(RFRKCorrectStep(loop.rf, 1, longer), ARK_ILL_INPUT, "another length"));
  const Vector broken = AdHoc({NAN, 0}, {}).state(loop.context);
  EXPECT_TRUE(refused(RFRKCorrectStep(loop.rf, 1, broken), ARK_RHSFUNC_FAIL, "not finite"));
  EXPECT_TRUE(refused(RFRKReInit(loop.rf, Problem::rhs, 0, loop.y), ARK_ILL_INPUT, "pass NULL"));
  EXPECT_TRUE(refused(RFRKSetMethod(loop.rf, RFRK_IDT), ARK_ILL_INPUT, "RFRKStep"));
  EXPECT_TRUE(refused(RFRKSetConservative(loop.rf, 0), ARK_ILL_INPUT, "RFRKSetRateFn"));
  const Integrator stepper(problem, {FrontEnd::stepper, kRk4, 0.1});
  EXPECT_TRUE(refused(RFRKCorrectStep(stepper.rf(), 1, loop.y), ARK_ILL_INPUT, "RFRKCreate"));
  RFRK none = loop.rf;
  EXPECT_TRUE(refused(RFRKCreate(0, nullptr, &none), ARK_ILL_INPUT, "NULL"));
  EXPECT_EQ(none, nullptr);
  EXPECT_LE(loop.trace(0.1, 10).drift, 1e-15);

  ASSERT_EQ(RFRKReInit(loop.rf, nullptr, 0, longer), 0);
  data(longer)[0] = 2.001;
  data(longer)[1] = 1;
  ASSERT_EQ(RFRKCorrectStep(loop.rf, 1, longer), 0);
  EXPECT_NEAR(N_VDotProd(longer, longer), 14, 1e-14);
}

TEST(OwnLoopConstraints, DeclaredOnesHoldBackAMoveThatChangesASign) {
  for (const int declared : {0, 1}) {
    AdHoc problem({1, 0, 0.01}, nullptr);
    const Context context;
    const Vector y = problem.state(context);
    RFRK rf = nullptr;
    ASSERT_EQ(RFRKCreate(0, y, &rf), 0);
    const Hook loop(rf);
    ASSERT_EQ(RFRKSetErrFile(rf, nullptr), 0);
    ASSERT_EQ(RFRKSetConstrained(rf, declared), 0);
    // The last entry comes down to nearly zero in a step that gains a little energy.
    for (const int n : {1, 2}) {
      const real radius = n == 1 ? 1 : 1.0003;
      data(y)[0] = radius * std::cos(0.1 * n);
      data(y)[1] = radius * std::sin(0.1 * n);
      if (n == 2) data(y)[2] = 1e-12;
      ASSERT_EQ(RFRKCorrectStep(rf, 0.1 * n, y), 0);
    }
    EXPECT_NE(data(y)[2], 0);
    EXPECT_EQ(data(y)[2] > 0, declared == 1);
  }
}

}  // namespace
}  // namespace problems
