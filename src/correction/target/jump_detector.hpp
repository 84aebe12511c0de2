// Notices from a step's end that the application may have replaced the state before it: the change
// of a quantity or the bend is unlike those of the last steps. Plain numbers only.
#pragma once

#include "correction/thresholds.hpp"

namespace rfrk::detail {

class JumpDetector {
 public:
  struct Sample {
    real h = 0;
    real step = 0;  ///< the increment's length
    real bend = 0;  ///< that of its difference from the one before, or 0 if there is none
    real blur = 0;  ///< that of the state's rounding error
    real change = 0;
    real noise = 0;
  };

  /// By what factor the sample exceeds what the last steps let one expect.
  [[nodiscard]] real surprise(const Sample& sample) const {
    if (h_ == 0) return 0;
    const real stretch = std::max(real(1), std::abs(sample.h) / longest_);
    const real cube = stretch * stretch * stretch;
    // With a fixed step the change itself changes slowly, so a far smaller jump stands out.
    const bool fixed = std::abs(sample.h - h_) <= half_precision() * std::abs(h_);
    const real seen = std::abs(sample.change - (fixed ? change_ : 0));
    const real expected = fixed ? difference_ : size_ * cube * cube;
    return std::max(sample.bend / (bend_ * stretch * stretch + kRoundOff * sample.blur + kTiny),
                    seen / (expected + kRoundOff * sample.noise));
  }

  void note(const Sample& sample) {
    const auto update = [](real& recent, real now) { recent = std::max(kFading * recent, now); };
    update(difference_, std::abs(sample.change - change_));
    update(size_, std::abs(sample.change));
    update(bend_, sample.bend > 0 ? sample.bend : sample.step);
    update(longest_, std::abs(sample.h));
    change_ = sample.change;
    h_ = sample.h;
  }

 private:
  real h_ = 0;
  real change_ = 0;

  // Recent maxima.
  real size_ = 0;
  real difference_ = 0;
  real longest_ = 0;
  real bend_ = 0;
};

}  // namespace rfrk::detail
