// A wrong callback or a wrong quantity gets one message, and a right one gets none.
#include "support/families.hpp"

namespace sweep {
namespace {

Front from_ends(Random& random) { return random.pick({Front::step_hook, Front::loop}); }

Plan ordinary_plan(Random& random, Front front, Hold hold = Hold::measured) {
  const int order = random.integer(3, 5);
  return fixed_plan(front, order, random.between(0.04, 0.1), hold);
}

TEST(Mistakes, AGradientThatIsOnePercentOffIsNamed) {
  for_seeds(16, [](Random& random) {
    Model model = until(30, duffing(random.between(0.8, 1.5)));
    const double factor = random.pick({0.99, 1.01, 1.1});
    model.quantities[0].gradient = [factor](const double* u, double* g) {
      g[0] = u[0] * (1 + factor * u[0] * u[0]);
      g[1] = u[1];
    };
    const Plan plan = ordinary_plan(random, explicit_front(random));
    EXPECT_TRUE(says_once(both_runs(model, plan), "gradient does not match"));
  });
}

TEST(Mistakes, ALossThatAnInvariantCancelsIsReported) {
  for_seeds(16, [](Random& random) {
    const double friction = random.scale(0.003, 0.03);
    const Model model = until(100, duffing(random.between(0.8, 1.5), friction));
    const Plan plan = ordinary_plan(random, explicit_front(random), Hold::invariants);
    EXPECT_TRUE(says_once(both_runs(model, plan), "has cancelled"));
  });
}

TEST(Mistakes, ARateOfTheWrongSignOrSizeIsNamed) {
  for_seeds(16, [](Random& random) {
    const double loss = random.scale(1e-3, 3e-2);
    const Model model = until(20, random.chance(0.5) ? rotation(loss) : duffing(1, loss));
    Plan plan = ordinary_plan(random, from_ends(random));
    const double factor = random.pick({-1.0, 0.5});
    plan.rate = [&](double t, const State& u) { return factor * model.rate(t, u); };
    EXPECT_TRUE(says_once(both_runs(model, plan), "rate does not match"));
  });
}

/// u'' = u_xx on a ring, in u and u', whose sum of squares is no energy.
Model second_order_wave(Random& random) {
  Model model = until(20, lattice_wave(random, 16, 0));
  model.name = "wave in u and u'";
  model.slope = [](double, const double* u, double* f) {
    for (int i = 0; i < 16; ++i) {
      f[i] = u[16 + i];
      f[16 + i] = u[(i + 1) % 16] - 2 * u[i] + u[(i + 15) % 16];
    }
  };
  return model;
}

TEST(Mistakes, ASumOfSquaresThatIsNoEnergyIsReportedWithTheWaysOut) {
  for_seeds(16, [](Random& random) {
    Model model = random.chance(0.5) ? second_order_wave(random)
                                     : until(20, kepler(random.between(0.1, 0.4)));
    model.quantities.clear();
    const Comparison c = both_runs(model, ordinary_plan(random, from_ends(random)));
    for (const char* words : {"is not conserved", "RFRKSetEntropyFn", "RFRKSetConservative"}) {
      EXPECT_TRUE(says_once(c, words));
    }
    const std::string& text = c.corrected.messages;
    EXPECT_LT(text.find("RFRKSetEntropyFn"), text.find("RFRKSetRateFn")) << text;
  });
}

TEST(Mistakes, ASteadySourceUnderTheStageHookIsReported) {
  for_seeds(8, [](Random& random) {
    Model model = until(20, lattice_wave(random, 16, 0));
    const double source = random.scale(0.1, 1);
    model.name += named(" with a source", {source});
    model.stiff = [source](double, const double*, double* f) { f[8] += source; };
    EXPECT_TRUE(
        says_once(both_runs(model, ordinary_plan(random, Front::stage_hook)), "is not conserved"));
  });
}

TEST(Mistakes, ALossIsReportedOnceUnlessItIsDeclared) {
  for_seeds(16, [](Random& random) {
    const Model model = until(20, lattice_wave(random, 12, random.scale(1e-4, 0.1)));
    const Front front = random.pick({Front::step_hook, Front::implicit, Front::loop});
    Plan plan = ordinary_plan(random, front);
    const Comparison told = both_runs(model, plan);
    for (const char* words : {"is not conserved", "RFRKSetEntropyFn", "RFRKSetConservative"}) {
      EXPECT_TRUE(says_once(told, words));
    }
    plan.before = [](RFRK rf) { problems::check(RFRKSetConservative(rf, 0)); };
    const Comparison silent = compare(model, plan);
    EXPECT_TRUE(near_plain(silent));
    EXPECT_EQ(silent.corrected.messages, "") << describe(silent);
  });
}

TEST(RightCallbacks, OfConservativeProblemsAreNotBlamed) {
  for_seeds(100, [](Random& random) {
    Model model = random_conservative_model(random);
    if (model.quantities.size() > 1) model.quantities.pop_back();
    Plan plan = random_plan(random, model, any_front(random), 3);
    plan.hold = any_hold(random);
    EXPECT_TRUE(blames_nothing(both_runs(model, plan)));
  });
}

TEST(RightCallbacks, WithRoundOffNoiseAreNotBlamed) {
  for_seeds(24, [](Random& random) {
    Model model = until(30, duffing(random.between(0.5, 1.5)));
    // Adding this and taking it away again loses one to three digits.
    const double large = random.scale(10, 1000);
    model.name += named(" with noise", {large});
    const Quantity exact = model.quantities[0];
    model.quantities[0] = {[=](const double* u) { return exact.value(u) + large - large; },
                           [=](const double* u, double* g) {
                             exact.gradient(u, g);
                             for (const int i : {0, 1}) g[i] = g[i] + large - large;
                           }};
    const Front front = explicit_front(random);
    EXPECT_TRUE(blames_nothing(both_runs(model, ordinary_plan(random, front, any_hold(random)))));
  });
}

TEST(RightCallbacks, WithAnExactRateAreNotBlamed) {
  for_seeds(40, [](Random& random) {
    const Model model = random_open_model(random);
    const Front front = model.stiff ? Front::imex : from_ends(random);
    const Plan plan = with_rate(random_plan(random, model, front, 3), model);
    EXPECT_TRUE(blames_nothing(both_runs(model, plan)));
  });
}

TEST(RightCallbacks, OfAConstraintThatHoldsOnlyOnItsManifoldAreNotBlamed) {
  for_seeds(16, [](Random& random) {
    const Model model = cartesian_pendulum(random.between(-0.8, 0.5));
    Plan plan = random_plan(random, model, explicit_front(random), 3);
    plan.hold = random.pick({Hold::pinned, Hold::invariants});
    EXPECT_TRUE(blames_nothing(both_runs(model, plan)));
  });
}

}  // namespace
}  // namespace sweep
