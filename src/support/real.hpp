// The scalar type and its round-off levels.
#pragma once

#include <rfrk/rfrk.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace rfrk::detail {

using real = sunrealtype;

inline constexpr real kEps = std::numeric_limits<real>::epsilon();
inline constexpr real kTiny = std::numeric_limits<real>::min();
inline constexpr int kMaxStages = RFRK_MAX_STAGES;

/// Half the digits, for checks that must forgive coefficients typed in from a paper.
inline real half_precision() { return std::sqrt(kEps); }

/// A relative change that round-off cannot explain: 4e-11 in double precision.
inline real far_beyond_round_off() {
  static const real level = std::cbrt(kEps * kEps);
  return level;
}

inline bool all_finite(const real* values, int count) {
  real sum = 0;
  for (int i = 0; i < count; ++i) sum += 0 * values[i];
  return sum == 0;
}

/// For printf's %g, whatever the precision.
inline double shown(real value) { return static_cast<double>(value); }

}  // namespace rfrk::detail
