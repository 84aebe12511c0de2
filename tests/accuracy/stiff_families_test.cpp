// Stiff problems, whose rate at a step's end shows the stiff entries' error more than the physics.
#include "support/families.hpp"

namespace sweep {
namespace {

void expect_near_plain_with_and_without_the_rate(const Model& model, const Plan& plan) {
  EXPECT_TRUE(near_plain(compare(model, with_rate(plan, model))));
  EXPECT_TRUE(near_plain(compare(model, plan)));
}

TEST(StiffFamilies, ExplicitStepsAtTheStabilityLimitStayNearPlain) {
  for_seeds(12, [](Random& random) {
    const double k = random.scale(300, 2000);
    const Model model{named("decay beside a stiff entry", {k}),
                      {1, random.between(1.5, 3)},
                      [k](double, const double* u, double* f) {
                        f[0] = -u[0];
                        f[1] = -k * (u[1] - 1);
                      },
                      {},
                      3};
    const int order = random.integer(2, 5);
    expect_near_plain_with_and_without_the_rate(
        model, adaptive_plan(Front::step_hook, order, random.scale(3e-7, 3e-6)));
  });
}

TEST(StiffFamilies, AnEntryThatFollowsARotationStaysNearPlain) {
  for_seeds(24, [](Random& random) {
    const double k = random.scale(50, 300);
    const double share = random.scale(0.03, 0.3);
    Model model = until(10, rotation());
    model.name = named("rotation with a follower", {k, share});
    model.start.push_back(random.pick({0.0, share, share}));
    model.stiff = [=](double, const double* u, double* f) { f[2] -= k * (u[2] - share * u[0]); };
    model.pace = 1;
    expect_near_plain_with_and_without_the_rate(model, random_plan(random, model, Front::imex, 3));
  });
}

TEST(StiffFamilies, TheStiffBrusselatorFinishes) {
  for_seeds(12, [](Random& random) {
    const double time = random.scale(2e-4, 1e-3);
    Model model{named("stiff Brusselator", {time}),
                {3, 3, random.between(3.2, 3.8)},
                [](double, const double* u, double* f) {
                  f[0] = 0.5 - (u[2] + 1) * u[0] + u[1] * u[0] * u[0];
                  f[1] = u[2] * u[0] - u[1] * u[0] * u[0];
                  f[2] = -u[2] * u[0];
                },
                {},
                10};
    model.stiff = [time](double, const double* u, double* f) { f[2] += (3 - u[2]) / time; };
    const Front front = random.pick({Front::step_hook, Front::implicit, Front::imex});
    const Plan plan = adaptive_plan(front, random.integer(3, 5), 1e-4);
    EXPECT_TRUE(finishes(both_runs(model, with_rate(plan, model))));
    EXPECT_TRUE(finishes(both_runs(model, plan)));
  });
}

constexpr int kCells = 48;

double laplacian(const double* u, int i) {
  return u[(i + 1) % kCells] - 2 * u[i] + u[(i + kCells - 1) % kCells];
}

/// The Laplacian of a potential, which is a function of the state and the cell.
template <class Potential>
Field diffusion(Potential potential) {
  return [potential](double, const double* u, double* f) {
    std::array<double, kCells> mu{};
    for (int i = 0; i < kCells; ++i) mu[i] = potential(u, i);
    for (int i = 0; i < kCells; ++i) f[i] += laplacian(mu.data(), i);
  };
}

Model cahn_hilliard(Random& random) {
  const auto bulk = [](const double* u, int i) { return u[i] * (u[i] * u[i] - 1); };
  const auto surface = [](const double* u, int i) { return -2 * laplacian(u, i); };
  const Quantity free_energy = {[=](const double* u) {
                                  double sum = 0;
                                  for (int i = 0; i < kCells; ++i) {
                                    sum +=
                                        std::pow(u[i] * u[i] - 1, 2) / 4 + u[i] * surface(u, i) / 2;
                                  }
                                  return sum;
                                },
                                [=](const double* u, double* g) {
                                  for (int i = 0; i < kCells; ++i)
                                    g[i] = bulk(u, i) + surface(u, i);
                                }};
  Model model{"Cahn-Hilliard",   State(kCells, 0.1), diffusion(bulk), {free_energy}, 200,
              diffusion(surface)};
  for (const int waves : {2, 3, 5}) {
    const double height = random.between(0.01, 0.05);
    const double phase = random.between(0, 6);
    for (int i = 0; i < kCells; ++i) {
      model.start[i] += height * std::cos(2 * problems::kPi * waves * i / kCells + phase);
    }
  }
  model.linear.resize(kCells, 1);
  return model;
}

TEST(StiffFamilies, SeparatingPhasesStayNearPlainAndKeepTheirMass) {
  for_seeds(4, [](Random& random) {
    const Model model = cahn_hilliard(random);
    Plan plan = adaptive_plan(Front::imex, random.pick({3, 4, 4, 5}), 1e-4);
    plan.small_entry = 1e-5;
    const Comparison c = compare(model, random.chance(0.7) ? with_rate(plan, model) : plan);
    EXPECT_TRUE(near_plain(c));
    // Newton's method, with a Jacobian from differences, keeps the mass only so far.
    EXPECT_LE(linear_drift(model, c.corrected.steps),
              kHeld + kNearPlain * linear_drift(model, c.plain.steps))
        << describe(c);
  });
}

}  // namespace
}  // namespace sweep
