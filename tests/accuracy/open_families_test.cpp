// Problems that change their own energy, by a loss or a drive.
#include "support/families.hpp"

namespace sweep {
namespace {

TEST(OpenFamilies, TheOneCallFollowsAWavesWeakLoss) {
  for_seeds(24, [](Random& random) {
    const Model model = until(20, lattice_wave(random, 24, random.scale(2e-4, 2e-2)));
    const Comparison c = compare_resolved(model, random_plan(random, model, Front::step_hook));
    ASSERT_TRUE(near_plain(c));
    EXPECT_LT(model.value(c.corrected.steps.back().u), 0.995 * model.value(model.start));
  });
}

TEST(OpenFamilies, AQuadratureFromZeroIsNotHeldThere) {
  for_seeds(24, [](Random& random) {
    const double w = random.scale(0.5, 2);
    const Model model{named("y' = cos w t", {w}),
                      {0},
                      [w](double t, const double*, double* f) { f[0] = std::cos(w * t); },
                      {},
                      100};
    const Front front = random.pick({Front::step_hook, Front::loop});
    const int order = random.integer(2, 5);
    Plan plan = adaptive_plan(front, order, random.scale(1e-4, 1e-3));
    plan.small_entry = 1;
    EXPECT_TRUE(near_plain(compare_resolved(model, plan)));
  });
}

TEST(OpenFamilies, ADrivesSmallGainsAmongLossesAreKept) {
  for_seeds(24, [](Random& random) {
    const State p = {random.scale(0.03, 0.1), random.scale(0.002, 0.01), random.between(1.2, 1.8)};
    const Model model{named("driven oscillator", {p[0], p[1], p[2]}),
                      {1, 0},
                      [p](double t, const double* u, double* f) {
                        f[0] = u[1];
                        f[1] = -u[0] - p[0] * u[1] + p[1] * std::cos(p[2] * t);
                      },
                      {},
                      100};
    const int order = random.pick({4, 5, 5});
    const Plan plan = fixed_plan(Front::step_hook, order, random.between(0.1, 0.25));
    EXPECT_TRUE(near_plain(compare(model, with_rate(plan, model))));
    EXPECT_TRUE(near_plain(compare(model, plan)));
  });
}

TEST(OpenFamilies, ABriefKickIsNotCancelled) {
  for_seeds(180, [](Random& random) {
    const Front front = random.pick({Front::step_hook, Front::loop});
    const int order = random.integer(3, 5);
    const double h = random.scale(0.03, 0.1);
    const State p = {random.scale(1e-3, 3), h * random.scale(1, 8), h * random.between(60, 120)};
    Model model = until(160 * h, rotation());
    model.name = named("kick", {p[0], p[1], p[2]});
    model.pace = 1 / p[1];
    model.stiff = [p](double t, const double*, double* f) {
      f[0] += p[0] * std::exp(-std::pow((t - p[2]) / p[1], 2));
    };
    EXPECT_TRUE(near_plain(compare(model, fixed_plan(front, order, h))));
  });
}

TEST(OpenFamilies, AKickInsideOneStepIsKeptEachTime) {
  for_seeds(60, [](Random& random) {
    const Front front = random.pick({Front::step_hook, Front::loop});
    const double h = random.scale(0.03, 0.1);
    const State p = {random.scale(1e-2, 0.1), h * random.integer(20, 60)};
    Model model = until(5.5 * p[1], rotation());
    model.name = named("kicks", {p[0], p[1]});
    model.stiff = [p, h](double t, const double* u, double* f) {
      if (std::abs(std::fmod(t, p[1]) - 10.5 * h) > 0.4 * h) return;
      f[0] += p[0] * u[0];
      f[1] += p[0] * u[1];
    };
    const Comparison c = both_runs(model, fixed_plan(front, 4, h));
    ASSERT_TRUE(finishes(c));
    // One kick moves the state by over h p[0] / 2.
    EXPECT_LE(distance(c.corrected.steps.back().u, c.plain.steps.back().u), h * p[0] / 10)
        << describe(c);
  });
}

TEST(OpenFamilies, DryFrictionRunsOnAfterTheMassHasStuck) {
  for_seeds(36, [](Random& random) {
    const double k = random.between(1, 9);
    const double mu = random.scale(0.07, 0.6);
    Model model{named("dry friction", {k, mu}),
                {1, 0},
                [=](double, const double* u, double* f) {
                  f[0] = u[1];
                  f[1] = -k * u[0] - (u[1] == 0 ? 0 : std::copysign(mu, u[1]));
                },
                {},
                40};
    if (random.chance(0.5)) model.weights = {k, 1};
    const Front front = random.pick({Front::stage_hook, Front::stepper});
    const Comparison c = both_runs(model, fixed_plan(front, 4, 0.01));
    ASSERT_TRUE(finishes(c));
    // The slope jumps, so any table is of first order.
    EXPECT_LE(distance(c.corrected.steps.back().u, c.plain.steps.back().u), 0.1) << describe(c);
  });
}

}  // namespace
}  // namespace sweep
