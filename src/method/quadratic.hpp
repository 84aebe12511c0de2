// The equation for epsilon: alpha eps^2 + beta eps + constant = 0.
#pragma once

#include <algorithm>

#include "support/maybe.hpp"
#include "support/real.hpp"

namespace rfrk::detail {

/// The root nearest zero, if there is a real one.
inline Maybe<real> small_root(real alpha, real beta, real constant) {
  if (constant == 0) return real(0);
  // Unscaled, beta^2 overflows for slopes near 1e77 and underflows near 1e-77.
  const real scale = std::max({std::abs(alpha), std::abs(beta), std::abs(constant)});
  if (!(scale > kEps * kEps && scale < 1 / (kEps * kEps))) {
    alpha /= scale;
    beta /= scale;
    constant /= scale;
  }
  const real discriminant = beta * beta - 4 * alpha * constant;
  if (!(discriminant >= 0)) return std::nullopt;
  // Unlike (-beta + sqrt(discriminant)) / (2 alpha), this neither cancels nor needs alpha != 0.
  const real root = -2 * constant / (beta + std::copysign(std::sqrt(discriminant), beta));
  return std::isfinite(root) ? Maybe(root) : std::nullopt;
}

/// gamma - 1 for the weights gamma b of R-RK and IDT-RK, if there is a gamma that moves forward.
inline Maybe<real> relaxation_root(real alpha, real beta, real constant) {
  // The roots are gamma = 0, which stands still, and the one wanted: so take the larger.
  constexpr real kSmallestGamma = real(1) / 1024;
  Maybe<real> root = small_root(alpha, beta, constant);
  if (root && beta < 0 && alpha > 0) root = -beta / alpha - *root;
  return root && 1 + *root > kSmallestGamma ? root : std::nullopt;
}

}  // namespace rfrk::detail
