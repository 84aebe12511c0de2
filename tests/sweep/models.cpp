#include "sweep/models.hpp"

namespace sweep {
namespace {

/// The sum of a u + b u^2 over the entries.
Quantity parabolas(const State& a, const State& b) {
  return {[=](const double* u) {
            double sum = 0;
            for (std::size_t i = 0; i < a.size(); ++i) sum += (a[i] + b[i] * u[i]) * u[i];
            return sum;
          },
          [=](const double* u, double* g) {
            for (std::size_t i = 0; i < a.size(); ++i) g[i] = a[i] + 2 * b[i] * u[i];
          }};
}

}  // namespace

Model pendulum(double q, double p) {
  return hamiltonian(named("pendulum", {q, p}), {q, p},
                     {[](const double* u) { return u[1] * u[1] / 2 - std::cos(u[0]); },
                      [](const double* u, double* g) {
                        g[0] = std::sin(u[0]);
                        g[1] = u[1];
                      }});
}

Model duffing(double q, double friction) {
  Model model = hamiltonian(
      named("Duffing", {q, friction}), {q, 0},
      {[](const double* u) { return (u[1] * u[1] + u[0] * u[0] * (1 + u[0] * u[0] / 2)) / 2; },
       [](const double* u, double* g) {
         g[0] = u[0] * (1 + u[0] * u[0]);
         g[1] = u[1];
       }});
  model.stiff = [friction](double, const double* u, double* f) { f[1] -= friction * u[1]; };
  return model;
}

Model kepler(double eccentricity) {
  const double e = eccentricity;
  const auto radius = [](const double* u) { return std::sqrt(u[0] * u[0] + u[1] * u[1]); };
  Model model =
      hamiltonian(named("Kepler", {e}), {1 - e, 0, 0, std::sqrt((1 + e) / (1 - e))},
                  {[=](const double* u) { return (u[2] * u[2] + u[3] * u[3]) / 2 - 1 / radius(u); },
                   [=](const double* u, double* g) {
                     const double r = radius(u);
                     for (const int i : {0, 1}) {
                       g[i] = u[i] / (r * r * r);
                       g[2 + i] = u[2 + i];
                     }
                   }});
  model.quantities.push_back({[](const double* u) { return u[0] * u[3] - u[1] * u[2]; },
                              [](const double* u, double* g) {
                                for (int i = 0; i < 4; ++i) g[i] = (i % 3 == 0 ? 1 : -1) * u[3 - i];
                              }});
  return model;
}

Model plasma_oscillation(double w, State start) {
  return {named("plasma oscillation", {w, start[0], start[1], start[2]}),
          start,
          [w](double, const double* u, double* f) {
            f[0] = u[1];
            f[1] = -w * w * u[0];
            f[2] = -u[0] * u[1];
          },
          {{[](const double* u) { return u[2] + u[0] * u[0] / 2; },
            [](const double* u, double* g) {
              g[0] = u[0];
              g[2] = 1;
            }}}};
}

Model rotation(double loss) {
  return {named("rotation", {loss}), {1, 0}, [loss](double, const double* u, double* f) {
            f[0] = -u[1] - loss * u[0];
            f[1] = u[0] - loss * u[1];
          }};
}

Model lattice_wave(Random& random, int cells, double loss) {
  const int n = cells;
  const double width = random.between(0.08, 0.16) * n;
  Model model{named("lattice wave", {1.0 * n, width, loss}), State(2 * n),
              [n, loss](double, const double* u, double* f) {
                for (int i = 0; i < n; ++i) {
                  f[i] = u[n + i] - u[n + (i + n - 1) % n] - loss * u[i];
                  f[n + i] = u[(i + 1) % n] - u[i] - loss * u[n + i];
                }
              }};
  for (int i = 0; i < n; ++i) model.start[i] = std::exp(-std::pow((i - n / 2.0) / width, 2));
  model.pace = 2;
  return model;
}

Model two_oscillators(double w, double seed, double c) {
  const State k = {1, w * w, 1, 1};
  return hamiltonian(named("two oscillators", {w, seed, c}), {c + 1, c + seed, c, c},
                     {[=](const double* u) {
                        double sum = 0;
                        for (int i = 0; i < 4; ++i) sum += k[i] * (u[i] - c) * (u[i] - c) / 2;
                        return sum;
                      },
                      [=](const double* u, double* g) {
                        for (int i = 0; i < 4; ++i) g[i] = k[i] * (u[i] - c);
                      }});
}

Model cartesian_pendulum(double angle) {
  const auto square = [](const double* u) { return u[0] * u[0] + u[1] * u[1]; };
  Model model{named("Cartesian pendulum", {angle}),
              {std::cos(angle), std::sin(angle), 0, 0},
              [square](double, const double* u, double* f) {
                const double tension = (9.81 * u[1] - square(u + 2)) / square(u);
                f[0] = u[2];
                f[1] = u[3];
                f[2] = tension * u[0];
                f[3] = tension * u[1] - 9.81;
              },
              {{square,
                [](const double* u, double* g) {
                  g[0] = 2 * u[0];
                  g[1] = 2 * u[1];
                }}},
              2};
  model.pace = 5;
  return model;
}

Model landau_damping(Random& random) {
  constexpr int kX = 8;
  constexpr int kV = 16;
  constexpr int kField = kX * kV;
  constexpr double kDv = 10.0 / kV;
  const double k = random.between(0.4, 0.6);
  const double amplitude = random.scale(0.01, 0.2);
  const double turn = 2 * std::acos(-1.0);
  const double dx = turn / k / kX;
  const auto v = [](int j) { return ((j + kV) % kV + 0.5) * kDv - 5; };
  const auto at = [](int i, int j) { return (i + kX) % kX * kV + (j + kV) % kV; };
  Model model{named("Landau damping", {k, amplitude}), State(kField + kX),
              [=](double, const double* u, double* f) {
                for (int i = 0; i < kX; ++i) {
                  for (int j = 0; j < kV; ++j) {
                    f[at(i, j)] = v(j) * (u[at(i - 1, j)] - u[at(i + 1, j)]) / (2 * dx) +
                                  u[kField + i] * (u[at(i, j + 1)] - u[at(i, j - 1)]) / (2 * kDv);
                    // This is v dv, but at the two ends, where it keeps the energy exact.
                    f[kField + i] += (v(j + 1) * v(j + 1) - v(j - 1) * v(j - 1)) / 4 * u[at(i, j)];
                  }
                }
              }};
  State kinetic(kField + kX);
  State field(kField + kX, 0.5);
  model.linear.resize(kField + kX);
  for (int i = 0; i < kX; ++i) {
    model.start[kField + i] = -amplitude / k * std::sin(k * dx * i);
    for (int j = 0; j < kV; ++j) {
      const double density = 1 + amplitude * std::cos(k * dx * i);
      model.start[at(i, j)] = density * std::exp(-v(j) * v(j) / 2) / std::sqrt(turn);
      kinetic[at(i, j)] = v(j) * v(j) / 2 * kDv;
      field[at(i, j)] = 0;
      model.linear[at(i, j)] = 1;
    }
  }
  model.quantities = {parabolas(kinetic, field), parabolas(State(kField + kX), model.linear)};
  model.pace = 5 / dx;
  model.end = 10;
  return model;
}

Field random_skew_field(Random& random, int size) {
  return [size, a = random.several(size * size, -1, 1)](double, const double* u, double* f) {
    for (int i = 0; i < size; ++i) {
      for (int j = 0; j < i; ++j) {
        const double entry = a[i * size + j] + (j == i - 1 ? 1.2 : 0);
        f[i] -= entry * u[j];
        f[j] += entry * u[i];
      }
    }
  };
}

}  // namespace sweep
