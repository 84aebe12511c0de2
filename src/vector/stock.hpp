// What the library knows about the vectors that come with SUNDIALS.
#pragma once

#include <cstdint>

#include "support/real.hpp"

namespace rfrk::detail {

/// A vector's lengths, each -1 if the vector does not tell.
struct Shape {
  sunindextype global = -1;
  sunindextype local = -1;
  std::uint64_t parts = 0;      ///< a digest of the lengths of a many-vector's parts
  std::uint64_t structure = 0;  ///< a digest of their number and types

  bool operator==(const Shape& other) const {
    return global == other.global && local == other.local && parts == other.parts &&
           structure == other.structure;
  }
};

Shape shape_of(N_Vector v);
N_Vector_ID id_of(N_Vector v);

/// Whether v has the parts that `shape` was taken from, whatever their lengths.
inline bool has_structure(N_Vector v, const Shape& shape) {
  return shape.structure == 0 || shape_of(v).structure == shape.structure;
}

inline constexpr real kNan = std::numeric_limits<real>::quiet_NaN();

using DotOp = real (*)(N_Vector, N_Vector);
using MultiDotOp = int (*)(int, N_Vector, N_Vector*, real*);

/// The member of a vector's content at `offset`.
template <class Member>
Member content_at(N_Vector v, std::size_t offset) {
  return *reinterpret_cast<Member*>(static_cast<char*>(v->content) + offset);
}

/// What SUNDIALS gives a type of vector; all zero for a type that is not known here.
struct Stock {
  DotOp dot = nullptr;
  DotOp local_dot = nullptr;
  N_Vector (*clone)(N_Vector) = nullptr;

  // Offsets in the content. That of a host array starts with its local length.
  std::size_t data = 0;
  std::size_t threads = 0;
  std::size_t subvectors = 0;
  std::size_t subvector_count = 0;
};
Stock stock_of(N_Vector v);

/// The parts of a many-vector; none for any other.
class Subvectors {
 public:
  explicit Subvectors(N_Vector v);
  [[nodiscard]] const N_Vector* begin() const { return first_; }
  [[nodiscard]] const N_Vector* end() const { return first_ + count_; }
  [[nodiscard]] bool empty() const { return count_ == 0; }

 private:
  const N_Vector* first_ = nullptr;
  sunindextype count_ = 0;
};

/// Whether vectors of this type lie in one process, on the host or on a device.
bool is_undistributed(N_Vector_ID id);

/// Whether this type's own fused operations are worth calling. The host vectors' make as many
/// passes as single operations do, or more, and the many-vectors' allocate or do not fuse. A device
/// vector's save kernel launches and waits.
bool gains_from_fusion(N_Vector_ID id);

/// Whether v is made of host arrays, whose clones are made as SUNDIALS makes them.
bool has_stock_arrays(N_Vector v);

/// How many of v and its parts have an inner product that is not SUNDIALS's own.
int overrides_in(N_Vector v);

}  // namespace rfrk::detail
