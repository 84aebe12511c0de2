// Functionals of which the user gives only the values.
#include "support/families.hpp"
#include "sweep/field_models.hpp"
#include "sweep/reference.hpp"

namespace sweep {
namespace {

/// A move needs earlier steps to show that it is safe.
constexpr std::size_t kFirstSteps = 6;

struct Subject {
  const char* name;
  Model (*make)();
  double h;
  Hold hold;
};

Model orbit() { return until(12, kepler(0.5)); }

const std::array<Subject, 6> kSubjects = {
    {{"KeplersEnergy", orbit, 0.025, Hold::pinned},
     {"KeplersTwoInvariants", orbit, 0.025, Hold::invariants},
     {"PendulumNearItsTop", [] { return until(24, pendulum(3, 0)); }, 0.1, Hold::pinned},
     {"SpringChain", [] { return spring_chain(12); }, 0.1, Hold::pinned},
     {"ShallowWater", [] { return shallow_water(24); }, 0.25, Hold::invariants},
     {"Soliton", [] { return schroedinger_soliton(32); }, 0.025, Hold::invariants}}};

class NoGradient : public testing::TestWithParam<Subject> {
 protected:
  [[nodiscard]] static Plan plan(Front front, int order = 4, double finer = 1) {
    return without_gradients(fixed_plan(front, order, GetParam().h / finer, GetParam().hold));
  }
  [[nodiscard]] int held() const {
    return GetParam().hold == Hold::invariants ? static_cast<int>(model.quantities.size()) : 1;
  }
  const Model model = GetParam().make();
};
INSTANTIATE_TEST_SUITE_P(, NoGradient, testing::ValuesIn(kSubjects),
                         [](const auto& info) { return info.param.name; });

TEST_P(NoGradient, IsHeldAfterTheFirstSteps) {
  for (const Front front : kEveryFront) {
    const Comparison c = compare(model, plan(front));
    SCOPED_TRACE(describe(c));
    EXPECT_TRUE(near_plain(c));
    for (int i = 0; i < held(); ++i) {
      EXPECT_LE(change(model, i, c.corrected.steps, kFirstSteps), kHeld);
      EXPECT_GT(change(model, i, c.plain.steps), 100 * kHeld);
    }
    if (model.linear.empty() || c.plan.solves()) continue;
    EXPECT_LE(linear_drift(model, c.corrected.steps), kHeld);
  }
}

TEST_P(NoGradient, KeepsTheTablesOrder) {
  for (const Front front : {Front::step_hook, Front::stepper}) {
    for (const int order : {3, 4}) {
      const Comparison coarse = compare(model, plan(front, order, 2));
      const Comparison fine = compare(model, plan(front, order, 4));
      EXPECT_TRUE(near_plain(fine));
      EXPECT_GE(std::log2(coarse.error / fine.error), order - 0.3) << describe(fine);
    }
  }
}

TEST_P(NoGradient, OneFunctionalTakesAtMostEightValuesAStep) {
  Model one = model;
  one.quantities.resize(1);
  for (const Front front : kEveryFront) {
    Plan counted = plan(front);
    for (const Hold hold : {GetParam().hold, Hold::measured}) {
      if (hold == Hold::measured && counted.solves()) continue;
      counted.hold = hold;
      const Outcome outcome = run(one, counted);
      EXPECT_EQ(outcome.flag, 0) << outcome.messages;
      EXPECT_LE(1.0 * outcome.values / outcome.steps.size(), 8) << describe(counted);
    }
  }
}

/// The share of the points at which both quantities are held. A Hamiltonian may be near zero, so
/// the second quantity gives the scale.
double held_share(const Model& model, const std::vector<Point>& points, std::size_t skipped) {
  const auto is_held = [&model](const Point& point) {
    const auto off = [&](int i) { return model.value(point.u, i) - model.value(model.start, i); };
    return std::hypot(off(0), off(1)) <= kHeld * model.value(model.start, 1);
  };
  const auto first = points.begin() + static_cast<std::ptrdiff_t>(skipped);
  return static_cast<double>(std::count_if(first, points.end(), is_held)) /
         static_cast<double>(points.end() - first);
}

TEST(NoGradientForSolitons, AnyHeightSpeedAndResolutionIsHeldInNearlyEveryStep) {
  for_seeds(40, [](Random& random) {
    const double dx = random.between(0.25, 0.5);
    const int points = static_cast<int>(random.between(16, 24) / dx);
    const double height = random.between(0.8, 1.5);
    const double speed = random.chance(0.2) ? 0 : random.between(0, 2);
    const double h = random.between(0.05, 0.15) * dx * dx;
    const Front front = explicit_front(random);
    const int order = random.integer(3, 5);
    const Model model = until(100 * h, schroedinger_soliton(points, dx, height, speed));
    const Comparison c =
        compare(model, without_gradients(fixed_plan(front, order, h, Hold::invariants)));
    EXPECT_TRUE(near_plain(c));
    EXPECT_GE(held_share(model, c.corrected.steps, kFirstSteps), 0.95) << describe(c);
  });
}

TEST(NoGradientForSolitons, NearlyAllOutputsAreHeldToo) {
  const Model model = schroedinger_soliton(32);
  double shares = 0;
  for (const Front front : kEveryFront) {
    Plan plan = without_gradients(fixed_plan(front, 4, 0.025, Hold::invariants));
    plan.outputs = 7;
    const Comparison c = compare(model, plan);
    EXPECT_TRUE(near_plain(c));
    shares += held_share(model, c.corrected.outputs, 0);
  }
  EXPECT_GE(shares / kEveryFront.size(), 0.9);
}

/// Two plasma oscillations from rest, each with its energy. Where both are at rest, no step sees
/// either gradient, and a second one that is twice as fast brings that about in every period.
Model two_plasmas(double w, double ratio, double field, double other_field) {
  const std::array parts = {plasma_oscillation(w, {field, 0, 0}),
                            plasma_oscillation(ratio * w, {other_field, 0, 0})};
  Model model{named("two plasmas", {w, ratio, field, other_field}),
              {field, 0, 0, other_field, 0, 0},
              [parts](double t, const double* u, double* f) {
                parts[0].slope(t, u, f);
                parts[1].slope(t, u + 3, f + 3);
              }};
  for (const int at : {0, 3}) {
    const Quantity energy = parts[0].quantities[0];
    model.quantities.push_back(
        {[=](const double* u) { return energy.value(u + at); },
         [=](const double* u, double* g) { energy.gradient(u + at, g + at); }});
  }
  model.pace = ratio * w;
  return until(10 / w, model);
}

TEST(NoGradientAtABlindSpot, TwoQuantitiesCostNoAccuracy) {
  for_seeds(100, [](Random& random) {
    const double w = random.scale(0.5, 2);
    const double ratio = random.chance(0.5) ? 2 : random.between(1, 3);
    const State fields = random.several(2, 0.5, 1.5);
    const Model model = two_plasmas(w, ratio, fields[0], fields[1]);
    const Front front = explicit_front(random);
    Plan plan = random_plan(random, model, front, 4);
    plan.hold = Hold::invariants;
    EXPECT_TRUE(near_plain(compare(model, without_gradients(plan)), kWorstRatio));
  });
}

TEST(NoGradientInTheFirstSteps, AnOutputIsNotMovedAlongTooFewDirections) {
  for_seeds(40, [](Random& random) {
    const double h = random.between(0.1, 0.2);
    const Model model = until(4 * h, kepler(random.between(0.05, 0.3)));
    Plan plan =
        fixed_plan(random.pick({Front::step_hook, Front::implicit}), 4, h, Hold::invariants);
    plan.outputs = 9;
    EXPECT_TRUE(near_plain(compare(model, without_gradients(plan))));
  });
}

/// The entry that counts the time soon dwarfs the others.
TEST(NoGradientBesideAClock, TheDifferencesOwnErrorIsNoPhysics) {
  for_seeds(12, [](Random& random) {
    const double force = random.between(0.1, 0.3);
    const double w = random.between(1, 2);
    const Quantity energy = {[=](const double* u) {
                               return (u[0] * u[0] + u[2] * u[2]) / 2 +
                                      force * u[0] * std::cos(u[1]) + w * u[3];
                             },
                             [=](const double* u, double* g) {
                               g[0] = u[0] + force * std::cos(u[1]);
                               g[1] = -force * u[0] * std::sin(u[1]);
                               g[2] = u[2];
                               g[3] = w;
                             }};
    const Model model = hamiltonian(named("clock", {force, w}), {1, 40, 0, 0}, energy, 14);
    const Plan plan = fixed_plan(random.pick({Front::stepper, Front::stage_hook}), 5, 0.07);
    const Comparison c = compare(model, without_gradients(plan));
    EXPECT_TRUE(near_plain(c));
    EXPECT_LE(c.drift, 2 * c.plain_drift) << describe(c);
  });
}

TEST(NoGradientAtABlindSpot, TheDefectWaitsAndOneMessageAsksForAGradient) {
  const Model model = until(20, plasma_oscillation(1, {1, 0, 0}));
  for (const Front front : kEveryFront) {
    Plan plan = without_gradients(fixed_plan(front, 3, 0.1, Hold::pinned));
    long skipped = -1;
    plan.after = [&skipped](RFRK rf) { RFRKGetNumSkippedSteps(rf, &skipped); };
    const Comparison c = compare(model, plan);
    EXPECT_TRUE(near_plain(c));
    EXPECT_LE(c.drift, 2 * c.plain_drift) << describe(c);
    EXPECT_TRUE(says_once(c, "a gradient would help"));
    EXPECT_EQ(skipped, 0);
  }
}

TEST(NoGradientWithALoss, TheMeasuredRateIsFollowedAndTheBudgetBalances) {
  const Model model = until(20, duffing(1, 1e-3));
  for (const Front front : kEveryFront) {
    Plan plan = without_gradients(fixed_plan(front, 3, 0.1));
    State budget(3);
    plan.after = [&budget](RFRK rf) {
      EXPECT_EQ(RFRKGetBudget(rf, 0, budget.data(), &budget[1], &budget[2]), 0);
    };
    const Comparison c = compare(model, plan);
    ASSERT_TRUE(near_plain(c, 1));
    SCOPED_TRACE(describe(c));
    EXPECT_LE(quantity_error(model, 0, c.corrected.steps),
              quantity_error(model, 0, c.plain.steps) / 4);

    const Point& end = c.corrected.steps.back();
    const double start = model.value(model.start);
    const double loss = model.value(Reference(model).at(end.t)) - start;
    EXPECT_NEAR(budget[0] / loss, 1, 0.01);
    EXPECT_NEAR(budget[0] + budget[1] - budget[2], model.value(end.u) - start, kHeld);
  }
}

}  // namespace
}  // namespace sweep
