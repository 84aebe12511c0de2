#include "vector/owned_vector.hpp"

#ifdef __linux__
#include <sys/mman.h>
#endif

#include <new>

#include "vector/stock.hpp"

namespace rfrk::detail {
namespace {

constexpr std::size_t kLine = 64;
constexpr std::size_t kPage = 4096;
constexpr std::size_t kHugePage = std::size_t{2} << 20;

template <class Visit>
void for_arrays(N_Vector v, const Visit& visit) {
  if (stock_of(v).data != 0) return visit(v);
  for (N_Vector part : Subvectors(v)) for_arrays(part, visit);
}

/// In whole cache lines, so that the next array is aligned too.
std::size_t bytes_of(N_Vector array) {
  return (content_at<sunindextype>(array, 0) * sizeof(real) + kLine - 1) / kLine * kLine;
}

}  // namespace

void OwnedVector::adopt(N_Vector vector, N_Vector like) {
  // N_VClone would do this, but in 6.4 it does not survive a failed allocation.
  if (vector == nullptr) throw std::bad_alloc();
  vector->sunctx = like->sunctx;
  vector_.reset(vector);
}

OwnedVector OwnedVector::clone(N_Vector like) {
  OwnedVector owned;
  owned.adopt(like->ops->nvclone(like), like);
  return owned;
}

OwnedVector OwnedVector::filled(N_Vector like, real value) {
  OwnedVector owned = clone(like);
  N_VConst(value, owned.get());
  return owned;
}

OwnedVector OwnedVector::placed_clone(N_Vector like, int slot) {
  if (!has_stock_arrays(like)) return clone(like);
  std::size_t bytes = 0;
  for_arrays(like, [&](N_Vector array) { bytes += bytes_of(array); });
  const bool huge = bytes >= 2 * kHugePage;
  const std::size_t alignment = huge ? kHugePage : bytes >= kPage ? kPage : kLine;
  // Arrays that start at the same offset in a page compete for the same cache sets.
  const std::size_t offset = bytes >= kPage ? slot * 5 * kLine % kPage : 0;

  OwnedVector owned;
  owned.memory_.reset(
      std::aligned_alloc(alignment, ((offset + bytes) / alignment + 1) * alignment));
  if (!owned.memory_) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  if (huge) madvise(owned.memory_.get(), (offset + bytes) / kHugePage * kHugePage, MADV_HUGEPAGE);
#endif
  owned.adopt(like->ops->nvcloneempty(like), like);
  real* next = static_cast<real*>(owned.memory_.get()) + offset / sizeof(real);
  for_arrays(owned.get(), [&](N_Vector array) {
    array->ops->nvsetarraypointer(next, array);
    next += bytes_of(array) / sizeof(real);
  });
  return owned;
}

}  // namespace rfrk::detail
