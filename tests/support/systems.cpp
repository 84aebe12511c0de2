#include "support/systems.hpp"

namespace problems {
namespace {

using In = const real*;
using Out = real*;

/// The sum of the squares of `count` entries.
System::Functional square_of(int first, int count) {
  return {[=](In u) {
            real sum = 0;
            for (int i = first; i < first + count; ++i) sum += u[i] * u[i];
            return sum;
          },
          [=](In u, Out g) {
            for (int i = first; i < first + count; ++i) g[i] = 2 * u[i];
          }};
}

// The planets' state has each body's position and then each body's velocity.
constexpr int kBodies = 3;
constexpr std::array<real, kBodies> kMasses = {1, 1e-2, 3e-3};
int position(int body, int axis) { return 3 * body + axis % 3; }
int velocity(int body, int axis) { return 3 * kBodies + position(body, axis); }

/// Adds the potential energy's gradient to g, and returns that energy.
real gravity(In u, Out g) {
  real energy = 0;
  for (int i = 0; i < kBodies; ++i) {
    for (int j = 0; j < i; ++j) {
      const auto gap = [&](int axis) { return u[position(i, axis)] - u[position(j, axis)]; };
      const real distance = std::hypot(gap(0), gap(1), gap(2));
      const real pair = kMasses[i] * kMasses[j] / distance;
      energy -= pair;
      for (int axis = 0; axis < 3; ++axis) {
        g[position(i, axis)] += pair * gap(axis) / (distance * distance);
        g[position(j, axis)] -= pair * gap(axis) / (distance * distance);
      }
    }
  }
  return energy;
}

/// From one function that adds the gradient and returns the value.
System::Functional planets_functional(const std::function<real(In, Out)>& both) {
  return {[both](In u) {
            std::array<real, std::size_t{6} * kBodies> unused{};
            return both(u, unused.data());
          },
          both};
}

constexpr std::ptrdiff_t kGasCells = 100;
real pressure(In q) { return 0.4 * (q[2] - q[1] * q[1] / (2 * q[0])); }
real specific_entropy(In q) { return std::log(pressure(q)) - 1.4 * std::log(q[0]); }

void gas_slope(real /*t*/, In u, Out f) {
  using Triple = std::array<real, 3>;
  const auto cell = [&](std::ptrdiff_t i) {
    const std::ptrdiff_t inside = std::clamp<std::ptrdiff_t>(i, 0, kGasCells - 1);
    In q = u + 3 * inside;
    return Triple{q[0], inside == i ? q[1] : -q[1], q[2]};
  };
  std::fill_n(f, 3 * kGasCells, 0);
  for (std::ptrdiff_t face = 0; face <= kGasCells; ++face) {
    const std::array<Triple, 2> sides = {cell(face - 1), cell(face)};
    Triple flux{};
    real speed = 0;
    for (const Triple& q : sides) {
      const real v = q[1] / q[0];
      const real p = pressure(q.data());
      flux = {flux[0] + q[1], flux[1] + q[1] * v + p, flux[2] + (q[2] + p) * v};
      speed = std::max(speed, std::abs(v) + std::sqrt(1.4 * p / q[0]));
    }
    for (int k = 0; k < 3; ++k) {
      const real through = (flux[k] - speed * (sides[1][k] - sides[0][k])) / 2 * kGasCells;
      if (face > 0) f[3 * (face - 1) + k] -= through;
      if (face < kGasCells) f[3 * face + k] += through;
    }
  }
}

}  // namespace

void System::add_invariants(RFRK rf) {
  const auto value = [](N_Vector y, real* result, void* functional) {
    *result = static_cast<Functional*>(functional)->value(data(y));
    return 0;
  };
  const auto gradient = [](N_Vector y, N_Vector result, void* functional) {
    N_VConst(0, result);
    static_cast<Functional*>(functional)->gradient(data(y), data(result));
    return 0;
  };
  for (Functional& functional : held_) {
    check(RFRKAddInvariantWithData(rf, value, gradient, &functional), RFRKGetLastMessage());
  }
}

double System::drift(const Path& path, real floor) const {
  std::vector<real> start(size());
  initial(start.data());
  double largest = path.empty() ? HUGE_VAL : 0;
  for (const Functional& functional : held_) {
    const real first = functional.value(start.data());
    for (const auto& u : path) {
      const double change =
          std::abs(functional.value(u.data()) - first) / std::max(std::abs(first), floor);
      largest = change <= largest ? largest : change;
    }
  }
  return largest;
}

System rotations(int m) {
  std::vector<real> start;
  std::vector<System::Functional> radii;
  for (int i = 0; i < m; ++i) {
    start.insert(start.end(), {1, 0});
    radii.push_back(square_of(2 * i, 2));
  }
  const auto slope = [m](real, In u, Out f) {
    for (int rate = 1; rate <= m; ++rate, u += 2, f += 2) {
      f[0] = -rate * u[1];
      f[1] = rate * u[0];
    }
  };
  return {start, slope, radii};
}

System spin_chain(int spins) {
  std::vector<real> start;
  std::vector<System::Functional> lengths;
  for (int i = 0; i < spins; ++i) {
    const real polar = 1 + std::sin(1.3 * i) / 2;
    start.insert(start.end(), {std::sin(polar) * std::cos(0.7 * i),
                               std::sin(polar) * std::sin(0.7 * i), std::cos(polar)});
    lengths.push_back(square_of(3 * i, 3));
  }
  const auto slope = [spins](real, In u, Out f) {
    for (int i = 0; i < spins; ++i) {
      const auto own = [&](int k) { return u[3 * i + k % 3]; };
      const auto field = [&](int k) {
        return u[3 * ((i + 1) % spins) + k % 3] + u[3 * ((i + spins - 1) % spins) + k % 3];
      };
      for (int k = 0; k < 3; ++k) {
        f[3 * i + k] = own(k + 1) * field(k + 2) - own(k + 2) * field(k + 1);
      }
    }
  };
  return {start, slope, lengths};
}

System orbit(real mu, std::vector<real> start) {
  const auto pull = [mu](In u) { return mu / std::pow(std::hypot(u[0], u[1]), 3); };
  const auto slope = [pull](real, In u, Out f) {
    const std::array<real, 4> rates = {u[2], u[3], -pull(u) * u[0], -pull(u) * u[1]};
    std::copy(rates.begin(), rates.end(), f);
  };
  const System::Functional energy = {
      [mu](In u) { return (u[2] * u[2] + u[3] * u[3]) / 2 - mu / std::hypot(u[0], u[1]); },
      [pull](In u, Out g) {
        const std::array<real, 4> gradient = {pull(u) * u[0], pull(u) * u[1], u[2], u[3]};
        std::copy(gradient.begin(), gradient.end(), g);
      }};
  const System::Functional spin = {
      [](In u) { return u[0] * u[3] - u[1] * u[2]; },
      [](In u, Out g) {
        const std::array<real, 4> gradient = {u[3], -u[2], -u[1], u[0]};
        std::copy(gradient.begin(), gradient.end(), g);
      }};
  return {std::move(start), slope, {energy, spin}};
}

System planets() {
  const auto slope = [](real, In u, Out f) {
    std::array<real, std::size_t{3} * kBodies> gradient{};
    gravity(u, gradient.data());
    for (int i = 0; i < 3 * kBodies; ++i) {
      f[i] = u[3 * kBodies + i];
      f[3 * kBodies + i] = -gradient[i] / kMasses[i / 3];
    }
  };
  std::vector<System::Functional> held = {planets_functional([](In u, Out g) {
    real energy = gravity(u, g);
    for (int i = 3 * kBodies; i < 6 * kBodies; ++i) {
      g[i] = kMasses[i / 3 - kBodies] * u[i];
      energy += g[i] * u[i] / 2;
    }
    return energy;
  })};
  for (int axis = 0; axis < 3; ++axis) {
    held.push_back(planets_functional([axis](In u, Out g) {
      real momentum = 0;
      for (int i = 0; i < kBodies; ++i) {
        g[velocity(i, axis)] = kMasses[i];
        momentum += kMasses[i] * u[velocity(i, axis)];
      }
      return momentum;
    }));
    held.push_back(planets_functional([axis](In u, Out g) {
      real spin = 0;
      for (int i = 0; i < kBodies; ++i) {
        for (const int turn : {1, 2}) {
          const int x = position(i, axis + turn);
          const int v = velocity(i, axis + 3 - turn);
          const real mass = turn == 1 ? kMasses[i] : -kMasses[i];
          g[x] = mass * u[v];
          g[v] = mass * u[x];
          spin += mass * u[x] * u[v];
        }
      }
      return spin;
    }));
  }
  return {{0, 0, 0, 1, 0, 0.1, 0, -2, 0.3, 0, 0, 0, 0, 1.1, 0.1, 0.7, 0, -0.1}, slope, held};
}

System blast_waves() {
  std::vector<real> start;
  for (int i = 0; i < kGasCells; ++i) {
    start.insert(start.end(), {1, 0, (i < 10 ? 1000 : i < 90 ? 0.01 : 100) / 0.4});
  }
  const System::Functional entropy = {[](In u) {
                                        real sum = 0;
                                        for (In q = u; q < u + 3 * kGasCells; q += 3)
                                          sum -= q[0] * specific_entropy(q) / 0.4;
                                        return sum;
                                      },
                                      [](In u, Out g) {
                                        for (In q = u; q < u + 3 * kGasCells; q += 3, g += 3) {
                                          const real p = pressure(q);
                                          g[0] = (1.4 - specific_entropy(q)) / 0.4 -
                                                 q[1] * q[1] / (2 * q[0] * p);
                                          g[1] = q[1] / p;
                                          g[2] = -q[0] / p;
                                        }
                                      }};
  return {start, gas_slope, {entropy}};
}

System geodesic() {
  const auto slope = [](real, In u, Out f) {
    const real r = u[1];
    const real lapse = 1 - 2 / r;
    std::copy_n(u + 3, 3, f);
    f[3] = -2 * u[3] * u[4] / (r * r * lapse);
    f[4] = (u[4] * u[4] / lapse - lapse * u[3] * u[3]) / (r * r) + r * lapse * u[5] * u[5];
    f[5] = -2 * u[4] * u[5] / r;
  };
  const System::Functional norm = {
      [](In u) {
        const real lapse = 1 - 2 / u[1];
        return u[4] * u[4] / lapse - lapse * u[3] * u[3] + u[1] * u[1] * u[5] * u[5];
      },
      [](In u, Out g) {
        const real r = u[1];
        const real lapse = 1 - 2 / r;
        g[1] = 2 * r * u[5] * u[5] - 2 * (u[3] * u[3] + u[4] * u[4] / (lapse * lapse)) / (r * r);
        g[3] = -2 * lapse * u[3];
        g[4] = 2 * u[4] / lapse;
        g[5] = 2 * r * r * u[5];
      }};
  const real turning = 3.9 / 400;
  return {{0, 20, 0, std::sqrt((1 + 400 * turning * turning) / 0.9), 0, turning}, slope, {norm}};
}

}  // namespace problems
