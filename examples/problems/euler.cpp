// Written in blocks without branches, so that the loops vectorise as a production code's would.
#include "problems/euler.hpp"

#include <algorithm>
#include <array>

#if PROBLEMS_HAVE_CLONES
// The C library has vector versions of these, but announces them only under -ffast-math.
extern "C" double log(double) noexcept __attribute__((simd("notinbranch")));
extern "C" float logf(float) noexcept __attribute__((simd("notinbranch")));
#endif

namespace problems {
namespace {

constexpr real kGamma = real(1.4);
constexpr real kPerGammaLessOne = 1 / (kGamma - 1);
constexpr Index kBlock = 128;
using Line = std::array<real, kBlock + 2>;

/// A block of cells, with room for a neighbour on each side. beta is density / (2 pressure).
struct Gas {
  Line density, velocity, beta;
};

PROBLEMS_VECTORISED void decode(const real* __restrict cells, Index count, Gas& gas, Index at = 0) {
  for (Index i = 0; i < count; ++i) {
    const real density = cells[3 * i];
    const real velocity = cells[3 * i + 1] / density;
    gas.density[at + i] = density;
    gas.velocity[at + i] = velocity;
    gas.beta[at + i] =
        density / ((kGamma - 1) * (2 * cells[3 * i + 2] - cells[3 * i + 1] * velocity));
  }
}

/// log(p / rho^gamma) with gamma = 7 / 5, in one logarithm. It is NaN unless rho and p are
/// positive.
PROBLEMS_VECTORISED void specific_entropy(const Gas& gas, Index count, real* __restrict s) {
  for (Index i = 0; i < count; ++i) {
    const real ratio = 2 * gas.beta[i];
    const real sign = std::copysign(real(1), std::min(gas.density[i], ratio));
    const real power = ratio * ratio * gas.density[i];
    s[i] = std::log(sign * power * power * std::abs(ratio)) * real(-0.2);
  }
}

/// (a - b) / (log a - log b) of neighbours, by its series where that would cancel.
PROBLEMS_VECTORISED void log_means(const Line& q, Index faces, real* __restrict mean) {
  constexpr auto kSeriesLimit = real(1e-3);
  Index rough = 0;
  for (Index i = 0; i < faces; ++i) {
    const real ratio = (q[i] - q[i + 1]) / (q[i] + q[i + 1]);
    const real u = ratio * ratio;
    // The series of ratio / atanh(ratio).
    mean[i] = (q[i] + q[i + 1]) / 2 *
              (1 - u * (real(1) / 3 +
                        u * (real(4) / 45 + u * (real(44) / 945 + u * (real(428) / 14175)))));
    rough += u >= kSeriesLimit ? 1 : 0;
  }
  for (Index i = 0; i < faces && rough > 0; ++i) {
    const real ratio = (q[i] - q[i + 1]) / (q[i] + q[i + 1]);
    if (ratio * ratio >= kSeriesLimit) mean[i] = (q[i] - q[i + 1]) / (2 * std::atanh(ratio));
  }
}

/// The slopes of the `count` cells between the block's first and last.
PROBLEMS_VECTORISED void flux_differences(const Gas& gas, Index count, real per_dx,
                                          real* __restrict f) {
  Line mass;
  Line momentum;
  Line energy;
  log_means(gas.density, count + 1, mass.data());
  log_means(gas.beta, count + 1, energy.data());
  for (Index i = 0; i <= count; ++i) {
    const real left = gas.velocity[i];
    const real right = gas.velocity[i + 1];
    const real velocity = (left + right) / 2;
    const real pressure =
        (gas.density[i] + gas.density[i + 1]) / (2 * (gas.beta[i] + gas.beta[i + 1]));
    const real internal = kPerGammaLessOne / (2 * energy[i]);
    mass[i] *= velocity;
    momentum[i] = pressure + velocity * mass[i];
    energy[i] = (internal - (left * left + right * right) / 4) * mass[i] + velocity * momentum[i];
  }
  for (Index i = 0; i < count; ++i) {
    f[3 * i] = (mass[i] - mass[i + 1]) * per_dx;
    f[3 * i + 1] = (momentum[i] - momentum[i + 1]) * per_dx;
    f[3 * i + 2] = (energy[i] - energy[i + 1]) * per_dx;
  }
}

PROBLEMS_VECTORISED void entropy_variables(const Gas& gas, const Line& s, Index count,
                                           real* __restrict g) {
  for (Index i = 0; i < count; ++i) {
    g[3 * i] = (kGamma - s[i]) * kPerGammaLessOne - gas.beta[i] * gas.velocity[i] * gas.velocity[i];
    g[3 * i + 1] = 2 * gas.beta[i] * gas.velocity[i];
    g[3 * i + 2] = -2 * gas.beta[i];
  }
}

/// Calls use(first cell, count, gas, specific entropy) for each block.
template <class Use>
void for_entropy_blocks(const real* u, Index cells, Use use) {
  Gas gas;
  Line s;
  for (Index first = 0; first < cells; first += kBlock) {
    const Index count = std::min(kBlock, cells - first);
    decode(u + 3 * first, count, gas);
    specific_entropy(gas, count, s.data());
    use(first, count, gas, s);
  }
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
  Gas gas;
  for (Index first = 0; first < n; first += kBlock) {
    const Index count = std::min(kBlock, n - first);
    decode(first > 0 ? u + 3 * (first - 1) : before.data(), 1, gas);
    decode(u + 3 * first, count, gas, 1);
    decode(first + count < n ? u + 3 * (first + count) : after.data(), 1, gas, count + 1);
    flux_differences(gas, count, static_cast<real>(partition().cells()), f + 3 * first);
  }
}

real Euler::value(int /*which*/, const real* u) const {
  real sum = 0;
  for_entropy_blocks(u, partition().count(),
                     [&](Index, Index count, const Gas& gas, const Line& s) {
                       for (Index i = 0; i < count; ++i) sum -= gas.density[i] * s[i];
                     });
  return static_cast<real>(partition().sum(sum)) * kPerGammaLessOne;
}

void Euler::gradient(int /*which*/, const real* u, real* g) const {
  for_entropy_blocks(u, partition().count(),
                     [&](Index first, Index count, const Gas& gas, const Line& s) {
                       entropy_variables(gas, s, count, g + 3 * first);
                     });
}

}  // namespace problems
