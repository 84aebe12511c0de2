#include "line.hpp"

#include <algorithm>
#include <complex>

#include "problems/problem.hpp"

namespace bench::line {
namespace {

using problems::Index;
using problems::real;

/// f_i = a_i - a_(i + 1) - damping own_i.
PROBLEMS_VECTORISED void difference(const real* a, const real* own, real* __restrict f, Index n,
                                    real damping) {
  for (Index i = 0; i < n; ++i) f[i] = a[i] - a[i + 1] - damping * own[i];
}

}  // namespace

void initial(real* u, Index cells) {
  std::fill_n(u, 2 * cells, real(0));
  for (const Index length : {16, 23, 37}) {
    // An odd count keeps the state from repeating, which would give a sum's round-off one sign.
    const Index waves = cells / length / 2 * 2 + 1;
    const std::complex<real> half_cell =
        std::polar(real(1), problems::kPi * static_cast<real>(waves) / static_cast<real>(cells));
    std::complex<real> wave = real(0.2);
    for (Index i = 0; i < cells; ++i) {
      u[i] += wave.real();
      wave *= half_cell;
      u[cells + i] += wave.real();
      wave *= half_cell;
    }
  }
}

void slope(const real* u, real* f, Index cells, real damping) {
  const Index last = cells - 1;
  const real* v = u + cells;
  f[0] = v[last] - v[0] - damping * u[0];
  difference(v, u + 1, f + 1, last, damping);
  difference(u, v, f + cells, last, damping);
  f[cells + last] = u[last] - u[0] - damping * v[last];
}

}  // namespace bench::line
