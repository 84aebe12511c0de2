// How much rounding error a functional has. Its value and gradient do not tell: a long plain sum
// loses more than they suggest, and so does 1 - cos q for a small q.
#pragma once

#include <algorithm>
#include <array>
#include <utility>

#include "correction/thresholds.hpp"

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
  /// At a new state. `sensitivity` is the sum of (gradient y)^2 over the entries: what rounding
  /// the state does to the value, which may itself be zero.
  void set(real value, real gradient_square, real sensitivity, sunindextype length) {
    const auto entries = static_cast<real>(std::max<sunindextype>(length, 1));
    gradient_ = std::sqrt(gradient_square);
    sensitivity_ = std::sqrt(sensitivity);
    scale_ = std::abs(value) + sensitivity_;
    plain_sum_ = std::min(entries, 1 / half_precision()) * round_off_of(scale_);
    expected_ = (2 + std::sqrt(entries) / kRoundOff) * round_off_of(scale_);
  }

  /// At a state near that one, whose sensitivity goes with its gradient's length.
  void follow(real value, real gradient_square) {
    const real before = round_off_of(scale_);
    const real gradient = std::sqrt(gradient_square);
    sensitivity_ *= gradient / (std::exchange(gradient_, gradient) + kTiny);
    scale_ = std::abs(value) + sensitivity_;
    const real growth = round_off_of(scale_) / before;
    plain_sum_ *= growth;
    expected_ *= growth;
  }

  /// From samples around that state.
  void learn(const NoiseSamples& wide, const NoiseSamples& narrow) {
    const auto [low, high] = std::minmax_element(wide.begin(), wide.end());
    const real wide_deviation = deviation_of(wide);
    const real narrow_deviation = deviation_of(narrow);
    // Rounding errors are the same at both spacings, and far below the function's own variation.
    // A kink or a fast oscillation is neither.
    if (is_far_above(wide_deviation, narrow_deviation)) return;
    if (!is_far_above(*high - *low, kCertainty * narrow_deviation)) return;
    const real level = 2 * (wide_deviation + narrow_deviation);
    if (is_far_above(level, plain_sum_)) {
      cancelled_ = std::max(cancelled_, level);
    } else {
      relative_ = level / (scale_ + kTiny);
    }
  }
  void forget() { relative_ = cancelled_ = 0; }

  /// No smaller residual is chased.
  [[nodiscard]] real usual() const { return std::max({expected_, relative_ * scale_, cancelled_}); }

  /// No larger one can be noise.
  [[nodiscard]] real worst() const {
    return std::max({2 * kRoundOff * usual(), kNoise * round_off_of(scale_), plain_sum_});
  }

  /// The gradient's length.
  [[nodiscard]] real gradient() const { return gradient_; }

 private:
  static bool is_far_above(real size, real other) { return !(size <= kCertainty * other); }

  real gradient_ = 0;
  real sensitivity_ = 0;
  real scale_ = 0;      ///< the size of the terms that make up the value
  real plain_sum_ = 0;  ///< what a plain sum over all entries can lose
  real expected_ = kTiny;
  real relative_ = 0;
  real cancelled_ = 0;  ///< the error of hidden terms, which do not shrink with the value
};

}  // namespace rfrk::detail
