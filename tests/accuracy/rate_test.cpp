// A correction from step ends that follows the application's rate.
#include "support/own_loop.hpp"

namespace problems {
namespace {

using testing::HasSubstr;

/// 2 <u, f>
int energy_rate(real t, N_Vector y, real* rate, void* self) {
  auto& problem = *static_cast<Problem*>(self);
  std::vector<real> slope(problem.size());
  problem.evaluate(t, data(y), slope.data());
  *rate = 0;
  for (Index i = 0; i < problem.size(); ++i) *rate += 2 * data(y)[i] * slope[i];
  return 0;
}

AdHoc damped_rotation(real damping) {
  return {{1, 0}, [damping](real, const real* u, real* f) {
            f[0] = -u[1] - damping * u[0];
            f[1] = u[0] - damping * u[1];
          }};
}

double energy_of(const std::vector<real>& u) { return u[0] * u[0] + u[1] * u[1]; }

Trajectory follow(Problem& problem, const char* table, real h, long steps, bool entropy = false) {
  OwnLoop loop(problem, table);
  check(RFRKSetRateFn(loop.rf, energy_rate));
  if (entropy) hold_energy_as_entropy(loop.rf);
  return loop.trace(h, steps);
}

TEST(Rate, AWeakLossIsFollowedFromTheFirstStepsOnWithFewCallsBeyondOneAStep) {
  for (const bool entropy : {false, true}) {
    AdHoc problem = damped_rotation(1e-3);
    const Trajectory run = follow(problem, "RFRK_SSP_3_3", 0.2, 20, entropy);
    // One at each end, and one more in steps 1 to 3, 8 and 16.
    EXPECT_EQ(problem.evaluations(), 21 + 5);
    EXPECT_EQ(run.messages, "");
    const double plain = energy_of(plain_path(problem, "RFRK_SSP_3_3", 0.2, 20).back());
    const double exact = std::exp(-8e-3);
    EXPECT_LE(std::abs(energy_of(run.path.back()) - exact), std::abs(plain - exact) / 1000);
  }
}

TEST(Rate, EachSmoothProblemOfTheSuiteKeepsThePlainTablesError) {
  for (const Case& given : safeguard_suite()) {
    AdHoc problem = given.problem();
    const long steps = 2 * given.steps;
    const real h = given.step_for(steps);
    const Path exact = exact_path(problem, h, steps, given.smooth ? 8 : 32);
    for (const char* table : {"RFRK_SSP_2_2", "RFRK_SSP_3_3", kRk4}) {
      for (const bool entropy : {false, true}) {
        const Trajectory run = follow(problem, table, h, steps, entropy);
        ASSERT_GE(run.flag, 0) << given.name << table << run.messages;
        EXPECT_LE(largest_error(run.path, exact),
                  5 * largest_error(plain_path(problem, table, h, steps), exact))
            << given.name << ' ' << table << ' ' << entropy;
      }
    }
  }
}

TEST(Rate, AStiffTransientIsLeftAlone) {
  AdHoc problem({1, 0, 1}, [](real, const real* u, real* f) {
    f[0] = -u[1];
    f[1] = u[0];
    f[2] = -1000 * u[2];
  });
  OwnLoop loop(problem, kRk4);
  ASSERT_EQ(RFRKSetRateFn(loop.rf, energy_rate), 0);
  for (int n = 1; n <= 30; ++n) {
    const real t = 0.1 * n;
    const std::vector<real> exact = {std::cos(t), std::sin(t), std::exp(-1000 * t)};
    std::copy(exact.begin(), exact.end(), data(loop.y));
    ASSERT_EQ(RFRKCorrectStep(loop.rf, t, loop.y), 0);
    EXPECT_LE(distance(loop.state(), exact), 1e-14) << n;
  }
  EXPECT_EQ(loop.log.text(), "");
}

TEST(Rate, ALossThatSwitchesOnAndOffIsFollowedWhereItIsFarBelowTheDefect) {
  for (const char* table : {"RFRK_SSP_2_2", "RFRK_SSP_3_3"}) {
    for (const real damping : {1e-9, 1e-5, 1e-2}) {
      AdHoc problem({1, 0}, [&](real t, const real* u, real* f) {
        f[0] = -u[1] - (std::sin(9 * t) > 0 ? damping : 0) * u[0];
        f[1] = u[0];
      });
      const Trajectory run = follow(problem, table, 0.1, 100);
      ASSERT_GE(run.flag, 0) << run.messages;
      const double exact = energy_of(exact_path(problem, 0.1, 100, 64).back());
      const double plain = energy_of(plain_path(problem, table, 0.1, 100).back());
      const double gain = damping < 1e-6 ? 1000 : 0.5;
      EXPECT_LE(std::abs(energy_of(run.path.back()) - exact), std::abs(plain - exact) / gain)
          << table << damping;
    }
  }
}

TEST(Rate, AProblemThatIsNotConservativeIsToldOfTheRateWhichThenServes) {
  for (const auto& [damping, h] : {std::pair{0.05, 0.1}, {0.5, 0.1}, {0.02, 1e-3}, {-0.2, 0.05}}) {
    AdHoc problem = damped_rotation(damping);
    EXPECT_THAT(OwnLoop(problem, kRk4).trace(h, 50).messages, HasSubstr("RFRKSetRateFn"))
        << damping;
    const Trajectory run = follow(problem, kRk4, h, 50);
    EXPECT_EQ(run.messages, "");
    const Path exact = exact_path(problem, h, 50);
    EXPECT_LE(largest_error(run.path, exact),
              2 * largest_error(plain_path(problem, kRk4, h, 50), exact) + 1e-14);
  }
}

TEST(Rate, AStepPastTheStabilityLimitStillFails) {
  AdHoc decay({1, 1}, [](real, const real* u, real* f) {
    f[0] = -u[0];
    f[1] = -u[1] / 100;
  });
  AdHoc wave = damped_rotation(1e-3);
  for (Problem* problem : {&decay, &wave}) {
    for (const real h : {2.9, 4.0}) {
      const Trajectory run = follow(*problem, kRk4, h, 100);
      EXPECT_EQ(run.flag, RFRK_NO_CORRECTION) << h;
      EXPECT_THAT(run.messages, HasSubstr("stability limit"));
    }
  }
}

TEST(Rate, BadInputIsRefused) {
  AdHoc problem = damped_rotation(1e-3);
  OwnLoop loop(problem, kRk4);
  const real one = 1;
  ASSERT_EQ(RFRKSetRateFn(loop.rf,
                          [](real t, N_Vector, real* rate, void*) {
                            *rate = t < 0.25 ? 0 : NAN;
                            return t > 0.15 && t < 0.25 ? 1 : 0;
                          }),
            0);
  EXPECT_EQ(loop.step(0.1), 0);
  EXPECT_TRUE(refused(loop.step(0.1), RFRK_CALLBACK_FAIL, "rate callback"));
  EXPECT_TRUE(refused(loop.step(0.1), RFRK_CALLBACK_FAIL, "rate callback"));
  EXPECT_TRUE(refused(RFRKSetTargets(loop.rf, 1, &one), ARK_ILL_INPUT, "RFRKSetRateFn(rf, NULL)"));
  EXPECT_TRUE(refused(RFRKCorrectOutput(loop.rf, 0.1, loop.y), ARK_ILL_INPUT, "no value is held"));
  EXPECT_TRUE(refused(RFRKAddInvariant(loop.rf, Problem::value_fn<0>, Problem::gradient_fn<0>),
                      ARK_ILL_INPUT, "RFRKSetEntropyFn"));
  ASSERT_EQ(RFRKSetRateFn(loop.rf, nullptr), 0);
  EXPECT_EQ(RFRKSetTargets(loop.rf, 1, &one), 0);

  const Integrator stepper(problem, {FrontEnd::stepper, kRk4, 0.1});
  EXPECT_TRUE(refused(RFRKSetRateFn(stepper.rf(), energy_rate), ARK_ILL_INPUT, "from the stages"));
}

}  // namespace
}  // namespace problems
