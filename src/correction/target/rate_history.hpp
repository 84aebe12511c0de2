// The physics of a step from the rate at the last step ends. Plain numbers only.
#pragma once

#include <array>

#include "support/real.hpp"

namespace rfrk::detail {

class RateHistory {
 public:
  struct Estimate {
    real physics = 0;
    real uncertainty = 0;

    /// There are too few ends yet. The next estimate will make up for this one's error, so a
    /// defect that is not taken back should be carried.
    bool provisional = false;
  };

  [[nodiscard]] bool empty() const { return count_ == 0; }
  void clear() { *this = RateHistory(); }
  void start(real rate);
  [[nodiscard]] real latest() const { return rates_[0]; }

  /// Integrates over a step h, at whose end the rate is `rate`.
  Estimate advance(real h, real rate);

 private:
  static constexpr int kNodes = 6;

  struct Integral {
    real value = 0;
    std::array<real, kNodes> terms{};  ///< what each node adds
  };

  void add_node(real h, real rate);
  [[nodiscard]] Integral integrate(real span) const;

  /// Newest first. Times count from the newest.
  std::array<real, kNodes> times_{}, rates_{};
  int count_ = 0;

  bool starting_ = true;
  real elapsed_ = 0;   ///< since the start
  real integral_ = 0;  ///< over that time

  std::array<real, 4> uncertainties_{};  ///< of the last steps
};

}  // namespace rfrk::detail
