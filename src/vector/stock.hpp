// What the library knows about the vectors that come with SUNDIALS, and about MPI.
#pragma once

#include <cstdint>

#include "support/real.hpp"

namespace rfrk::detail {

/// A vector's lengths, each -1 if the vector does not tell.
struct Shape {
  sunindextype global = -1;
  sunindextype local = -1;
  std::uint64_t parts = 0;  ///< a digest of the shapes of a many-vector's parts

  bool operator==(const Shape& other) const {
    return global == other.global && local == other.local && parts == other.parts;
  }
};

Shape shape_of(N_Vector v);
N_Vector_ID id_of(N_Vector v);

using DotOp = real (*)(N_Vector, N_Vector);

/// The operations that SUNDIALS gives a type of vector; null for a type that is not known here.
struct StockOps {
  DotOp dot = nullptr;
  DotOp local_dot = nullptr;
  N_Vector (*clone)(N_Vector) = nullptr;
};
StockOps stock_ops(N_Vector v);

/// Whether v is one array in host memory on this rank.
bool is_plain_array(N_Vector v);

/// Finds the entries of plain arrays of one type, without a call where SUNDIALS's headers allow.
class ArrayAccess {
 public:
  explicit ArrayAccess(N_Vector like);

  [[nodiscard]] real* data(N_Vector v) const {
    if (data_offset_ == 0) return v->ops->nvgetarraypointer(v);
    return *reinterpret_cast<real**>(static_cast<char*>(v->content) + data_offset_);
  }
  [[nodiscard]] std::size_t length(N_Vector v) const {
    return data_offset_ == 0 ? v->ops->nvgetlocallength(v)
                             : *static_cast<sunindextype*>(v->content);
  }

 private:
  std::size_t data_offset_ = 0;  ///< in the content, which then starts with the local length
};

/// For a plain array: whether clones are made as SUNDIALS makes them.
bool has_stock_clone(N_Vector v);

/// For a plain array: the number of threads that its own operations use.
int threads_of(N_Vector v);

bool has_communicator(N_Vector v);

/// Whether this process speaks for the vector: rank 0 of its communicator, if it has one.
bool is_root(N_Vector v);

/// Sums `values` over the vector's communicator, if it has one.
void sum_over_ranks(N_Vector v, real* values, int count);

}  // namespace rfrk::detail
