// How much rounding error a functional has. Its value and gradient do not tell: a long plain sum
// loses more than they suggest, and so does 1 - cos q for a small q.
#pragma once

#include <algorithm>
#include <array>

#include "support/real.hpp"

namespace rfrk::detail {

/// A functional's values at evenly spaced points along a line.
using NoiseSamples = std::array<real, 12>;

/// The relative spacings of a wide and a narrow set of samples. Both are so small that the fourth
/// differences of a smooth function are below round-off.
inline std::array<real, 2> noise_spacings() {
  const real wide = std::sqrt(half_precision()) / real(2.1);
  return {wide, wide / real(15.7)};
}

/// The standard deviation of independent errors that would give these fourth differences.
inline real deviation_of(NoiseSamples samples) {
  constexpr std::size_t kOrder = 4;
  for (std::size_t order = 1; order <= kOrder; ++order) {
    for (std::size_t j = 0; j + order < samples.size(); ++j)
      samples[j] = samples[j + 1] - samples[j];
  }
  real length = 0;
  for (std::size_t j = 0; j + kOrder < samples.size(); ++j) length = std::hypot(length, samples[j]);
  return length / std::sqrt(real(70) * (samples.size() - kOrder));
}

class Noise {
 public:
  /// `scale` is the size that the value and the gradient suggest, and `plain_sum` what summing
  /// terms of that size can lose.
  void learn(const NoiseSamples& wide, const NoiseSamples& narrow, real scale, real plain_sum) {
    const auto [low, high] = std::minmax_element(wide.begin(), wide.end());
    const real wide_deviation = deviation_of(wide);
    const real narrow_deviation = deviation_of(narrow);
    // Rounding errors are the same at both spacings, and far below the function's own variation.
    // A kink or a fast oscillation is neither.
    if (!(wide_deviation <= 8 * narrow_deviation && 64 * narrow_deviation <= *high - *low)) return;
    const real level = 2 * (wide_deviation + narrow_deviation);
    if (level > 8 * plain_sum) {
      cancelled_ = std::max(cancelled_, level);
    } else {
      relative_ = level / (scale + kTiny);
    }
  }

  [[nodiscard]] real level(real scale) const { return std::max(relative_ * scale, cancelled_); }

 private:
  real relative_ = 0;
  real cancelled_ = 0;  ///< that of hidden terms, which do not shrink with the value
};

}  // namespace rfrk::detail
