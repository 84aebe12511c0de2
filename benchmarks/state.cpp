#include "state.hpp"

#include <nvector/nvector_manyvector.h>
#include <nvector/nvector_serial.h>
#ifdef RFRK_WITH_OPENMP
#include <nvector/nvector_openmp.h>
#endif
#ifdef RFRK_WITH_MPI
#include <nvector/nvector_parallel.h>
#endif
#ifdef RFRK_WITH_MPIPLUSX
#include <nvector/nvector_mpimanyvector.h>
#endif

#include <array>

namespace bench {
namespace {

using problems::check;
using problems::Vector;

constexpr Index kParts = 2;

Vector fused_if(bool fused, Vector y) {
  if (!fused) return y;
  const N_Vector_ID id = N_VGetVectorID(y);
  if (id == SUNDIALS_NVEC_SERIAL) check(N_VEnableFusedOps_Serial(y, SUNTRUE));
  if (id == SUNDIALS_NVEC_MANYVECTOR) check(N_VEnableFusedOps_ManyVector(y, SUNTRUE));
#ifdef RFRK_WITH_OPENMP
  if (id == SUNDIALS_NVEC_OPENMP) check(N_VEnableFusedOps_OpenMP(y, SUNTRUE));
#endif
#ifdef RFRK_WITH_MPI
  if (id == SUNDIALS_NVEC_PARALLEL) check(N_VEnableFusedOps_Parallel(y, SUNTRUE));
#endif
#ifdef RFRK_WITH_MPIPLUSX
  if (id == SUNDIALS_NVEC_MPIMANYVECTOR) check(N_VEnableFusedOps_MPIManyVector(y, SUNTRUE));
#endif
  return y;
}

N_Vector part(N_Vector y, Index i) {
#ifdef RFRK_WITH_MPIPLUSX
  if (N_VGetVectorID(y) == SUNDIALS_NVEC_MPIMANYVECTOR) return N_VGetSubvector_MPIManyVector(y, i);
#endif
  return N_VGetSubvector_ManyVector(y, i);
}

int rhs_of_parts(real t, N_Vector y, N_Vector f, void* problem) {
  for (Index i = 0; i < kParts; ++i) Problem::rhs(t, part(y, i), part(f, i), problem);
  return 0;
}

}  // namespace

Vector State::make(const Task& task, bool fused, SUNContext context) {
  const auto single = [&] { return fused_if(fused, task.problem->state(context)); };
  if (task.layout == Layout::single) return single();
  std::array<N_Vector, kParts> handles{};
  for (N_Vector& handle : handles) handle = parts_.emplace_back(single());
#ifdef RFRK_WITH_MPIPLUSX
  if (task.layout == Layout::mpi_many) {
    return fused_if(fused,
                    Vector(N_VMake_MPIManyVector(MPI_COMM_WORLD, kParts, handles.data(), context)));
  }
#endif
  return fused_if(fused, Vector(N_VNew_ManyVector(kParts, handles.data(), context)));
}

ARKRhsFn State::rhs(Layout layout) {
  return layout == Layout::single ? Problem::rhs : rhs_of_parts;
}

std::vector<N_Vector> State::parts(N_Vector y) {
  const N_Vector_ID id = N_VGetVectorID(y);
  if (id != SUNDIALS_NVEC_MANYVECTOR && id != SUNDIALS_NVEC_MPIMANYVECTOR) return {y};
  return {part(y, 0), part(y, 1)};
}

}  // namespace bench
