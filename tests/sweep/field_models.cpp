#include "sweep/field_models.hpp"

#include <cmath>
#include <memory>

#include "problems/spins.hpp"

namespace sweep {
namespace {

constexpr double kTurn = 2 * problems::kPi;

/// Half the sum of w u^2.
Quantity squares(const State& w) {
  return {[w](const double* u) {
            double sum = 0;
            for (std::size_t i = 0; i < w.size(); ++i) sum += w[i] * u[i] * u[i];
            return sum / 2;
          },
          [w](const double* u, double* g) {
            for (std::size_t i = 0; i < w.size(); ++i) g[i] = w[i] * u[i];
          }};
}

}  // namespace

Model spring_chain(int masses) {
  const int n = masses;
  State start(2 * n);
  for (int i = 0; i < n; ++i) {
    start[i] = std::sin(kTurn * i / n) + 0.4 * std::cos(3 * kTurn * i / n);
    start[n + i] = 0.1 + 0.5 * std::sin(2 * kTurn * i / n);
  }
  const auto value = [n](const double* u) {
    double sum = 0;
    for (int i = 0; i < n; ++i) {
      const double s = u[(i + 1) % n] - u[i];
      sum += u[n + i] * u[n + i] / 2 + s * s * (2 + s * s) / 4;
    }
    return sum;
  };
  const auto gradient = [n](const double* u, double* g) {
    for (int i = 0; i < n; ++i) {
      const double s = u[(i + 1) % n] - u[i];
      g[(i + 1) % n] += s * (1 + s * s);
      g[i] -= s * (1 + s * s);
      g[n + i] = u[n + i];
    }
  };
  Model model = hamiltonian("spring chain", start, {value, gradient}, 16);
  model.linear.resize(n, 0);
  model.linear.resize(2 * n, 1);
  return model;
}

Model toda_ring(const State& start) {
  const int n = static_cast<int>(start.size() / 2);
  const auto force = [n](const double* u, int i) { return std::exp(u[i] - u[(i + 1) % n]); };
  const auto energy = [=](const double* u) {
    double sum = 0;
    for (int i = 0; i < n; ++i) sum += u[n + i] * u[n + i] / 2 + force(u, i);
    return sum;
  };
  const auto energy_gradient = [=](const double* u, double* g) {
    for (int i = 0; i < n; ++i) {
      g[i] = force(u, i) - force(u, (i + n - 1) % n);
      g[n + i] = u[n + i];
    }
  };
  const auto pull = [=](const double* u, int i) {
    return (u[n + i] + u[n + (i + 1) % n]) * force(u, i);
  };
  const auto cubic = [=](const double* u) {
    double sum = 0;
    for (int i = 0; i < n; ++i) sum += std::pow(u[n + i], 3) / 3 + pull(u, i);
    return sum;
  };
  const auto cubic_gradient = [=](const double* u, double* g) {
    for (int i = 0; i < n; ++i) {
      const int behind = (i + n - 1) % n;
      g[i] = pull(u, i) - pull(u, behind);
      g[n + i] = u[n + i] * u[n + i] + force(u, i) + force(u, behind);
    }
  };
  Model model =
      hamiltonian(named("Toda ring", {1.0 * n, start[0]}), start, {energy, energy_gradient});
  model.quantities.push_back({cubic, cubic_gradient});
  return model;
}

Model shallow_water(int cells) {
  const int n = cells;
  State start(2 * n);
  for (int i = 0; i < n; ++i) start[i] = 1 + 0.2 * std::exp(4 * (std::cos(kTurn * i / n) - 1));
  const auto value = [n](const double* u) {
    double sum = 0;
    for (int i = 0; i < n; ++i)
      sum += u[i] * u[i] + (u[i] + u[(i + 1) % n]) * u[n + i] * u[n + i] / 2;
    return sum / 2;
  };
  const auto gradient = [n](const double* u, double* g) {
    for (int i = 0; i < n; ++i) {
      const double behind = u[n + (i + n - 1) % n];
      g[i] = u[i] + (u[n + i] * u[n + i] + behind * behind) / 4;
      g[n + i] = (u[i] + u[(i + 1) % n]) * u[n + i] / 2;
    }
  };
  const Field slope = [n, gradient, g = State(2 * n)](double, const double* u, double* f) mutable {
    gradient(u, g.data());
    for (int i = 0; i < n; ++i) {
      f[i] = g[n + (i + n - 1) % n] - g[n + i];
      f[n + i] = g[i] - g[(i + 1) % n];
    }
  };
  Model model{"shallow water", start, slope, {{value, gradient}}, 32};
  model.linear.resize(n, 1);
  model.linear.resize(2 * n, 0);
  return model;
}

Model schroedinger_soliton(int points, double dx, double height, double speed) {
  const int n = points;
  State start(2 * n);
  for (int i = 0; i < n; ++i) {
    const double x = dx * (i - n / 2.0);
    start[i] = height * std::cos(speed * x / 2) / std::cosh(height * x);
    start[n + i] = height * std::sin(speed * x / 2) / std::cosh(height * x);
  }
  const auto value = [n, dx](const double* u) {
    double sum = 0;
    for (int i = 0; i < n; ++i) {
      const double real_slope = (u[(i + 1) % n] - u[i]) / dx;
      const double imaginary_slope = (u[n + (i + 1) % n] - u[n + i]) / dx;
      const double density = u[i] * u[i] + u[n + i] * u[n + i];
      sum += real_slope * real_slope + imaginary_slope * imaginary_slope - density * density;
    }
    return sum / 2;
  };
  const auto gradient = [n, dx](const double* u, double* g) {
    for (int i = 0; i < n; ++i) {
      const double density = u[i] * u[i] + u[n + i] * u[n + i];
      for (const int part : {0, n}) {
        const double* v = u + part;
        g[part + i] =
            (2 * v[i] - v[(i + 1) % n] - v[(i + n - 1) % n]) / (dx * dx) - 2 * density * v[i];
      }
    }
  };
  Model model = hamiltonian(named("Schroedinger soliton", {1.0 * n, dx, height, speed}), start,
                            {value, gradient}, 4);
  model.quantities.push_back(squares(State(2 * n, 1)));
  return model;
}

Model spin_ring(int spins, double damping) {
  const auto ring = std::make_shared<problems::Spins>(spins, damping);
  Model model{named("spins", {1.0 * spins, damping}),
              State(3 * spins),
              [ring](double t, const double* u, double* f) { ring->slope(t, u, f); },
              {{[ring](const double* u) { return ring->value(0, u); },
                [ring](const double* u, double* g) { ring->gradient(0, u, g); }}},
              5};
  ring->initial(model.start.data());
  model.project = [ring](double* u) { ring->normalise(u); };
  return model;
}

double length_error(const State& spins) {
  return problems::Spins(static_cast<problems::Index>(spins.size() / 3)).length_error(spins.data());
}

Model triad(double viscosity) {
  const State k = {1, 2, 5};  // the squares of the wave numbers
  return {named("triad", {viscosity}),
          {0.5, 0.4, 0.2},
          [=](double, const double* u, double* f) {
            for (int i = 0; i < 3; ++i) {
              const int a = (i + 1) % 3;
              const int b = (i + 2) % 3;
              f[i] = (k[a] - k[b]) * u[a] * u[b] - viscosity * k[i] * u[i];
            }
          },
          {squares({1, 1, 1}), squares(k)},
          40};
}

}  // namespace sweep
