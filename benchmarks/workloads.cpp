#include "workloads.hpp"

#include <algorithm>

namespace bench {
namespace {

using problems::kPi;

PROBLEMS_VECTORISED void turn(const real* u, real* __restrict f, Index n, real rate) {
  for (Index i = 0; i < n; i += 2) {
    f[i] = -rate * u[i + 1];
    f[i + 1] = rate * u[i];
  }
}

/// f_i = a_i - b_i.
PROBLEMS_VECTORISED void subtract(const real* a, const real* b, real* __restrict f, Index n) {
  for (Index i = 0; i < n; ++i) f[i] = a[i] - b[i];
}

PROBLEMS_VECTORISED void third_difference(const real* u, real* __restrict f, Index n, real factor) {
  for (Index i = 2; i < n - 2; ++i) {
    f[i] = factor * (u[i - 2] - u[i + 2] + 2 * (u[i + 1] - u[i - 1]));
  }
}

}  // namespace

void Rotors::initial(real* u) const {
  for (Index i = 0; i < size(); i += 2) {
    const real radius = i < size() / 2 ? fast_radius_ : 1;
    u[i] = radius * std::cos(static_cast<real>(i % 1024));
    u[i + 1] = radius * std::sin(static_cast<real>(i % 1024));
  }
}

void Rotors::slope(real /*t*/, const real* u, real* f) {
  const Index half = size() / 2;
  turn(u, f, half, 1);
  turn(u + half, f + half, half, real(0.05));
}

void Dispersion::apply_stiff(const real* u, real* product) const {
  const Index n = size();
  const real factor = 2 / step();
  third_difference(u, product, n, factor);
  // A band cannot wrap around. Zeros past the ends keep the matrix skew.
  const auto at = [&](Index i) { return i >= 0 && i < n ? u[i] : 0; };
  for (const Index i : {Index{0}, Index{1}, n - 2, n - 1}) {
    product[i] = factor * (at(i - 2) - at(i + 2) + 2 * (at(i + 1) - at(i - 1)));
  }
}

void Ring::slope(real /*t*/, const real* u, real* f) {
  const Index n = size() / 2;
  const real* v = u + n;
  f[0] = v[n - 1] - v[0];
  subtract(v, v + 1, f + 1, n - 1);
  subtract(u, u + 1, f + n, n - 1);
  f[2 * n - 1] = u[n - 1] - u[0];
}

void Ring::exact(real t, real* u) const {
  const Index n = size() / 2;
  std::fill_n(u, size(), real(0));
  for (Index waves = 1; waves < n / 2; ++waves) {
    const real amplitude = std::exp(-std::pow((static_cast<real>(waves) - centre_) / spread_, 2));
    const real k = 2 * kPi * static_cast<real>(waves) / static_cast<real>(n);
    const real phase = 2 * std::sin(k / 2) * t;
    for (Index i = 0; i < n; ++i) {
      u[i] += amplitude * std::cos(k * static_cast<real>(i) - phase);
      u[n + i] += amplitude * std::cos(k * (static_cast<real>(i) + real(0.5)) - phase);
    }
  }
}

}  // namespace bench
