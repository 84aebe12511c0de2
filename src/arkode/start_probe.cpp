#include "arkode/start_probe.hpp"

#include <array>

namespace rfrk::detail {
namespace {

/// Above degree 3, Hermite's interpolant first takes its cubic a third of a step back, for a call
/// of the right-hand side there. The second term of that sum is the newer end, and the fourth
/// its slope.
bool is_cubic_a_third_back(int count, const real* factors) {
  return count == 4 && std::abs(factors[1] - real(20) / 27) <= 8 * kEps;
}

}  // namespace

// NOLINTNEXTLINE(readability-non-const-parameter): SUNDIALS's signature
int StartProbe::note(int count, real* factors, N_Vector* terms, N_Vector out) {
  // A failure would stop ARKODE too, but with an error message. From 6.4 to 7.6 the calls that this
  // leaves hold nothing, except for a profiler's marks.
  if (!compat::kIsProfiled && is_cubic_a_third_back(count, factors)) {
    of(out).copied_ = terms[of(out).derivative_ == 0 ? 1 : 3];
    std::longjmp(of(out).way_out_, 1);
  }
  N_Vector whole = nullptr;
  int used = 0;
  for (int j = 0; j < count; ++j) {
    // In a first step the interpolant spans no time, so a derivative's zeros are 0 / 0.
    if (factors[j] == 0 || std::isnan(factors[j])) continue;
    whole = factors[j] == 1 ? terms[j] : nullptr;
    ++used;
  }
  of(out).copied_ = used == 1 ? whole : nullptr;
  return 0;
}

void StartProbe::imitate(N_Vector_Ops model) {
  imitated_ = model;
  ops_ = *model;
  ops_.nvlinearcombination = note;
  ops_.nvlinearsum = [](real a, N_Vector x, real b, N_Vector y, N_Vector z) {
    note(2, std::array{a, b}.data(), std::array{x, y}.data(), z);
  };
  ops_.nvscale = [](real c, N_Vector x, N_Vector z) { note(1, &c, &x, z); };
  // A clone must not inherit those.
  ops_.nvclone = [](N_Vector v) { return N_VClone(of(v).stand_in_); };
  ops_.nvcloneempty = [](N_Vector v) { return N_VCloneEmpty(of(v).stand_in_); };
}

N_Vector StartProbe::find(const Host& host, real t, N_Vector stand_in, int derivative) {
  if (stand_in->ops != imitated_) imitate(stand_in->ops);
  ops = &ops_;
  content = stand_in->content;
  sunctx = stand_in->sunctx;
  stand_in_ = stand_in;
  copied_ = nullptr;
  derivative_ = derivative;
  if (setjmp(way_out_) != 0) return copied_;
  return host.module().get_dky(host.memory(), t, derivative_, this) == ARK_SUCCESS ? copied_
                                                                                   : nullptr;
}

}  // namespace rfrk::detail
