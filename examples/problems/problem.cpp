#include "problems/problem.hpp"

#include <nvector/nvector_serial.h>
#ifdef RFRK_WITH_OPENMP
#include <nvector/nvector_openmp.h>
#endif
#ifdef RFRK_WITH_MPI
#include <nvector/nvector_parallel.h>
#endif

#include <array>

namespace problems {

Vector Problem::state(SUNContext context) const {
  N_Vector y = nullptr;
#ifdef RFRK_WITH_MPI
  if (partition_.is_distributed()) {
    y = N_VNew_Parallel(MPI_COMM_WORLD, size(), partition_.cells() * width_, context);
  }
#endif
#ifdef RFRK_WITH_OPENMP
  if (y == nullptr && threads_ > 1) y = N_VNew_OpenMP(size(), threads_, context);
#endif
  Vector owned(y != nullptr ? y : N_VNew_Serial(size(), context));
  initial(data(owned));
  return owned;
}

Vector Problem::weights(N_Vector like) const {
  Vector w(N_VClone(like));
  real* entries = data(w);
  for (Index i = 0; i < size(); ++i) entries[i] = weight(i);
  return w;
}

long double Problem::energy(N_Vector y) const {
  const real* u = data(y);
  long double sum = 0;
  for (Index i = 0; i < size(); ++i) sum += static_cast<long double>(weight(i)) * u[i] * u[i];
  return partition_.sum(sum);
}

long double Problem::total(N_Vector y, Index offset, Index stride) const {
  const real* u = data(y);
  long double sum = 0;
  for (Index i = offset; i < size(); i += stride) sum += u[i];
  return partition_.sum(sum);
}

int Problem::rhs(real t, N_Vector y, N_Vector f, void* self) {
  static_cast<Problem*>(self)->evaluate(t, data(y), data(f));
  return 0;
}

void Problem::hold_entropy(RFRK rf) {
  check(RFRKSetEntropyFn(rf, value_fn<0>, gradient_fn<0>), "RFRKSetEntropyFn");
}

void Problem::hold_invariants(RFRK rf) const {
  constexpr std::array<RFRKFunctionalFn, 4> kValues = {value_fn<0>, value_fn<1>, value_fn<2>,
                                                       value_fn<3>};
  constexpr std::array<RFRKGradientFn, 4> kGradients = {gradient_fn<0>, gradient_fn<1>,
                                                        gradient_fn<2>, gradient_fn<3>};
  for (int i = 0; i < functionals(); ++i) {
    check(RFRKAddInvariant(rf, kValues.at(i), kGradients.at(i)), "RFRKAddInvariant");
  }
}

}  // namespace problems
