#include "chain.hpp"

#include <algorithm>
#include <array>
#include <numeric>

#include "line.hpp"

namespace bench {
namespace {

inline real tension(real stretch) { return stretch + stretch * stretch * stretch; }

inline real energy_of(real momentum, real stretch) {
  const real square = stretch * stretch;
  return (momentum * momentum + square + square * square / 2) / 2;
}

/// The force on each mass, times `sign`.
PROBLEMS_VECTORISED void forces(const real* q, real* __restrict f, Index n, real sign) {
  f[0] = sign * (tension(q[1] - q[0]) - tension(q[0] - q[n - 1]));
  for (Index i = 1; i < n - 1; ++i) {
    f[i] = sign * (tension(q[i + 1] - q[i]) - tension(q[i] - q[i - 1]));
  }
  f[n - 1] = sign * (tension(q[0] - q[n - 1]) - tension(q[n - 1] - q[n - 2]));
}

/// A compiler may not reorder one sum, so there are enough of them to fill four wide registers.
PROBLEMS_VECTORISED real hamiltonian(const real* q, const real* p, Index n) {
  constexpr Index kSums = 32;
  std::array<real, kSums> sums{};
  Index i = 0;
  for (; i + kSums < n; i += kSums) {
    for (Index j = 0; j < kSums; ++j) sums[j] += energy_of(p[i + j], q[i + j + 1] - q[i + j]);
  }
  real rest = energy_of(p[n - 1], q[0] - q[n - 1]);
  for (; i < n - 1; ++i) rest += energy_of(p[i], q[i + 1] - q[i]);
  return std::accumulate(sums.begin(), sums.end(), rest);
}

}  // namespace

/// The line's waves, at half their height: stretches of up to 0.3 that travel one way. Higher ones
/// would break into waves of a few cells within a heat.
void Chain::initial(real* u) const {
  const Index n = size() / 2;
  line::initial(u, n);
  real displacement = 0;
  for (Index i = 0; i < n; ++i) {
    const real stretch = -u[n + i] / 2;
    u[n + i] = u[i] / 2;
    u[i] = displacement;
    displacement += stretch;
  }
}

void Chain::slope(real /*t*/, const real* u, real* f) {
  const Index n = size() / 2;
  std::copy_n(u + n, n, f);
  forces(u, f + n, n, 1);
}

real Chain::value(int /*which*/, const real* u) const {
  const Index n = size() / 2;
  return hamiltonian(u, u + n, n);
}

void Chain::gradient(int /*which*/, const real* u, real* g) const {
  const Index n = size() / 2;
  forces(u, g, n, -1);
  std::copy_n(u + n, n, g + n);
}

}  // namespace bench
