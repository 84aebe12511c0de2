// The linear invariants that the application has named, which a move along the gradients keeps.
#pragma once

#include <vector>

#include "vector/space.hpp"

namespace rfrk::detail {

class LinearInvariants {
 public:
  explicit LinearInvariants(Space& space) : space_(space) {}

  /// RFRKAddLinearInvariant. Collective.
  void add(N_Vector w);

  [[nodiscard]] bool empty() const { return weights_.empty(); }

  /// Drops them all if the state has been resized, and returns whether it did. Collective.
  bool drop_misfits(N_Vector state);

  /// Takes out of a direction the shortest part, in the scales, that changes them. Collective.
  void keep_along(N_Vector direction);

 private:
  void orthogonalise();

  Space& space_;

  /// Once orthogonalised, the product of weights i with duals j is 1 if i = j, and else 0.
  std::vector<OwnedVector> weights_, duals_;
  long metric_ = -1;    ///< the space's count, when they were
  long bindings_ = -1;  ///< likewise, when they were last seen to fit
};

}  // namespace rfrk::detail
