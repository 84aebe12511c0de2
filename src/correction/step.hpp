// What a front end hands to the correction, and what it gets back.
#pragma once

#include <optional>

#include "correction/choice.hpp"
#include "correction/ledger.hpp"
#include "vector/space.hpp"

namespace rfrk::detail {

/// This rank's share of <grad eta(y), f> at a stage, and what the gradient callback returned.
struct StageRate {
  real value = 0;
  int code = 0;
};

struct Step {
  real t = 0;  ///< where the step starts
  real h = 0;

  /// The slopes of the scheme's stages, and after them the state.
  const N_Vector* vectors = nullptr;

  /// The state is the table's own result (a hook), not the start (RFRKStep).
  bool at_end = false;

  /// The application may have replaced the state since the last step.
  bool may_jump = false;

  /// An error test chooses h, so the run cannot blow up.
  bool adaptive = false;

  /// ARKODE has inequality constraints, which the result satisfies.
  bool constrained = false;

  /// A vector that the correction may overwrite, if the front end has one to spare.
  N_Vector scratch = nullptr;

  /// For each slope, the entropy's rate if the front end took it while it had the stage's state.
  const std::optional<StageRate>* rates = nullptr;

  Alarms alarms;
};

/// What the correction remembers from one step to the next.
struct Memory {
  Ledger ledger;
  bool stale = false;  ///< the last step ended outside the domain, so the ledger's values are older
  real travelled = 0;  ///< a bound on how far the state has moved since its energy was measured
};

struct Outcome {
  using Kind = Choice;

  Choice kind = Choice::corrected;
  real epsilon = 0;

  /// The corrected state, if finding the correction has formed it already.
  N_Vector state = nullptr;

  /// The reason for a skip, as it fits into a message.
  const char* cause = "no real correction";

  /// In a skipped step: the problem itself changed the quantity by something like the defect.
  bool physical = false;
};

inline constexpr const char* kNoMonotoneCorrection = "no real correction that keeps a loss a loss";

/// Fails if any rank raised an alarm that ends the step.
void raise_alarms(const Alarms& alarms, const Step& step);

/// Fails because a callback of this kind returned only its rank's share.
[[noreturn]] void fail_ranks_differ(const char* kind, real t);

/// Fails because of values that are not finite.
[[noreturn]] void fail_not_finite(const Step& step);

}  // namespace rfrk::detail
