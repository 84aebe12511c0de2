#include "problems/spins.hpp"

#include <algorithm>
#include <array>

namespace problems {
namespace {

using Triple = std::array<real, 3>;

Triple cross(const real* a, const Triple& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

real dot(const real* a, const real* b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

/// Calls visit(i, field) for this rank's spins: the spin's first entry, and its neighbours' sum.
template <class Visit>
void each_field(const Problem& ring, const real* u, Visit visit) {
  const Index n = ring.size();
  if (n == 0) return;
  Triple before{};
  Triple after{};
  ring.partition().exchange(u, u + n - 3, before.data(), after.data(), 3);
  for (Index i = 0; i < n; i += 3) {
    const real* left = i == 0 ? before.data() : u + i - 3;
    const real* right = i == n - 3 ? after.data() : u + i + 3;
    visit(i, Triple{left[0] + right[0], left[1] + right[1], left[2] + right[2]});
  }
}

}  // namespace

// The wavelengths do not depend on the ring's size, so every size has the same pace.
void Spins::initial(real* u) const {
  for (Index i = 0; i < partition().count(); ++i, u += 3) {
    const auto x = static_cast<double>(partition().first() + i);
    const double tilt = 0.9 + 0.4 * std::sin(0.7 * x);
    const double turn = 0.9 * x + 0.5 * std::sin(0.23 * x);
    u[0] = static_cast<real>(std::sin(tilt) * std::cos(turn));
    u[1] = static_cast<real>(std::sin(tilt) * std::sin(turn));
    u[2] = static_cast<real>(std::cos(tilt));
  }
}

void Spins::slope(real /*t*/, const real* u, real* f) {
  each_field(*this, u, [u, f, damping = damping_](Index i, const Triple& field) {
    const Triple torque = cross(u + i, field);
    const Triple drag = cross(u + i, torque);
    for (int k = 0; k < 3; ++k) f[i + k] = torque[k] - damping * drag[k];
  });
}

real Spins::value(int /*which*/, const real* u) const {
  long double sum = 0;  // so that a million terms keep 15 digits
  each_field(*this, u, [&](Index i, const Triple& field) { sum += dot(u + i, field.data()); });
  return static_cast<real>(-partition().sum(sum) / 2);
}

void Spins::gradient(int /*which*/, const real* u, real* g) const {
  each_field(*this, u, [g](Index i, const Triple& field) {
    for (int k = 0; k < 3; ++k) g[i + k] = -field[k];
  });
}

void Spins::normalise(real* u) const {
  for (const real* end = u + size(); u != end; u += 3) {
    const real factor = 1 / std::sqrt(dot(u, u));
    for (int k = 0; k < 3; ++k) u[k] *= factor;
  }
}

real Spins::length_error(const real* u) const {
  real largest = 0;
  for (const real* end = u + size(); u != end; u += 3) {
    const real error = std::abs(std::sqrt(dot(u, u)) - 1);
    largest = std::isnan(error) ? INFINITY : std::max(largest, error);
  }
  return partition().max(largest);
}

}  // namespace problems
