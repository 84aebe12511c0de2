// What ranks tell each other in a step.
#pragma once

#include "support/real.hpp"

namespace rfrk::detail {

/// Something that one rank may notice alone. It rides on the step's reduction, so that all ranks
/// act on it together.
enum class Alarm {
  rhs_failed,
  callback_failed,
  rate_failed,
  projection_failed,
  out_of_domain,
  stage_changed,
  reshaped,
  misfit,  ///< reshaped, where that is the application's mistake
  ranks_differ,
  not_finite,  ///< a product, which Space then makes NaN on every rank
  count
};

/// Numbers that every rank has in whole, such as a callback's sum over all ranks. They may differ
/// in their last bits, which is enough to send two ranks down different branches.
struct Copies {
  real* values = nullptr;
  int count = 0;
};

class Alarms {
 public:
  static constexpr int kCount = static_cast<int>(Alarm::count);

  void set(Alarm alarm, bool on = true) { bits_ = on ? bits_ | bit(alarm) : bits_ & ~bit(alarm); }
  [[nodiscard]] bool has(Alarm alarm) const { return (bits_ & bit(alarm)) != 0; }
  [[nodiscard]] bool any() const { return bits_ != 0; }
  void clear() { bits_ = 0; }

  /// What this rank's right-hand side returned and when, if the run may be a serial one. They stay
  /// on the rank.
  int rhs_code = 0;
  real rhs_time = 0;

  /// The next reduction makes these the same on all ranks, and raises ranks_differ if they were far
  /// apart.
  Copies copies;

 private:
  static unsigned bit(Alarm alarm) { return 1U << static_cast<unsigned>(alarm); }
  unsigned bits_ = 0;
};

}  // namespace rfrk::detail
