// A step just past the stability limit must not pass for a good one, nor a good one for such a
// step.
#include <numeric>

#include "support/families.hpp"
#include "sweep/field_models.hpp"
#include "sweep/reference.hpp"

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

/// Two systems in one state, each with its own first quantity. It ends when the first does.
Model side_by_side(const Model& first, const Model& second) {
  const int n = first.size();
  Model model{first.name + " and " + second.name,
              first.start,
              [=](double t, const double* u, double* f) {
                first.slope(t, u, f);
                second.slope(t, u + n, f + n);
              },
              {first.quantities[0]},
              first.end};
  model.start.insert(model.start.end(), second.start.begin(), second.start.end());
  const Quantity other = second.quantities[0];
  model.quantities.push_back({[=](const double* u) { return other.value(u + n); },
                              [=](const double* u, double* g) { other.gradient(u + n, g + n); }});
  return model;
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
  for_seeds(32, [](Random& random) {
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
    if (random.chance(0.5)) {
      // The same energy, as an entropy.
      model.quantities = {
          {[](const double* u) { return std::inner_product(u, u + kCells, u, 0.0); },
           [](const double* u, double* g) {
             for (int i = 0; i < kCells; ++i) g[i] = 2 * u[i];
           }}};
    }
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

/// The Hamiltonian shows the turn, and the mass the gain. Nearer the limit, the moves often keep
/// the mode too small to show.
TEST(GrowingModes, OfASolitonFailThoughNoSingleInvariantShowsThem) {
  for_seeds(16, [](Random& random) {
    const double dx = random.between(0.3, 0.5);
    const double h = random.between(3.2, 3.4) * dx * dx / 4;
    const Model model = until(400 * h, schroedinger_soliton(48, dx, random.between(0.8, 1.2)));
    const Front front = random.pick({Front::stage_hook, Front::stepper});
    const Comparison c = both_runs(model, fixed_plan(front, 4, h, Hold::invariants));
    EXPECT_EQ(c.corrected.flag, RFRK_NO_CORRECTION) << describe(c);
  });
}

// ---- A quantity whose curvature has both signs, and can cancel along a smooth step ----

TEST(GrowingModes, AreNotSeenInTodaRings) {
  for_seeds(150, [](Random& random) {
    const int masses = random.integer(7, 10);
    const double size = random.scale(0.05, 1);
    Model model = toda_ring(random.several(2 * masses, -size, size));
    survey(model, 25);
    const Front front = explicit_front(random);
    Plan plan = random_plan(random, model, front, front >= Front::stage_hook ? 4 : 2, 0);
    plan.hold = Hold::invariants;
    plan.gives_gradients = random.chance(0.7);
    if (random.chance(0.3)) model.quantities.erase(model.quantities.begin());
    EXPECT_TRUE(near_plain(compare_resolved(model, plan)));
  });
}

TEST(GrowingModes, AreNotSeenInANarrowSoliton) {
  for_seeds(6, [](Random& random) {
    const Model model = schroedinger_soliton(38, 0.427, random.between(1.26, 1.27), 1.67);
    Plan plan = fixed_plan(Front::stage_hook, 4, 0.0266, Hold::invariants);
    plan.gives_gradients = random.chance(0.5);
    EXPECT_TRUE(near_plain(compare(model, plan)));
  });
}

TEST(GrowingModes, AreNotSeenInPlasmaOscillationsFromRestWithoutGradients) {
  for_seeds(40, [](Random& random) {
    const auto from_rest = [&random] {
      return until(4, plasma_oscillation(random.between(0.5, 1), {random.between(0.5, 1.5), 0, 0}));
    };
    const Model first = from_rest();
    const Model model = side_by_side(first, from_rest());
    const Plan plan = adaptive_plan(Front::loop, 2, random.scale(1e-6, 4e-6), Hold::invariants);
    EXPECT_TRUE(near_plain(compare(model, without_gradients(plan))));
  });
}

}  // namespace
}  // namespace sweep
