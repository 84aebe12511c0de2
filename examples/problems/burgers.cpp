#include "problems/burgers.hpp"

namespace problems {
namespace {

/// The difference of the fluxes (a^2 + a b + b^2) / 6 on a cell's two faces, factored.
real change(real left, real centre, real right, real factor) {
  return factor * (left - right) * (left + centre + right);
}

PROBLEMS_VECTORISED void interior(const real* u, real* f, Index begin, Index end, real factor) {
  for (Index i = begin; i < end; ++i) f[i] = change(u[i - 1], u[i], u[i + 1], factor);
}

/// Not inlined, or Clang would start the OpenMP runtime in a serial run too.
[[gnu::noinline]] void interior_in_parts(const real* u, real* f, Index n, real factor, int parts) {
#ifdef RFRK_WITH_OPENMP
#pragma omp parallel for schedule(static) num_threads(parts)
#endif
  for (int part = 0; part < parts; ++part) {
    interior(u, f, 1 + (n - 2) * part / parts, 1 + (n - 2) * (part + 1) / parts, factor);
  }
}

}  // namespace

void Burgers::initial(real* u) const {
  for (Index i = 0; i < partition().count(); ++i) {
    const Index cell = partition().first() + i;
    if (start_ == Start::ripples && i >= 64) {
      u[i] = u[i - 64];
      continue;
    }
    const real x = -1 + static_cast<real>(cell) * dx();
    u[i] = start_ == Start::pulse ? std::exp(-30 * x * x)
                                  : 1 + std::sin(kPi * static_cast<real>(cell % 64) / 32) / 4;
  }
}

void Burgers::slope(real /*t*/, const real* u, real* f) {
  const Index n = partition().count();
  if (n == 0) return;
  real before = u[n - 1];
  real after = u[0];
  if (partition().is_distributed()) partition().exchange(u, u + n - 1, &before, &after, 1);
  const real factor = static_cast<real>(partition().cells()) / 12;
  f[0] = change(before, u[0], n > 1 ? u[1] : after, factor);
  if (n > 1) f[n - 1] = change(u[n - 2], u[n - 1], after, factor);
  const int parts = threads();
  if (parts == 1) return interior(u, f, 1, n - 1, factor);
  interior_in_parts(u, f, n, factor, parts);
}

}  // namespace problems
