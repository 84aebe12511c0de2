// The divided differences of the last steps' increments. They span what the increments span, which
// at a small h are too nearly parallel for a Gram matrix to tell apart.
#pragma once

#include <vector>

#include "vector/space.hpp"

namespace rfrk::detail {

class Increments {
 public:
  struct Row {
    /// Number k is about h^(k + 1) / k! times the solution's derivative k + 1.
    std::vector<N_Vector> vectors;
    std::vector<real> noise;  ///< in units of the state's rounding error
    std::vector<real> ages;   ///< the time from the middle of each step to the newest one's end
    int count = 0;
    real h = 0;
    real second = 1;  ///< vector 1 is this times d2
  };

  /// Keeps up to `depth` of them.
  Increments(Space& space, N_Vector like, int depth);

  /// The row after a step h from `last` to y. The corrections are no part of the increments, or the
  /// higher differences would consist of them.
  const Row& extend(N_Vector y, N_Vector last, real h);

  /// Makes that row the one to extend.
  void commit();
  void clear() { kept_.count = 0; }

  [[nodiscard]] const Row& kept() const { return kept_; }
  [[nodiscard]] bool is_full(const Row& row) const { return row.count == depth_; }

 private:
  Space& space_;
  int depth_;
  std::vector<OwnedVector> storage_;
  Row kept_, pending_;
  bool passed_over_ = false;  ///< the last step was not committed
};

}  // namespace rfrk::detail
