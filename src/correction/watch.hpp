// Notices from a step's end that the application may have replaced the state before it: the defect
// or the bend is unlike those of the last steps. Plain numbers only.
#pragma once

#include <vector>

#include "support/real.hpp"

namespace rfrk::detail {

class Watch {
 public:
  struct Sample {
    real h = 0;
    real step = 0;  ///< the increment's length
    real bend = 0;  ///< that of its difference from the one before, or 0 if there is none
    real blur = 0;  ///< that of the state's rounding error
    const real* defects = nullptr;
    const real* noise = nullptr;
  };

  void reset(int quantities) {
    defects_.assign(quantities, Defect());
    h_ = longest_ = bend_ = 0;
  }

  /// By what factor the sample exceeds what the last steps let one expect.
  [[nodiscard]] real surprise(const Sample& sample) const {
    if (h_ == 0) return 0;
    const real stretch = std::max(real(1), std::abs(sample.h) / longest_);
    const real cube = stretch * stretch * stretch;
    real factor = sample.bend / (bend_ * stretch * stretch + 8 * sample.blur + kTiny);
    // With a fixed step the defect changes slowly, so a far smaller jump stands out.
    const bool steady = std::abs(sample.h - h_) <= real(1e-6) * std::abs(h_);
    for (std::size_t i = 0; i < defects_.size(); ++i) {
      const Defect& known = defects_[i];
      const real seen = std::abs(sample.defects[i] - (steady ? known.last : 0));
      const real expected = steady ? known.change : known.size * cube * cube;
      factor = std::max(factor, seen / (expected + 8 * sample.noise[i]));
    }
    return factor;
  }

  void note(const Sample& sample) {
    // Recent maxima. They fade slowly enough to outlast a zero of a smooth defect.
    const auto update = [](real& recent, real now) { recent = std::max(real(0.8) * recent, now); };
    for (std::size_t i = 0; i < defects_.size(); ++i) {
      Defect& known = defects_[i];
      update(known.change, std::abs(sample.defects[i] - known.last));
      update(known.size, std::abs(sample.defects[i]));
      known.last = sample.defects[i];
    }
    update(bend_, sample.bend > 0 ? sample.bend : sample.step);
    h_ = sample.h;
    longest_ = std::max(real(0.95) * longest_, std::abs(h_));
  }

 private:
  struct Defect {
    real last = 0;
    real size = 0;
    real change = 0;
  };

  std::vector<Defect> defects_;
  real h_ = 0;
  real longest_ = 0;
  real bend_ = 0;
};

}  // namespace rfrk::detail
