// What a front end hands to the correction, and what it gets back.
#pragma once

#include <optional>

#include "correction/choice.hpp"
#include "correction/ledger.hpp"
#include "correction/safeguard.hpp"
#include "correction/suspicion.hpp"
#include "vector/space.hpp"

namespace rfrk::detail {

/// This rank's share of <grad eta(y), f> at a stage, and what the gradient callback returned.
struct StageRate {
  real value = 0;
  int code = 0;
};

struct Step;

/// Where a front end that sees only step ends can look up the state that a step started from.
class Origin {
 public:
  /// Copies the start of the step that ended in y. Returns false, on all ranks, if it cannot.
  virtual bool fetch(const Step& step, N_Vector y, N_Vector start) = 0;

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

  /// An error test chooses h, so the run cannot blow up.
  bool adaptive = false;

  /// The integrator keeps the signs of some entries, and so must the correction.
  bool constrained = false;

  /// The move that was found would change a sign, so there is to be none.
  bool barred = false;

  Origin* origin = nullptr;

  /// The integrator's own copy of the state at t, if it shows that for nothing.
  N_Vector start = nullptr;

  /// A vector that the correction may overwrite, if the front end has one to spare.
  N_Vector scratch = nullptr;

  /// For each slope, the entropy's rate if the front end took it while it had the stage's state.
  const std::optional<StageRate>* rates = nullptr;

  Alarms alarms;
};

enum class Blame {
  stability,   ///< the step is too long
  directions,  ///< they do not reach the invariants
  physics,     ///< the problem changes what is held
  constraints
};

/// A move was made, but step after step such moves would hide something.
enum class Strain {
  none,
  growth,  ///< it takes back what looks like a growing mode's gain
  gain,    ///< it is a sizeable part of the step, and takes back a gain
  loss     ///< the same, for a loss
};

/// What the correction remembers from one step to the next.
struct Memory {
  Ledger ledger;
  bool stale = false;  ///< the last step ended outside the domain, so the ledger's values are older
  real travelled = 0;  ///< a bound on how far the state has moved since its energy was measured
  Suspicion suspicion;
};

struct Outcome {
  using Kind = Choice;

  Choice kind = Choice::corrected;

  /// The multiple of k that joins the weights. For another move, its size beside the step's.
  real epsilon = 0;

  /// The corrected state, if finding the correction has formed it already.
  N_Vector state = nullptr;

  /// The reason for a skip, as it fits into a message.
  const char* cause = "no real correction";

  /// In a skipped step: the problem itself changed the quantity by something like the defect.
  bool physical = false;

  /// What is probably behind a skip.
  Blame blame = Blame::stability;

  Strain strain = Strain::none;

  /// The application had replaced the state before this step.
  bool restarted = false;

  /// The step had no known start, so its end is the new one.
  bool blind = false;

  /// Step after step has had to move along the gradients, in place of the increments.
  bool off_course = false;

  /// In the place of epsilon k: the multiples of the slopes to add, or a factor for the state.
  const real* along = nullptr;
  std::optional<real> factor = std::nullopt;

  [[nodiscard]] bool moves() const {
    return epsilon != 0 && (kind == Choice::corrected || kind == Choice::redirected);
  }
};

inline constexpr const char* kNoMonotoneCorrection = "no real correction that keeps a loss a loss";
inline constexpr const char* kOutsideDomain = "a state outside the functional's domain";

/// Fails if any rank raised an alarm that ends the step.
void raise_alarms(const Alarms& alarms, const Step& step);

/// Fails because a callback of this kind returned only its rank's share.
[[noreturn]] void fail_ranks_differ(const char* kind, real t);

/// Fails because a state does not fit the one before it.
[[noreturn]] void fail_misfit();

/// Fails because of values that are not finite.
[[noreturn]] void fail_not_finite(const Step& step);

}  // namespace rfrk::detail
