#include "problems/euler.hpp"

#include <array>

namespace problems {
namespace {

constexpr real kGamma = real(1.4);
constexpr real kPerGammaLessOne = 1 / (kGamma - 1);

struct Gas {
  explicit Gas(const real* cell)
      : density(cell[0]),
        velocity(cell[1] / cell[0]),
        pressure((kGamma - 1) * (cell[2] - cell[1] * velocity / 2)),
        beta(density / (2 * pressure)) {}

  [[nodiscard]] real specific_entropy() const {
    return std::log(pressure) - kGamma * std::log(density);
  }

  real density, velocity, pressure, beta;
};

/// (a - b) / (log a - log b), by its series where that would cancel.
real log_mean(real a, real b) {
  const real ratio = (a - b) / (a + b);
  const real u = ratio * ratio;
  if (u >= real(1e-3)) return (a - b) / (2 * std::atanh(ratio));
  return (a + b) /
         (2 + u * (real(2) / 3 + u * (real(2) / 5 + u * (real(2) / 7 + u * (real(2) / 9)))));
}

std::array<real, 3> flux(const Gas& left, const Gas& right) {
  const real velocity = (left.velocity + right.velocity) / 2;
  const real kinetic = (left.velocity * left.velocity + right.velocity * right.velocity) / 4;
  const real mass = log_mean(left.density, right.density) * velocity;
  const real momentum =
      (left.density + right.density) / (2 * (left.beta + right.beta)) + velocity * mass;
  const real internal = kPerGammaLessOne / (2 * log_mean(left.beta, right.beta));
  return {mass, momentum, (internal - kinetic) * mass + velocity * momentum};
}

}  // namespace

void Euler::initial(real* u) const {
  const Index period = std::max<Index>(partition().cells() / waves_, 1);
  for (Index i = 0; i < partition().count(); ++i, u += 3) {
    const real x =
        2 * kPi * static_cast<real>((partition().first() + i) % period) / static_cast<real>(period);
    const real density = 1 + std::sin(x) / 5;
    const real velocity = real(0.5) + std::cos(x) / 10;
    const real pressure = 2 + std::sin(x + 1) / 5;
    u[0] = density;
    u[1] = density * velocity;
    u[2] = pressure * kPerGammaLessOne + density * velocity * velocity / 2;
  }
}

void Euler::slope(real /*t*/, const real* u, real* f) {
  const Index n = partition().count();
  if (n == 0) return;
  std::array<real, 3> before{};
  std::array<real, 3> after{};
  partition().exchange(u, u + size() - 3, before.data(), after.data(), 3);
  const auto per_dx = static_cast<real>(partition().cells());
  Gas gas(u);
  std::array<real, 3> in = flux(Gas(before.data()), gas);
  for (Index i = 0; i < n; ++i) {
    const Gas next(i + 1 < n ? u + 3 * (i + 1) : after.data());
    const std::array<real, 3> out = flux(gas, next);
    for (int c = 0; c < 3; ++c) f[3 * i + c] = (in[c] - out[c]) * per_dx;
    in = out;
    gas = next;
  }
}

real Euler::value(int /*which*/, const real* u) const {
  real sum = 0;
  for (Index i = 0; i < size(); i += 3) sum -= u[i] * Gas(u + i).specific_entropy();
  return static_cast<real>(partition().sum(sum)) * kPerGammaLessOne;
}

void Euler::gradient(int /*which*/, const real* u, real* g) const {
  for (Index i = 0; i < size(); i += 3) {
    const Gas gas(u + i);
    g[i] = (kGamma - gas.specific_entropy()) * kPerGammaLessOne -
           gas.beta * gas.velocity * gas.velocity;
    g[i + 1] = 2 * gas.beta * gas.velocity;
    g[i + 2] = -2 * gas.beta;
  }
}

}  // namespace problems
