// The ranks that share a vector, and sums over them.
#pragma once

#include "support/real.hpp"

namespace rfrk::detail {

/// The vector whose reduction spans the ranks of v: v itself, or the part of a ManyVector with the
/// largest communicator. Null if none has a communicator or a reduction.
N_Vector lead_of(N_Vector v);

bool has_communicator(N_Vector v);

/// Whether both vectors have communicators, with the same members.
bool on_same_ranks(N_Vector v, N_Vector w);

/// Whether this process is rank 0 of the vector's communicator, if it has one.
bool is_root(N_Vector v);

/// False if MPI says that this process is the only one. On a thread that may not ask, it is true.
bool may_have_peers();

/// A sum over the ranks: the application's, or else the vector's own.
struct Reduction {
  RFRKSumFn sum = nullptr;
  void* data = nullptr;

  /// Sums in place, and returns 0 or the code of a failure. Collective.
  [[nodiscard]] int attempt(N_Vector like, real* values, int count) const;

  /// attempt(), which must succeed.
  void operator()(N_Vector like, real* values, int count) const;
};

}  // namespace rfrk::detail
