// The short ways of an ordinary step must come to what the rules would.
#include "support/families.hpp"
#include "sweep/field_models.hpp"

namespace sweep {
namespace {

double largest_distance(const Outcome& one, const Outcome& other) {
  double largest = one.steps.size() == other.steps.size() ? 0 : INFINITY;
  for (std::size_t n = 0; n < one.steps.size() && n < other.steps.size(); ++n) {
    largest = worse(largest, distance(one.steps[n].u, other.steps[n].u));
  }
  return largest;
}

/// A step that is traced goes through the rules.
TEST(OrdinaryStep, OfTheEnergyGivesTheBitsOfATracedOne) {
  for_seeds(120, [](Random& random) {
    const bool conservative = random.chance(0.5);
    Model model = conservative ? random_conservative_model(random) : random_open_model(random);
    if (!model.quantities.empty()) model = lattice_wave(random, 12, 0);
    const Front front = random.pick({Front::step_hook, Front::loop, Front::stage_hook});
    Plan plan = random_plan(random, model, front);
    plan.hold = conservative && random.chance(0.5) ? Hold::pinned : Hold::measured;
    const Outcome ordinary = run(model, plan);
    const problems::Capture trace;
    plan.before = [&](RFRK rf) { problems::check(RFRKSetTraceFile(rf, trace)); };
    const Outcome traced = run(model, plan);
    EXPECT_EQ(ordinary.flag, traced.flag) << model.name << ", " << describe(plan);
    EXPECT_EQ(ordinary.messages, traced.messages) << model.name << ", " << describe(plan);
    EXPECT_EQ(largest_distance(ordinary, traced), 0) << model.name << ", " << describe(plan);
  });
}

/// With scales, a functional keeps its directions in vectors and goes through the rules.
TEST(OrdinaryStep, OfAFunctionalAgreesWithOneInScalesOfOne) {
  for_seeds(24, [](Random& random) {
    Model model = random.chance(0.5) ? until(12, kepler(random.between(0.1, 0.6)))
                                     : spring_chain(random.integer(8, 16));
    model.quantities.resize(1);
    Plan plan = fixed_plan(explicit_front(random), random.integer(3, 4), random.between(0.01, 0.02),
                           random.pick({Hold::measured, Hold::pinned}));
    const Comparison ordinary = compare(model, plan);
    model.weights.assign(model.size(), 1);
    const Comparison scaled = compare(model, plan);
    EXPECT_TRUE(held_near_plain(ordinary));
    EXPECT_LE(largest_distance(ordinary.corrected, scaled.corrected), ordinary.error / 100)
        << describe(ordinary);
  });
}

TEST(OrdinaryStep, OfAConservedEntropyTakesLittleMoreThanOneGradient) {
  for (const Front front : {Front::stepper, Front::stage_hook}) {
    Model model = until(100, spring_chain(12));
    long gradients = 0;
    model.quantities[0].gradient = [&, take = model.quantities[0].gradient](const double* u,
                                                                            double* g) {
      ++gradients;
      take(u, g);
    };
    const Plan plan = fixed_plan(front, 4, 0.1);
    const Outcome outcome = run(model, plan);
    EXPECT_LE(gradients, 1.5 * outcome.steps.size());  // measuring every step takes 5
    EXPECT_LE(change(model, 0, outcome.steps), kHeld);
    EXPECT_TRUE(near_plain(compare(model, plan), 1));
  }
}

TEST(OrdinaryStep, OfAnEntropyDoesNotCancelAPulseBetweenTwoMeasurements) {
  for_seeds(200, [](Random& random) {
    Model model = until(20, pendulum(random.between(0.3, 1.2), 0));
    const double h = random.between(0.05, 0.2);
    const double middle = random.between(5, 15);
    const double width = h * random.scale(0.5, 20);
    const double force = random.scale(1e-9, 0.1);
    model.name += named(" with a pulse", {middle, width, force});
    model.slope = [=, free = model.slope](double t, const double* u, double* f) {
      free(t, u, f);
      f[1] += force * std::exp(-std::pow((t - middle) / width, 2));
    };
    const Front front = random.pick({Front::stepper, Front::stage_hook});
    Plan plan = fixed_plan(front, random.integer(2, 5), h);
    plan.gives_gradients = random.chance(0.7);
    const Comparison c = compare(model, plan);
    EXPECT_TRUE(near_plain(c));
    EXPECT_LE(quantity_error(model, 0, c.corrected.steps),
              2 * quantity_error(model, 0, c.plain.steps))
        << describe(c);
  });
}

}  // namespace
}  // namespace sweep
