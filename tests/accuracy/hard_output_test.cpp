// Outputs that are hard to move onto the held values.
#include "support/families.hpp"

namespace sweep {
namespace {

TEST(HardOutputs, NoneSlidesAlongANearlyStraightOrbit) {
  for_seeds(24, [](Random& random) {
    const State start = {random.between(5, 7), random.between(-1.2, -0.8)};
    const Model model =
        hamiltonian(named("exponential wall", {start[0], start[1]}), start,
                    {[](const double* u) { return u[1] * u[1] / 2 + std::exp(-2 * u[0]); },
                     [](const double* u, double* g) {
                       g[0] = -2 * std::exp(-2 * u[0]);
                       g[1] = u[1];
                     }},
                    20);
    const Front front = random.pick({Front::stage_hook, Front::stage_hook, Front::step_hook});
    const int order = random.integer(3, 5);
    Plan plan = adaptive_plan(front, order, random.scale(3e-9, 3e-8), Hold::pinned);
    plan.outputs = 40;
    EXPECT_TRUE(held_near_plain(compare(model, plan)));
  });
}

Model bouncing_ball(double height, double k) {
  const auto depth = [](const double* u) { return std::max(-u[0], 0.0); };
  return hamiltonian(named("ball", {height, k}), {height, 0},
                     {[=](const double* u) {
                        return u[1] * u[1] / 2 + 9.81 * u[0] + k * std::pow(depth(u), 2.5) / 2.5;
                      },
                      [=](const double* u, double* g) {
                        g[0] = 9.81 - k * std::pow(depth(u), 1.5);
                        g[1] = u[1];
                      }},
                     5);
}

TEST(HardOutputs, OneThatCannotBeMovedIsReturnedWithAWarning) {
  for_seeds(24, [](Random& random) {
    const double height = random.between(0.7, 1.4);
    const Model model = bouncing_ball(height, random.scale(3e5, 3e6));
    const Front front = random.pick({Front::stage_hook, Front::step_hook});
    Plan plan = adaptive_plan(front, 5, random.scale(5e-4, 2e-3), Hold::pinned);
    plan.before = along_gradients;
    plan.outputs = 500;
    const Comparison c = both_runs(model, plan);
    ASSERT_TRUE(finishes(c));
    EXPECT_EQ(c.corrected.outputs.size(), 500U);
    double drift = 0;
    for (const Point& output : c.corrected.outputs) {
      drift = worse(drift, std::abs(model.value(output.u) / model.value(model.start) - 1));
    }
    EXPECT_TRUE(drift < 1e-10 || occurrences(c.corrected.messages, "[rfrk warning]") > 0)
        << describe(c) << ": the outputs drift by " << drift;
  });
}

}  // namespace
}  // namespace sweep
