#include "vector/stock.hpp"

#include <nvector/nvector_serial.h>
#ifdef RFRK_WITH_MANYVECTOR
#include <nvector/nvector_manyvector.h>
#endif
#ifdef RFRK_WITH_OPENMP
#include <nvector/nvector_openmp.h>
#endif
#ifdef RFRK_WITH_PTHREADS
#include <nvector/nvector_pthreads.h>
#endif
#ifdef RFRK_WITH_MPI
#include <nvector/nvector_parallel.h>
#endif
#ifdef RFRK_WITH_MPIPLUSX
#include <nvector/nvector_mpiplusx.h>
#endif

#include <algorithm>
#include <cstddef>

namespace rfrk::detail {
namespace {

template <class Content>
Stock array(DotOp dot, DotOp local_dot, N_Vector (*clone)(N_Vector)) {
  return {dot, local_dot, clone, offsetof(Content, data)};
}

template <class Content>
Stock threaded_array(DotOp dot, N_Vector (*clone)(N_Vector)) {
  static_assert(offsetof(Content, length) == 0);
  return {dot, dot, clone, offsetof(Content, data), offsetof(Content, num_threads)};
}

template <class Content>
Stock many(DotOp dot, DotOp local_dot, N_Vector (*clone)(N_Vector)) {
  return {dot,
          local_dot,
          clone,
          0,
          0,
          offsetof(Content, subvec_array),
          offsetof(Content, num_subvectors)};
}

std::uint64_t digest(std::uint64_t so_far, std::uint64_t next) {
  constexpr std::uint64_t kPrime = 1099511628211;
  return (so_far + next + 1) * kPrime;
}

}  // namespace

Shape shape_of(N_Vector v) {
  Shape shape;
  if (v->ops->nvgetlength != nullptr) shape.global = v->ops->nvgetlength(v);
  if (v->ops->nvgetlocallength != nullptr) shape.local = v->ops->nvgetlocallength(v);
  for (N_Vector subvector : Subvectors(v)) {
    const Shape part = shape_of(subvector);
    shape.parts = digest(digest(digest(shape.parts, part.global), part.local), part.parts);
    shape.structure = digest(digest(shape.structure, id_of(subvector)), part.structure);
  }
  return shape;
}

N_Vector_ID id_of(N_Vector v) {
  return v->ops->nvgetvectorid != nullptr ? v->ops->nvgetvectorid(v) : SUNDIALS_NVEC_CUSTOM;
}

Stock stock_of(N_Vector v) {
  switch (id_of(v)) {
    case SUNDIALS_NVEC_SERIAL:
      static_assert(offsetof(_N_VectorContent_Serial, length) == 0);
      return array<_N_VectorContent_Serial>(N_VDotProd_Serial, N_VDotProd_Serial, N_VClone_Serial);
#ifdef RFRK_WITH_OPENMP
    case SUNDIALS_NVEC_OPENMP:
      return threaded_array<_N_VectorContent_OpenMP>(N_VDotProd_OpenMP, N_VClone_OpenMP);
#endif
#ifdef RFRK_WITH_PTHREADS
    case SUNDIALS_NVEC_PTHREADS:
      return threaded_array<_N_VectorContent_Pthreads>(N_VDotProd_Pthreads, N_VClone_Pthreads);
#endif
#ifdef RFRK_WITH_MPI
    case SUNDIALS_NVEC_PARALLEL:
      static_assert(offsetof(_N_VectorContent_Parallel, local_length) == 0);
      return array<_N_VectorContent_Parallel>(N_VDotProd_Parallel, N_VDotProdLocal_Parallel,
                                              N_VClone_Parallel);
#endif
#ifdef RFRK_WITH_MANYVECTOR
    case SUNDIALS_NVEC_MANYVECTOR:
      return many<_N_VectorContent_ManyVector>(N_VDotProdLocal_ManyVector,
                                               N_VDotProdLocal_ManyVector, N_VClone_ManyVector);
#endif
#ifdef RFRK_WITH_MPIPLUSX
    case SUNDIALS_NVEC_MPIMANYVECTOR:
    case SUNDIALS_NVEC_MPIPLUSX:
      return many<_N_VectorContent_MPIManyVector>(
          N_VDotProd_MPIManyVector, N_VDotProdLocal_MPIManyVector, N_VClone_MPIManyVector);
#endif
    default:
      return {};
  }
}

Subvectors::Subvectors(N_Vector v) {
  const Stock stock = stock_of(v);
  if (stock.subvectors == 0) return;
  first_ = content_at<N_Vector*>(v, stock.subvectors);
  count_ = content_at<sunindextype>(v, stock.subvector_count);
}

bool is_undistributed(N_Vector_ID id) {
  return id == SUNDIALS_NVEC_SERIAL || id == SUNDIALS_NVEC_OPENMP || id == SUNDIALS_NVEC_PTHREADS ||
         id == SUNDIALS_NVEC_CUDA || id == SUNDIALS_NVEC_HIP || id == SUNDIALS_NVEC_SYCL ||
         id == SUNDIALS_NVEC_RAJA || id == SUNDIALS_NVEC_KOKKOS || id == SUNDIALS_NVEC_OPENMPDEV;
}

bool gains_from_fusion(N_Vector_ID id) {
  const bool host = id == SUNDIALS_NVEC_SERIAL || id == SUNDIALS_NVEC_PARALLEL ||
                    id == SUNDIALS_NVEC_OPENMP || id == SUNDIALS_NVEC_PTHREADS;
  const bool many = id == SUNDIALS_NVEC_MANYVECTOR || id == SUNDIALS_NVEC_MPIMANYVECTOR ||
                    id == SUNDIALS_NVEC_MPIPLUSX;
  return !host && !many;
}

bool has_stock_arrays(N_Vector v) {
  const Stock stock = stock_of(v);
  const Subvectors parts(v);
  return v->ops->nvclone == stock.clone && v->ops->nvcloneempty != nullptr &&
         (stock.data == 0 || v->ops->nvsetarraypointer != nullptr) &&
         std::all_of(parts.begin(), parts.end(), has_stock_arrays);
}

int overrides_in(N_Vector v) {
  const Stock stock = stock_of(v);
  if (stock.dot == nullptr) return 0;
  int count = (v->ops->nvdotprod != stock.dot ? 1 : 0) +
              (v->ops->nvdotprodlocal != stock.local_dot ? 1 : 0);
  for (N_Vector part : Subvectors(v)) count += overrides_in(part);
  return count;
}

}  // namespace rfrk::detail
