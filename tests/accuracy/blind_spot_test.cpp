// Conservative problems whose steps barely see the gradient, so that a move along them is long.
#include "support/families.hpp"

namespace sweep {
namespace {

TEST(BlindSpots, AQuantityThatIsLinearInAnUnknownKeepsTheTablesOrder) {
  for_seeds(12, [](Random& random) {
    const double w = random.between(0.8, 1.25);
    const Model model = until(30, plasma_oscillation(w, {random.between(0.7, 1.4), 0, 0}));
    const Front front = explicit_front(random);
    const Hold hold = any_hold(random);
    for (const double h : {0.05, 0.025, 0.0125}) {
      EXPECT_TRUE(held_near_plain(compare(model, fixed_plan(front, 3, h, hold))));
    }
  });
}

Comparison landau_run(Random& random, bool names_mass) {
  Model model = landau_damping(random);
  model.quantities.pop_back();
  Plan plan = random_plan(random, model, explicit_front(random), 3, 0.2);
  plan.hold = any_hold(random);
  plan.names_linear = names_mass;
  return compare(model, plan);
}

TEST(BlindSpots, LandauDampingStaysNearPlain) {
  for_seeds(10, [](Random& random) { EXPECT_TRUE(held_near_plain(landau_run(random, false))); });
}

TEST(BlindSpots, LandauDampingKeepsAMassThatIsNamed) {
  for_seeds(10, [](Random& random) { EXPECT_TRUE(held_near_plain(landau_run(random, true))); });
}

TEST(BlindSpots, LandauDampingRunsWithItsSumOfSquaresToo) {
  for_seeds(6, [](Random& random) {
    const Model model = landau_damping(random);
    const Front front = random.pick({Front::stage_hook, Front::stepper});
    const double h = random.between(0.03, 0.1);
    EXPECT_TRUE(finishes(both_runs(model, fixed_plan(front, 3, h, Hold::invariants))));
  });
}

TEST(BlindSpots, AnUnpaidLoanNamesTheCallThatKeepsALinearInvariant) {
  for_seeds(4, [](Random& random) {
    Model model = until(30, landau_damping(random));
    model.quantities.pop_back();
    Plan plan = fixed_plan(random.pick({Front::step_hook, Front::loop}), 3, 0.1, Hold::pinned);
    const Comparison unnamed = both_runs(model, plan);
    EXPECT_GT(linear_drift(model, unnamed.corrected.steps), kHeld) << describe(unnamed);
    EXPECT_TRUE(says_once(unnamed, "RFRKAddLinearInvariant"));

    plan.names_linear = true;
    const Comparison c = both_runs(model, plan);
    EXPECT_TRUE(finishes(c));
    EXPECT_LE(linear_drift(model, c.corrected.steps), 1e-13) << describe(c);
    EXPECT_EQ(occurrences(c.corrected.messages, "RFRKAddLinearInvariant"), 0) << describe(c);
  });
}

Plan pendulum_plan(Random& random, Hold hold) {
  const Front front = explicit_front(random);
  if (front == Front::stepper || random.chance(0.6)) {
    return fixed_plan(front, 4, random.scale(0.001, 0.01), hold);
  }
  const int order = random.integer(3, 5);
  return adaptive_plan(front, order, random.scale(1e-8, 1e-6), hold);
}

TEST(BlindSpots, APendulumsLengthIsHeldFromRest) {
  for_seeds(16, [](Random& random) {
    const Model model = cartesian_pendulum(random.chance(0.5) ? 0 : random.between(-0.8, 0.5));
    const Hold hold = random.pick({Hold::pinned, Hold::invariants});
    EXPECT_TRUE(held_near_plain(compare(model, pendulum_plan(random, hold))));
  });
}

TEST(BlindSpots, APendulumsLengthAsAnEnergyWithTinyWeightsCostsAboutADigitAtMost) {
  for_seeds(16, [](Random& random) {
    Model model = cartesian_pendulum(random.chance(0.5) ? 0 : random.between(-0.8, 0.5));
    model.quantities.clear();
    model.weights = {1, 1, 1e-30, 1e-30};
    const Hold hold = random.pick({Hold::measured, Hold::pinned});
    // The product cannot see what a move does to the velocities.
    const Comparison c = compare(model, pendulum_plan(random, hold));
    EXPECT_TRUE(finishes(c));
    EXPECT_LE(c.ratio, kWorstRatio) << describe(c);
  });
}

TEST(BlindSpots, AFirstStepStaysNearPlain) {
  for_seeds(40, [](Random& random) {
    const State start = {random.between(1.5, 2.3), random.between(0.8, 1.6)};
    const double h = random.scale(0.05, 0.2);
    const Front front = random.pick({Front::step_hook, Front::loop});
    const int order = random.integer(2, 5);
    const Plan plan = fixed_plan(front, order, h, any_hold(random));
    EXPECT_TRUE(held_near_plain(compare(until(h, pendulum(start[0], start[1])), plan)));
  });
}

TEST(BlindSpots, ACircularOrbitRunsWithItsTwoParallelGradients) {
  for_seeds(16, [](Random& random) {
    const double h = random.between(0.12, 0.22);
    const Model model = until(600 * h, kepler(random.pick({0.0, 0.0, 1e-8, 1e-4})));
    Plan plan = fixed_plan(explicit_front(random), 4, h, Hold::invariants);
    if (random.chance(0.5)) plan.before = along_gradients;
    EXPECT_TRUE(near_plain(compare(model, plan)));
  });
}

}  // namespace
}  // namespace sweep
