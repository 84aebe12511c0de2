// A projection for each spin's length, solved together with the energy.
#include "support/families.hpp"
#include "sweep/field_models.hpp"

namespace sweep {
namespace {

/// The ring, front end and gradients of one run. Implicit steps solve a dense system.
Comparison spins(Front front, bool gradients, Hold hold, double damping = 0, int order = 4) {
  Plan plan = fixed_plan(front, order, 0.1, hold);
  plan.gives_gradients = gradients;
  plan.outputs = 7;
  return compare(spin_ring(plan.solves() ? 20 : 200, damping), plan);
}

double worst_length(const std::vector<Point>& points) {
  double worst = points.empty() ? NAN : 0;
  for (const Point& point : points) worst = worse(worst, length_error(point.u));
  return worst;
}

class SpinRing : public testing::TestWithParam<bool> {};
INSTANTIATE_TEST_SUITE_P(, SpinRing, testing::Bool(),
                         [](const auto& info) { return info.param ? "Gradient" : "NoGradient"; });

TEST_P(SpinRing, KeepsEveryLengthAndTheEnergyAtNoMoreThanThePlainError) {
  for (const Front front : kEveryFront) {
    for (const Hold hold : {Hold::pinned, Hold::invariants}) {
      const Comparison c = spins(front, GetParam(), hold);
      SCOPED_TRACE(describe(c));
      // The implicit table's error is all in the phases, which holding leaves as they are.
      EXPECT_TRUE(near_plain(c, c.plan.solves() ? 1.01 : 1));
      EXPECT_GT(worst_length(c.plain.steps), 1e-8);
      EXPECT_LE(worst_length(c.corrected.steps), 1e-14);
      EXPECT_LE(worst_length(c.corrected.outputs), 1e-14);
      EXPECT_LE(change(c.model, 0, c.corrected.steps, GetParam() ? 0 : 6), kHeld);
      EXPECT_LE(change(c.model, 0, c.corrected.outputs, GetParam() ? 0 : 1), kHeld);
    }
  }
}

TEST_P(SpinRing, WithGilbertDampingKeepsTheLengthsAndFollowsTheLoss) {
  for (const Front front : kEveryFront) {
    const Comparison c = spins(front, GetParam(), Hold::measured, 1e-3, 3);
    SCOPED_TRACE(describe(c));
    ASSERT_TRUE(near_plain(c, 1));
    EXPECT_LE(worst_length(c.corrected.steps), 1e-14);
    EXPECT_LE(worst_length(c.corrected.outputs), 1e-14);
    const double miss = quantity_error(c.model, 0, c.corrected.steps);
    EXPECT_LE(miss, quantity_error(c.model, 0, c.plain.steps) / 2);
    EXPECT_LE(miss, change(c.model, 0, c.corrected.steps) / 100);
  }
}

TEST_P(SpinRing, KeepsAnEnergyThatIsNotDeclaredConstant) {
  for (const Front front : kEveryFront) {
    const Comparison c = spins(front, GetParam(), Hold::measured, 0, 3);
    EXPECT_TRUE(near_plain(c, 1));
    EXPECT_LE(change(c.model, 0, c.corrected.steps, GetParam() ? 0 : 6), kHeld) << describe(c);
  }
}

TEST(SpinRings, KeepBothWithAdaptiveSteps) {
  for (const Front front : {Front::step_hook, Front::loop, Front::stage_hook}) {
    const Comparison c = compare(spin_ring(100), adaptive_plan(front, 4, 1e-5, Hold::pinned));
    EXPECT_TRUE(held_near_plain(c));
    EXPECT_LE(worst_length(c.corrected.steps), 1e-14);
  }
}

TEST(SpinRings, TakeNoMoreValuesForBeingLarger) {
  for (const Front front : {Front::step_hook, Front::stepper}) {
    const Plan plan = fixed_plan(front, 4, 0.1, Hold::pinned);
    const Outcome small = run(until(2, spin_ring(100)), plan);
    const Outcome large = run(until(2, spin_ring(3200)), plan);
    EXPECT_EQ(large.flag, 0);
    EXPECT_LE(large.values, small.values * 5 / 4);
  }
}

}  // namespace
}  // namespace sweep
