#include "vector/owned_vector.hpp"

#ifdef __linux__
#include <sys/mman.h>
#endif

#include <new>

#include "vector/stock.hpp"

namespace rfrk::detail {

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

OwnedVector OwnedVector::placed_clone(N_Vector like, int slot) {
  if (!is_plain_array(like) || !has_stock_clone(like)) return clone(like);
  constexpr std::size_t kLine = 64;
  constexpr std::size_t kPage = 4096;
  constexpr std::size_t kHugePage = std::size_t{2} << 20;
  const std::size_t bytes = shape_of(like).local * sizeof(real);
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
  N_VSetArrayPointer(static_cast<real*>(owned.memory_.get()) + offset / sizeof(real), owned.get());
  return owned;
}

}  // namespace rfrk::detail
