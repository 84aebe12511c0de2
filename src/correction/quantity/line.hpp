// Along any line the energy is a quadratic.
#pragma once

#include "correction/directions/directions.hpp"
#include "method/quadratic.hpp"

namespace rfrk::detail {

/// At x along the line, the integrator has added scale^2 (a x^2 + b x + c) to the energy.
struct Line {
  real a = 0;
  real b = 0;
  real c = 0;
  real scale = 1;
  bool forward = false;  ///< x is gamma - 1 of R-RK, whose root must move forward

  [[nodiscard]] real distance(real x) const { return std::abs(scale * x) * length_of(a); }

  /// The change between 0 and x, for each unit of distance.
  [[nodiscard]] real steepness(real x) const {
    return std::abs(scale * (b + a * x)) / (length_of(a) + kTiny);
  }
  [[nodiscard]] Maybe<real> root(real repaid = 0) const {
    const real constant = repaid == 0 ? c : c + repaid / scale / scale;
    return forward ? relaxation_root(a, b, constant) : small_root(a, b, constant);
  }
};

}  // namespace rfrk::detail
