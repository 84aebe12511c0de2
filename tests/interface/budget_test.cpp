// The budget, and the method that only observes.
#include "support/families.hpp"
#include "sweep/reference.hpp"

namespace sweep {
namespace {

struct Budget {
  int flag = -1;
  double physics = 0;
  double defect = 0;
  double removed = 0;
};

Plan reading(Plan plan, Budget& budget, int index = 0) {
  plan.after = [&budget, index](RFRK rf) {
    budget.flag = RFRKGetBudget(rf, index, &budget.physics, &budget.defect, &budget.removed);
  };
  return plan;
}

void observe(RFRK rf) { problems::check(RFRKSetMethod(rf, RFRK_OBSERVE)); }

double change(const Model& model, const Outcome& outcome, int index = 0) {
  return model.value(outcome.steps.back().u, index) - model.value(model.start, index);
}

void expect_balance(const Comparison& c, const Budget& budget, int index = 0) {
  EXPECT_EQ(budget.flag, 0) << describe(c);
  EXPECT_NEAR(budget.physics + budget.defect - budget.removed, change(c.model, c.corrected, index),
              1e-12)
      << describe(c);
}

/// A loss of an energy or of a Hamiltonian.
Model lossy_model(Random& random) {
  const double loss = random.scale(0.01, 0.1);
  Model model = until(10, random.chance(0.5) ? rotation(loss) : duffing(1, loss));
  model.pace = 3;
  return model;
}

TEST(Budget, AddsUpAndHasTheReferencesPhysics) {
  for_seeds(60, [](Random& random) {
    const Model model = lossy_model(random);
    const Front front = random.chance(0.15) && model.stiff ? Front::imex : any_front(random);
    Plan plan = random_plan(random, model, front, 3);
    if (random.chance(0.3)) plan.before = observe;
    Budget budget;
    const Comparison c = compare(model, reading(plan, budget));
    ASSERT_TRUE(finishes(c));
    expect_balance(c, budget);
    const State exact = Reference(model).at(c.corrected.steps.back().t);
    // The state is about 1 long and the gradient at most 2, so this is the table's accuracy.
    EXPECT_NEAR(budget.physics, model.value(exact) - model.value(model.start),
                2 * kNearPlain * c.plain_error)
        << describe(c);
  });
}

TEST(Budget, OfAConservativeProblemIsADefectThatIsAllRemoved) {
  for_seeds(30, [](Random& random) {
    const Model model = until(6, random.chance(0.5) ? kepler(0.3) : duffing(1));
    const Front front = any_front(random);
    const Plan plan = fixed_plan(front, 4, 0.05, any_hold(random));
    const bool has_two = plan.hold == Hold::invariants && model.quantities.size() > 1;
    const int index = has_two ? random.integer(0, 1) : 0;
    Budget budget;
    const Comparison c = both_runs(model, reading(plan, budget, index));
    ASSERT_TRUE(finishes(c));
    expect_balance(c, budget, index);
    EXPECT_NEAR(budget.physics, 0, 1e-12) << describe(c);
    EXPECT_NEAR(budget.defect / change(model, c.plain, index), 1, 0.1) << describe(c);
  });
}

TEST(Budget, IsNotGuessedInALoopWithoutARightHandSide) {
  Plan plan = fixed_plan(Front::loop, 3, 0.1);
  plan.gives_rhs = false;
  Budget budget;
  const Comparison c = both_runs(until(3, rotation()), reading(plan, budget));
  ASSERT_TRUE(finishes(c));
  EXPECT_EQ(budget.flag, ARK_WARNING);
  EXPECT_TRUE(std::isnan(budget.physics));
  EXPECT_TRUE(std::isnan(budget.defect));
  EXPECT_NEAR(budget.removed / change(c.model, c.plain), 1, 0.01);
}

TEST(Budget, TakesNullOutputsAndRefusesAQuantityThatIsNotThere) {
  Plan plan = fixed_plan(Front::step_hook, 4, 0.1);
  plan.after = [](RFRK rf) {
    EXPECT_EQ(RFRKGetBudget(rf, 0, nullptr, nullptr, nullptr), 0);
    double physics = 0;
    for (const int index : {-1, 1}) {
      EXPECT_EQ(RFRKGetBudget(rf, index, &physics, nullptr, nullptr), ARK_ILL_INPUT);
    }
  };
  EXPECT_EQ(run(until(1, rotation()), plan).flag, 0);
}

bool same_bits(const std::vector<Point>& a, const std::vector<Point>& b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                    [](const Point& x, const Point& y) { return x.t == y.t && x.u == y.u; });
}

TEST(Observing, LeavesStepsAndOutputsTheSameToTheBit) {
  for_seeds(60, [](Random& random) {
    const bool is_open = random.chance(0.5);
    const Model model = is_open ? lossy_model(random) : random_conservative_model(random);
    const Front front = random.chance(0.3) && model.stiff ? Front::imex : any_front(random);
    Plan plan = random_plan(random, model, front, 3);
    plan.hold = is_open ? Hold::measured : random.pick({Hold::measured, Hold::pinned});
    plan.outputs = 5;
    plan.before = observe;
    Budget budget;
    const Comparison c = both_runs(model, reading(plan, budget));
    ASSERT_TRUE(finishes(c));
    EXPECT_TRUE(same_bits(c.corrected.steps, c.plain.steps)) << describe(c);
    EXPECT_TRUE(same_bits(c.corrected.outputs, c.plain.outputs)) << describe(c);
    expect_balance(c, budget);
    EXPECT_EQ(budget.removed, 0) << describe(c);
  });
}

}  // namespace
}  // namespace sweep
