// The times of a fixed-step run.
#pragma once

#include <algorithm>

#include "support/real.hpp"

namespace rfrk::detail {

/// How far apart two times may be by round-off alone: ARKODE's measure, but never a noticeable
/// part of a step.
inline real time_round_off(real t, real h) {
  const real ulp = kEps * (std::abs(t) + std::abs(h));
  return std::clamp(std::abs(h) / 1024, 2 * ulp, 100 * ulp);
}

/// Step n ends at origin + n h, so that round-off does not pile up.
class TimeGrid {
 public:
  [[nodiscard]] real now() const { return now_; }
  [[nodiscard]] real h() const { return h_; }

  void restart(real t) {
    origin_ = now_ = t;
    steps_ = 0;
    stretch_ = 0;
  }

  void set_step(real h) {
    if (h != h_) restart(now_);
    h_ = h;
  }

  /// The end of a next step of length (1 + stretch) h.
  [[nodiscard]] real next(real stretch = 0) const {
    const auto steps = static_cast<double>(steps_ + 1);
    return static_cast<real>(origin_ + (steps * h_ + (stretch_ + stretch) * h_));
  }

  void advance(real stretch = 0) {
    now_ = next(stretch);
    ++steps_;
    stretch_ += stretch;
  }

  /// Whether a comes before b, in the direction of h and beyond round-off.
  [[nodiscard]] bool before(real a, real b) const {
    const real size = std::max(std::abs(origin_), std::min(std::abs(a), std::abs(b)));
    return (h_ < 0 ? a - b : b - a) > time_round_off(size, h_);
  }

  /// Whether t is more than two steps ahead.
  [[nodiscard]] bool far_before(real t) const {
    return (h_ < 0 ? now_ - t : t - now_) > 2 * std::abs(h_);
  }

  [[nodiscard]] bool same(real a, real b) const { return !before(a, b) && !before(b, a); }

 private:
  real origin_ = 0;
  real now_ = 0;
  real h_ = 0;
  long long steps_ = 0;
  real stretch_ = 0;  ///< the sum of gamma - 1 under R-RK
};

}  // namespace rfrk::detail
