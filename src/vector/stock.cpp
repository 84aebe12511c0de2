#include "vector/stock.hpp"

#include <nvector/nvector_serial.h>
#ifdef SUNDIALS_NVECTOR_MANYVECTOR
#include <nvector/nvector_manyvector.h>
#endif
#ifdef RFRK_WITH_OPENMP
#include <nvector/nvector_openmp.h>
#endif
#ifdef RFRK_WITH_MPI
#include <nvector/nvector_parallel.h>
#endif
#ifdef RFRK_WITH_MPIPLUSX
#include <nvector/nvector_mpiplusx.h>
#endif

#include <algorithm>
#include <cstddef>

#include "support/compat.hpp"
#include "support/error.hpp"

namespace rfrk::detail {
namespace {

/// The vector that holds this rank's entries.
N_Vector local_part(N_Vector v) {
#ifdef RFRK_WITH_MPIPLUSX
  if (id_of(v) == SUNDIALS_NVEC_MPIPLUSX) return N_VGetLocalVector_MPIPlusX(v);
#endif
  return v;
}

template <class Content>
std::uint64_t digest_of_parts(N_Vector v) {
  constexpr std::uint64_t kPrime = 1099511628211;
  const auto& content = *static_cast<Content>(v->content);
  std::uint64_t digest = 1;
  for (sunindextype i = 0; i < content.num_subvectors; ++i) {
    const Shape part = shape_of(content.subvec_array[i]);
    digest = ((digest * kPrime + part.global) * kPrime + part.local) * kPrime + part.parts;
  }
  return digest;
}

}  // namespace

Shape shape_of(N_Vector v) {
  Shape shape;
  if (v->ops->nvgetlength != nullptr) shape.global = v->ops->nvgetlength(v);
  if (v->ops->nvgetlocallength != nullptr) shape.local = v->ops->nvgetlocallength(v);
  if (shape.local >= 0) return shape;
#ifdef SUNDIALS_NVECTOR_MANYVECTOR
  if (id_of(v) == SUNDIALS_NVEC_MANYVECTOR)
    shape.parts = digest_of_parts<N_VectorContent_ManyVector>(v);
#endif
#ifdef RFRK_WITH_MPIPLUSX
  if (id_of(v) == SUNDIALS_NVEC_MPIMANYVECTOR)
    shape.parts = digest_of_parts<N_VectorContent_MPIManyVector>(v);
#endif
  return shape;
}

N_Vector_ID id_of(N_Vector v) {
  return v->ops->nvgetvectorid != nullptr ? v->ops->nvgetvectorid(v) : SUNDIALS_NVEC_CUSTOM;
}

StockOps stock_ops(N_Vector v) {
  switch (id_of(v)) {
    case SUNDIALS_NVEC_SERIAL:
      return {N_VDotProd_Serial, N_VDotProd_Serial, N_VClone_Serial};
#ifdef RFRK_WITH_OPENMP
    case SUNDIALS_NVEC_OPENMP:
      return {N_VDotProd_OpenMP, N_VDotProd_OpenMP, N_VClone_OpenMP};
#endif
#ifdef RFRK_WITH_MPI
    case SUNDIALS_NVEC_PARALLEL:
      return {N_VDotProd_Parallel, N_VDotProdLocal_Parallel, N_VClone_Parallel};
#endif
#ifdef RFRK_WITH_MPIPLUSX
    case SUNDIALS_NVEC_MPIMANYVECTOR:
    case SUNDIALS_NVEC_MPIPLUSX:
      return {N_VDotProd_MPIManyVector, N_VDotProdLocal_MPIManyVector, N_VClone_MPIManyVector};
#endif
    default:
      return {};
  }
}

bool is_plain_array(N_Vector v) {
  N_Vector part = local_part(v);
  const N_Vector_ID id = id_of(part);
  const DotOp local_dot = stock_ops(part).local_dot;
  // MPI+X takes its products from the local part, so an override there counts.
  const bool plain =
      part == v || (id != SUNDIALS_NVEC_PARALLEL && part->ops->nvdotprodlocal == local_dot);
  return plain && local_dot != nullptr && id != SUNDIALS_NVEC_MPIMANYVECTOR &&
         id != SUNDIALS_NVEC_MPIPLUSX && v->ops->nvgetarraypointer != nullptr &&
         v->ops->nvprod != nullptr && shape_of(v).local >= 0;
}

ArrayAccess::ArrayAccess(N_Vector like) {
  static_assert(offsetof(_N_VectorContent_Serial, length) == 0);
  if (id_of(like) == SUNDIALS_NVEC_SERIAL) data_offset_ = offsetof(_N_VectorContent_Serial, data);
#ifdef RFRK_WITH_MPI
  static_assert(offsetof(_N_VectorContent_Parallel, local_length) == 0);
  if (id_of(like) == SUNDIALS_NVEC_PARALLEL)
    data_offset_ = offsetof(_N_VectorContent_Parallel, data);
#endif
}

bool has_stock_clone(N_Vector v) {
  N_Vector part = local_part(v);
  return v->ops->nvclone == stock_ops(v).clone && part->ops->nvclone == stock_ops(part).clone;
}

int threads_of([[maybe_unused]] N_Vector v) {
#ifdef RFRK_WITH_OPENMP
  N_Vector part = local_part(v);
  if (id_of(part) == SUNDIALS_NVEC_OPENMP) return std::max(1, NV_NUM_THREADS_OMP(part));
#endif
  return 1;
}

#ifdef RFRK_WITH_MPI

bool has_communicator(N_Vector v) { return RFRK_COMMUNICATOR(v) != MPI_COMM_NULL; }

bool is_root(N_Vector v) {
  int rank = 0;
  if (has_communicator(v)) MPI_Comm_rank(RFRK_COMMUNICATOR(v), &rank);
  return rank == 0;
}

void sum_over_ranks(N_Vector v, real* values, int count) {
  if (has_communicator(v) && MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_SUNREALTYPE, MPI_SUM,
                                           RFRK_COMMUNICATOR(v)) != MPI_SUCCESS) {
    fail(ARK_VECTOROP_ERR, "MPI_Allreduce failed");
  }
}

#else

bool has_communicator(N_Vector /*v*/) { return false; }
bool is_root(N_Vector /*v*/) { return true; }
void sum_over_ranks(N_Vector /*v*/, real* /*values*/, int /*count*/) {}

#endif

}  // namespace rfrk::detail
