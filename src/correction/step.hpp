// What a front end hands to the correction.
#pragma once

#include <optional>

#include "vector/space.hpp"

namespace rfrk::detail {

/// This rank's share of <grad eta(y), f> at a stage, and what the gradient callback returned.
struct StageRate {
  real value = 0;
  int code = 0;
};

struct Step;

/// What a front end that sees only step ends can find out besides. All ranks get the same answers,
/// but for slope()'s code.
class Origin {
 public:
  /// Copies the start of the step that ended in y. Returns false if it cannot.
  virtual bool fetch(const Step& /*step*/, N_Vector /*y*/, N_Vector /*start*/) { return false; }

  /// Whether slope() may be called.
  [[nodiscard]] virtual bool has_slope() const = 0;

  /// The whole right-hand side. Returns 0, a positive code where it has no value, or a negative
  /// one to end the run.
  virtual int slope(real t, N_Vector y, N_Vector f) = 0;

  /// Whether all ranks got a value from the last slope() at a step's end.
  virtual void slope_served(bool /*served*/) {}

  /// Without slope(): the integrator's own slope at the start of the step that ended in y, or null.
  virtual N_Vector start_slope(N_Vector /*y*/) { return nullptr; }

 protected:
  ~Origin() = default;
};

struct Step {
  real t = 0;  ///< where the step starts
  real h = 0;

  /// The slopes of the scheme's stages, and after them the state. Null if only the end is known.
  const N_Vector* vectors = nullptr;

  /// The state is the table's own result (a hook), not the start (RFRKStep).
  bool at_end = false;

  /// The application may have replaced the state since the last step.
  bool may_jump = false;

  /// An outer integrator may replace the state after this step, so its value must be measured.
  bool is_last = false;

  /// An error test chooses h, so the run cannot blow up.
  bool adaptive = false;

  /// The integrator keeps the signs of some entries, and so must the correction.
  bool constrained = false;

  Origin* origin = nullptr;

  /// The integrator's own copy of the state at t, if it shows that for nothing.
  N_Vector start = nullptr;

  /// A vector that the correction may overwrite, if the front end has one to spare.
  N_Vector scratch = nullptr;

  /// For each slope, the entropy's rate if the front end took it while it had the stage's state.
  const std::optional<StageRate>* rates = nullptr;

  Alarms alarms;
};

/// Fails if any rank raised an alarm that ends the step.
void raise_alarms(const Alarms& alarms, const Step& step);

/// Fails because a callback of this kind returned only its rank's share.
[[noreturn]] void fail_ranks_differ(const char* kind, real t);

/// Fails because a state does not fit the one before it.
[[noreturn]] void fail_misfit();

/// Fails because of values that are not finite.
[[noreturn]] void fail_not_finite(const Step& step);

}  // namespace rfrk::detail
