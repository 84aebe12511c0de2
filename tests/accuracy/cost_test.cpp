// What measuring the problem's own rate costs in evaluations of the right-hand side.
#include "support/families.hpp"

namespace sweep {
namespace {

constexpr double kSteps = 1000;

Comparison counted_run(Random& random, const Model& model) {
  const Front front = random.pick({Front::step_hook, Front::step_hook, Front::loop});
  const int order = random.integer(2, 5);
  const double h = random.between(0.02, 0.05) * (order - 1) / model.pace;
  return both_runs(until(kSteps * h, model), fixed_plan(front, order, h));
}

TEST(Cost, AConservativeProblemTakesAtMostThreePercentMore) {
  for_seeds(24, [](Random& random) {
    const Comparison c = counted_run(random, random_conservative_model(random));
    ASSERT_TRUE(finishes(c));
    EXPECT_LE(100 * c.corrected.evaluations, 103 * c.plain.evaluations) << describe(c);
  });
}

TEST(Cost, AWeakLossTakesAtMostFiveMoreInFourSteps) {
  for_seeds(12, [](Random& random) {
    const Comparison c = counted_run(random, lattice_wave(random, 12, random.scale(1e-5, 1e-2)));
    ASSERT_TRUE(finishes(c));
    const double loss = c.model.value(c.model.start) - c.model.value(c.corrected.steps.back().u);
    EXPECT_GT(loss, 1e-4) << describe(c);
    EXPECT_LE(c.corrected.evaluations - c.plain.evaluations, std::lround(1.25 * kSteps))
        << describe(c);
  });
}

}  // namespace
}  // namespace sweep
