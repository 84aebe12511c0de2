// The equation for epsilon: alpha eps^2 + beta eps + constant = 0.
#pragma once

#include <optional>

#include "support/real.hpp"

namespace rfrk::detail {

/// The root nearest zero, if there is a real one.
std::optional<real> small_root(real alpha, real beta, real constant);

/// gamma - 1 for the weights gamma b of R-RK and IDT-RK, if there is a gamma that moves forward.
std::optional<real> relaxation_root(real alpha, real beta, real constant);

}  // namespace rfrk::detail
