// A task's initial state, in the kind of vector that it asks for.
#pragma once

#include "contenders.hpp"

namespace bench {

/// Owns the parts of a many-vector, which that does not.
class State {
 public:
  /// Call it once. The vector must not outlive this.
  problems::Vector make(const Task& task, bool fused, SUNContext context);

  [[nodiscard]] static ARKRhsFn rhs(Layout layout);
  [[nodiscard]] static std::vector<N_Vector> parts(N_Vector y);

 private:
  std::vector<problems::Vector> parts_;
};

}  // namespace bench
