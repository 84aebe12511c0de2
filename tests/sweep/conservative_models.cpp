// Random systems that conserve their quantities.
#include <numeric>

#include "sweep/models.hpp"
#include "sweep/reference.hpp"

namespace sweep {
namespace {

/// A function of one variable with its minimum at 0, and its derivative.
struct Well {
  double (*value)(double);
  double (*slope)(double);
};

Well random_well(Random& random) {
  return random.pick<Well>(
      {{[](double x) { return x * x * (2 + x * x) / 4; }, [](double x) { return x * (1 + x * x); }},
       {[](double x) { return std::exp(x) - x; }, [](double x) { return std::exp(x) - 1; }},
       {[](double x) { return std::sqrt(1 + x * x); },
        [](double x) { return x / std::sqrt(1 + x * x); }},
       {[](double x) { return std::cosh(x); }, [](double x) { return std::sinh(x); }}});
}

/// The sum of k well(u) over the entries.
Quantity wells(const Well& well, const State& k) {
  return {[=](const double* u) {
            double sum = 0;
            for (std::size_t i = 0; i < k.size(); ++i) sum += k[i] * well.value(u[i]);
            return sum;
          },
          [=](const double* u, double* g) {
            for (std::size_t i = 0; i < k.size(); ++i) g[i] = k[i] * well.slope(u[i]);
          }};
}

/// Positions and momenta; a third of these starts are at rest.
State phase_point(Random& random, int n, double size) {
  State start = random.several(2 * n, -size, size);
  if (random.chance(1.0 / 3)) std::fill_n(start.begin() + n, n, 0.0);
  return start;
}

Model swing(Random& random) {
  const double q = random.between(0.3, 2.6);
  return pendulum(q, random.chance(0.4) ? 0 : random.between(-1.5, 1.5));
}

Model orbit(Random& random) { return kepler(random.between(0.05, 0.6)); }

/// Unequal masses and springs, in a ring that keeps its momentum or in a chain from a wall.
Model springs(Random& random) {
  const int n = random.integer(2, 5);
  const bool ring = n > 2 && random.chance(0.6);
  const Well well = random_well(random);
  const State k = random.several(2 * n, 0.5, 2);
  const auto stretch = [=](const double* u, int i) {
    return u[i] - (i > 0 || ring ? u[(i + n - 1) % n] : 0);
  };
  Model model =
      hamiltonian(named(ring ? "ring" : "chain", {1.0 * n}), phase_point(random, n, 0.8),
                  {[=](const double* u) {
                     double sum = 0;
                     for (int i = 0; i < n; ++i) {
                       sum += k[i] * well.value(stretch(u, i)) + k[n + i] * u[n + i] * u[n + i] / 2;
                     }
                     return sum;
                   },
                   [=](const double* u, double* g) {
                     for (int i = 0; i < n; ++i) {
                       const double force = k[i] * well.slope(stretch(u, i));
                       g[i] += force;
                       if (i > 0 || ring) g[(i + n - 1) % n] -= force;
                       g[n + i] = k[n + i] * u[n + i];
                     }
                   }});
  if (ring) {
    model.linear.resize(n, 0);
    model.linear.resize(2 * n, 1);
  }
  return model;
}

Model henon_heiles(Random& random) {
  return hamiltonian("Henon-Heiles", phase_point(random, 2, 0.25),
                     {[](const double* u) {
                        return std::inner_product(u, u + 4, u, 0.0) / 2 +
                               u[1] * (u[0] * u[0] - u[1] * u[1] / 3);
                      },
                      [](const double* u, double* g) {
                        std::copy_n(u, 4, g);
                        g[0] += 2 * u[0] * u[1];
                        g[1] += u[0] * u[0] - u[1] * u[1];
                      }});
}

/// u' = A grad H.
Model poisson(Random& random) {
  const int n = random.integer(2, 7);
  const Well well = random_well(random);
  const Quantity energy = wells(well, random.several(n, 0.5, 2));
  const Field skew = random_skew_field(random, n);
  return {named("Poisson", {1.0 * n}),
          random.several(n, -1, 1),
          [=, g = State(n)](double t, const double* u, double* f) mutable {
            energy.gradient(u, g.data());
            skew(t, g.data(), f);
          },
          {energy}};
}

/// Volterra's ring of species, which keeps their sum and the sum of their logarithms.
Model species(Random& random) {
  const int n = random.integer(3, 8);
  const double spread = random.scale(0.05, 0.7);
  const Well logarithm = {[](double x) { return x - std::log(x); },
                          [](double x) { return 1 - 1 / x; }};
  Model model{named("species", {1.0 * n, spread}),
              random.several(n, 1 - spread, 1 + spread),
              [n](double, const double* u, double* f) {
                for (int i = 0; i < n; ++i) f[i] = u[i] * (u[(i + 1) % n] - u[(i + n - 1) % n]);
              },
              {wells(logarithm, State(n, 1))}};
  model.linear.resize(n, 1);
  return model;
}

Model plasma(Random& random) {
  const double w = random.scale(0.5, 2);
  State start = {random.between(0.5, 1.5), 0, 0};
  if (random.chance(0.5)) start = {start[0], random.between(-1, 1), random.between(0, 2)};
  return plasma_oscillation(w, start);
}

/// A driven well whose time is an unknown. H is linear in that unknown's momentum.
Model clocked(Random& random) {
  const Well well = random_well(random);
  const double force = random.scale(0.02, 0.3);
  const double w = random.between(0.3, 2);
  Model model = hamiltonian(named("clocked well", {force, w}), {random.between(0.4, 1.2), 0, 0, 0},
                            {[=](const double* u) {
                               return u[2] * u[2] / 2 + well.value(u[0]) +
                                      force * u[0] * std::cos(u[1]) + w * u[3];
                             },
                             [=](const double* u, double* g) {
                               g[0] = well.slope(u[0]) + force * std::cos(u[1]);
                               g[1] = -force * u[0] * std::sin(u[1]);
                               g[2] = u[2];
                               g[3] = w;
                             }});
  model.pace = w;
  return model;
}

/// Euler's top, with the length of its momentum as the energy or with both of its invariants.
Model top(Random& random) {
  const State k = {random.between(0.3, 0.7), random.between(1, 1.4), random.between(1.8, 3)};
  Model model{named("top", {k[0], k[1], k[2]}), random.several(3, 0.2, 1),
              [k](double, const double* u, double* f) {
                for (int i = 0; i < 3; ++i) {
                  f[i] = (k[(i + 2) % 3] - k[(i + 1) % 3]) * u[(i + 1) % 3] * u[(i + 2) % 3];
                }
              }};
  const Well square = {[](double x) { return x * x / 2; }, [](double x) { return x; }};
  if (random.chance(0.6)) model.quantities = {wells(square, k), wells(square, {1, 1, 1})};
  return model;
}

/// W u' = (A + u1 B) u, which keeps the energy in the weights W.
Model quadratic(Random& random) {
  const int n = random.integer(2, 8);
  const State w = random.chance(0.5) ? State(n, 1) : random.several(n, 0.3, 3);
  const Field a = random_skew_field(random, n);
  const Field b = random_skew_field(random, n);
  Model model{named("quadratic", {1.0 * n}), random.several(n, -1, 1),
              [=](double t, const double* u, double* f) {
                State sum(n);
                b(t, u, sum.data());
                for (double& entry : sum) entry *= u[0] / 3;
                a(t, u, sum.data());
                for (int i = 0; i < n; ++i) f[i] += sum[i] / w[i];
              }};
  if (w[0] != 1) model.weights = w;
  return model;
}

}  // namespace

Model random_conservative_model(Random& random) {
  Model model = random.pick({swing, orbit, springs, springs, henon_heiles, poisson, poisson,
                             species, plasma, clocked, top, quadratic})(random);
  survey(model, random.between(15, 50));
  return model;
}

}  // namespace sweep
