// Asks ARKODE for the whole slope: all parts of the right-hand side, the solve with a mass matrix,
// and an outer integrator's forcing.
#pragma once

#include <memory>

#include "arkode/host.hpp"

namespace rfrk::detail {

class WholeSlope {
 public:
  /// SUNFullRhsMode, which is as old as the call.
  enum class Mode { start, end, other };

  /// Returns false if that fails, as it always does before 7.2.
  bool evaluate(const Host& host, real t, N_Vector y, N_Vector slope, Mode mode = Mode::other);

 private:
  std::shared_ptr<SUNStepper_> stepper_;
};

}  // namespace rfrk::detail
