// Roots under RFRKEvolve, with a Reset at each.
#include <random>

#include "support/either_hook.hpp"

namespace problems {
namespace {

class Events : public EitherHook {
 protected:
  struct Tally {
    int roots = 0;
    double drift = 0;
    double error = 0;
  };

  /// A rotation, with a root wherever its first entry is `level`. The event scales the state.
  Tally follow(real h, const char* table, real at, bool corrected, real factor = 1) {
    static real level = 0;
    level = at;
    AdHoc problem = rotation();
    Integrator& run = start(problem, h, table);
    check(corrected ? RFRKSetConservative(rf, 1) : RFRKSetMethod(rf, RFRK_NONE));
    const ARKRootFn crossing = [](real, N_Vector y, real* g, void*) {
      return *g = data(y)[0] - level, 0;
    };
    check(ERK(RootInit, run.memory(), 1, crossing));
    Tally tally;
    real radius = 1;
    while (tally.roots < 100) {
      check(ERK(SetStopTime, run.memory(), kEnd));
      if (check(RFRKEvolve(rf, kEnd + 1, run.y(), &t, ARK_NORMAL)) != ARK_ROOT_RETURN) break;
      ++tally.roots;
      N_VScale(factor, run.y(), run.y());
      radius *= factor;
      level *= factor;
      check(run.reset(t));
    }
    tally.drift = std::abs(relative_change(problem.energy(run.y()), radius * radius));
    tally.error = distance(state_of(run, problem), {radius * std::cos(t), radius * std::sin(t)});
    return tally;
  }

  static constexpr real kEnd = 30;
};
FOR_EITHER_HOOK(Events);

TEST_P(Events, EachFiresOnceAndTheEnergyOutlivesThem) {
  std::mt19937 random(5);
  for (const char* table : {kFsal, "ARKODE_ZONNEVELD_5_3_4", "ARKODE_DORMAND_PRINCE_7_4_5"}) {
    for (int trial = 0; trial < 9; ++trial) {
      const real h = std::array{0.1, 0.0, 0.23}[trial % 3];
      const real level = trial < 3 ? 0.5 : 0.3 + static_cast<real>(random() % 600) / 1000;
      SCOPED_TRACE(testing::Message() << table << ", h = " << h << ", level " << level);
      const Tally plain = follow(h, table, level, false);
      const Tally held = follow(h, table, level, true);
      EXPECT_EQ(held.roots, plain.roots);
      EXPECT_EQ(held.roots, kEnd > 10 * kPi - std::acos(level) ? 10 : 9);
      EXPECT_LE(held.drift, 1e-14);
      EXPECT_LE(held.error, 5 * plain.error);
    }
  }
  EXPECT_EQ(messages.text(), "");
}

TEST_P(Events, OneThatChangesTheEnergyKeepsItsChange) {
  for (const real factor : {0.5, 1.0005}) {
    const Tally plain = follow(0.1, kRk4, 0.5, false, factor);
    const Tally held = follow(0.1, kRk4, 0.5, true, factor);
    EXPECT_EQ(held.roots, plain.roots);
    // Each new value is off by the interpolant's error, as in a plain run.
    EXPECT_LE(held.drift, 2 * plain.drift);
    EXPECT_LE(held.error, 5 * plain.error);
  }
}

TEST_P(Events, AnEntropyOutlivesThemToo) {
  Pendulum problem(1);
  Integrator& run = start(problem, 0.1, kFsal);
  Problem::hold_entropy(rf);
  ASSERT_EQ(RFRKSetConservative(rf, 1), 0);
  const real energy = problem.value(0, run.u());
  const ARKRootFn bottom = [](real, N_Vector y, real* g, void*) { return *g = data(y)[0], 0; };
  ASSERT_EQ(ERK(RootInit, run.memory(), 1, bottom), 0);
  const real quarter = std::comp_ellint_1(std::sin(0.5));
  for (int n = 0; n < 10; ++n) {
    ASSERT_EQ(RFRKEvolve(rf, 100, run.y(), &t, ARK_NORMAL), ARK_ROOT_RETURN);
    EXPECT_NEAR(t, (2 * n + 1) * quarter, 2e-3);
    ASSERT_EQ(run.reset(t), 0);
  }
  ASSERT_EQ(run.step(3), 0);
  EXPECT_NEAR(problem.value(0, run.u()), energy, 1e-14);
}

}  // namespace
}  // namespace problems
