// The slope that ARKODE takes over from one step's end for the next step's start.
#pragma once

#include <optional>

#include "arkode/whole_slope.hpp"

namespace rfrk::detail {

/// From 6.7 on ARKODE reuses that slope even though a step function has changed the state. It has
/// no call to prevent this, so the slope is overwritten where a getter shows its vector. Elsewhere
/// the table is changed for one step, by just enough that ARKODE no longer finds it reusable.
class FirstSlope {
 public:
  /// Comes first in each accepted step. Returns whether the next one would reuse its last slope.
  /// `anew`: the integrator may have been set up differently since the step before.
  bool is_reused(const Host& host, bool anew);

  /// The step's end has been corrected to y. Where a stale slope is explicit, so small a move costs
  /// neither order nor stability.
  void follow_move(const Host& host, real t, N_Vector y);

  /// The application has replaced the step's end by y.
  void follow_jump(const Host& host, real t, N_Vector y);

 private:
  using Mode = WholeSlope::Mode;

  /// Where the slope can be overwritten.
  enum class Access { none, whole, implicit_part, super_step };

  Access find_access(const Host& host, real t, N_Vector y);
  bool overwrite(const Host& host, real t, N_Vector y);
  void evaluate(const Host& host, real t, N_Vector y, N_Vector slope, Mode mode);
  [[nodiscard]] ARKodeButcherTable either_table() const {
    return explicit_ != nullptr ? explicit_ : implicit_;
  }

  ARKodeButcherTable explicit_ = nullptr;  ///< of the step under way
  ARKodeButcherTable implicit_ = nullptr;
  std::optional<Access> access_;
  std::optional<real> original_;  ///< of the table's entry, while it is changed
  WholeSlope whole_;
};

}  // namespace rfrk::detail
