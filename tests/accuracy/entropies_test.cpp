// Several functionals that the problem changes, each at its own rate.
#include "support/families.hpp"
#include "sweep/field_models.hpp"
#include "sweep/reference.hpp"

namespace sweep {
namespace {

/// The triad with a drag that keeps the energy and drains the enstrophy.
Model selective_decay(double drag) {
  Model model = triad(0);
  std::swap(model.quantities[0], model.quantities[1]);
  model.slope = [drag, inviscid = model.slope, enstrophy = model.quantities[0], g = State(3)](
                    double t, const double* u, double* f) mutable {
    inviscid(t, u, f);
    enstrophy.gradient(u, g.data());
    const State v(u, u + 3);
    for (int i = 0; i < 3; ++i) f[i] -= drag * (g[i] - dot(g, v) / dot(v, v) * u[i]);
  };
  return model;
}

class Entropies : public testing::TestWithParam<bool> {
 protected:
  [[nodiscard]] static Plan plan(Front front, Hold hold) {
    Plan made = fixed_plan(front, 3, 0.1, hold);
    made.gives_gradients = GetParam();
    return made;
  }
};
INSTANTIATE_TEST_SUITE_P(, Entropies, testing::Bool(),
                         [](const auto& info) { return info.param ? "Gradients" : "NoGradients"; });

TEST_P(Entropies, EachFollowsItsOwnLossWhichHalvesTheError) {
  const Model model = triad(1e-4);
  const State truth = Reference(model).at(model.end);
  for (const Front front : kEveryFront) {
    Plan both = plan(front, Hold::entropies);
    State physics(2);
    both.after = [&physics](RFRK rf) {
      for (int i = 0; i < 2; ++i) EXPECT_EQ(RFRKGetBudget(rf, i, &physics[i], nullptr, nullptr), 0);
    };
    const Comparison c = compare(model, both);
    SCOPED_TRACE(describe(c));
    EXPECT_TRUE(near_plain(c, 0.5));
    for (int i = 0; i < 2; ++i) {
      EXPECT_LE(quantity_error(model, i, c.corrected.steps),
                quantity_error(model, i, c.plain.steps) / 4);
      EXPECT_NEAR(physics[i] / (model.value(truth, i) - model.value(model.start, i)), 1, 0.01);
    }
  }
}

TEST_P(Entropies, OneIsFollowedBesideAnInvariantThatIsHeld) {
  const Model model = selective_decay(1e-4);
  for (const Front front : kEveryFront) {
    const Comparison c = compare(model, plan(front, Hold::mixed));
    SCOPED_TRACE(describe(c));
    EXPECT_TRUE(near_plain(c, 1));
    EXPECT_LE(change(model, 1, c.corrected.steps, GetParam() ? 0 : 6), kHeld);
    EXPECT_LE(quantity_error(model, 0, c.corrected.steps),
              quantity_error(model, 0, c.plain.steps) / 4);
  }
}

TEST_P(Entropies, AStrongLossCostsNoAccuracy) {
  for (const Front front : kEveryFront) {
    EXPECT_TRUE(near_plain(compare(until(10, triad(0.2)), plan(front, Hold::entropies))));
  }
}

TEST(AddedEntropies, ThatTheProblemConservesAreHeld) {
  const Model model = triad(0);
  for (const Front front : kEveryFront) {
    const Comparison c = compare(model, fixed_plan(front, 4, 0.1, Hold::entropies));
    EXPECT_TRUE(near_plain(c, 1));
    for (int i = 0; i < 2; ++i)
      EXPECT_LE(change(model, i, c.corrected.steps), kHeld) << describe(c);
  }
}

}  // namespace
}  // namespace sweep
