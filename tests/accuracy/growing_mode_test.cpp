// A step just past the stability limit must not pass for a good one.
#include "support/families.hpp"

namespace sweep {
namespace {

/// The fast oscillator turns by between `low` and `high` radians in a step.
void expect_no_correction(Random& random, Front front, int order, double low, double high) {
  const double w = random.between(8, 14);
  const double h = random.between(low, high) / w;
  const double seed = random.scale(1e-5, 1e-3);
  const Model model = until(2000 * h, two_oscillators(w, seed, random.pick({0.0, 3.0, 100.0})));
  const Comparison c = both_runs(model, fixed_plan(front, order, h, any_hold(random)));
  EXPECT_FALSE(distance(c.plain.steps.back().u, model.start) < 1e6) << describe(c);
  EXPECT_EQ(c.corrected.flag, RFRK_NO_CORRECTION) << describe(c);
}

TEST(GrowingModes, FailUnderTheStepHookWhereverTheOriginIs) {
  for_seeds(24, [](Random& random) { expect_no_correction(random, Front::step_hook, 4, 2.86, 3); });
}

TEST(GrowingModes, FailUnderTheStageHookThoughOnlySomeStepsHaveNoRoot) {
  for_seeds(24,
            [](Random& random) { expect_no_correction(random, Front::stage_hook, 3, 1.82, 2); });
}

TEST(GrowingModes, OfADiffusionAreReportedSoonAfterTheySpoilTheSolution) {
  constexpr int kCells = 32;
  for_seeds(16, [](Random& random) {
    const double width = random.between(2, 5);
    const double h = random.between(0.36, 0.38);
    Model model{named("advection and diffusion", {width}),
                State(kCells),
                [](double, const double* u, double* f) {
                  for (int i = 0; i < kCells; ++i) {
                    const double left = u[(i + kCells - 1) % kCells];
                    const double right = u[(i + 1) % kCells];
                    f[i] = (left - right) / 2 + 2 * (right - 2 * u[i] + left);
                  }
                },
                {},
                300 * h};
    for (int i = 0; i < kCells; ++i) model.start[i] = std::exp(-std::pow((i - 16) / width, 2));
    const Comparison c = both_runs(model, fixed_plan(Front::stage_hook, 4, h));
    const State error = errors(model, c.corrected.steps);
    std::size_t good = 0;
    while (good < error.size() &&
           error[good] < 0.04 * std::sqrt(model.value(c.corrected.steps[good].u))) {
      ++good;
    }
    EXPECT_GE(c.corrected.first_message_step, 0) << describe(c);
    EXPECT_LE(c.corrected.first_message_step, static_cast<long>(good) + 50) << describe(c);
  });
}

}  // namespace
}  // namespace sweep
