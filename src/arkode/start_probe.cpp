#include "arkode/start_probe.hpp"

#include <array>

namespace rfrk::detail {

// NOLINTNEXTLINE(readability-non-const-parameter): SUNDIALS's signature
int StartProbe::note(int count, real* factors, N_Vector* terms, N_Vector out) {
  N_Vector whole = nullptr;
  int used = 0;
  for (int j = 0; j < count; ++j) {
    if (factors[j] == 0) continue;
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

N_Vector StartProbe::find(const Host& host, real t, N_Vector stand_in) {
  if (stand_in->ops != imitated_) imitate(stand_in->ops);
  ops = &ops_;
  content = stand_in->content;
  sunctx = stand_in->sunctx;
  stand_in_ = stand_in;
  copied_ = nullptr;
  return host.module().get_dky(host.memory(), t, 0, this) == ARK_SUCCESS ? copied_ : nullptr;
}

}  // namespace rfrk::detail
