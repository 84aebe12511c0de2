// What is conserved: the energy, or functionals. It measures, and offers moves; it refuses none.
#pragma once

#include "correction/directions/directions.hpp"
#include "correction/state.hpp"
#include "correction/step.hpp"
#include "support/maybe.hpp"

namespace rfrk::detail {

struct Candidate {
  real length = 0;
  const real* x = nullptr;  ///< the multiples of the directions; epsilon for Way::weights
  bool rough = false;       ///< it leaves more than noise of the excess
};

/// A step goes: enter(), measure(), propose() in one or more ways, write(), take(), commit().
class Quantity {
 public:
  Quantity() = default;
  Quantity(const Quantity&) = delete;
  Quantity& operator=(const Quantity&) = delete;
  virtual ~Quantity() = default;

  /// The calls that follow belong to this step, on states like y.
  virtual void enter(const Step& step, N_Vector y, void* user_data) = 0;

  /// The values at any state. Fails outside the domain.
  virtual void evaluate(N_Vector y, real* values) = 0;

  /// The products of the gradients at y with a slope. Returns false, on all ranks, if any had none.
  virtual bool rates(N_Vector y, N_Vector slope, Alarms alarms, real* rates) = 0;

  /// Sets the first part of each balance, and the visibility. `directions` must stay alive.
  virtual void measure(const Directions& directions, N_Vector y, StepReport& report) = 0;

  /// The values at `start`, from which the measured step came.
  virtual void evaluate_start(N_Vector start, real* values) { evaluate(start, values); }

  /// The measured step in quantity i's curvature. The directions must have Directions::earlier.
  [[nodiscard]] virtual Chord chord(int i, const Balance& balance) const = 0;

  /// For several quantities: how long the move along their gradients would be that takes back this
  /// figure of each balance.
  [[nodiscard]] virtual real shortest(const StepReport& /*report*/,
                                      real Balance::* /*figure*/) const {
    return 0;
  }

  /// Looks for a mistake in the application's callbacks, at the measured state.
  virtual void check(StepReport& /*report*/) {}

  /// The move that takes back each balance's excess, if there is one.
  virtual Maybe<Candidate> propose(Way way, const Loan& loan, StepReport& report) = 0;

  /// Writes the state after the last proposal, or after none. From step ends, also its copy.
  virtual void write(Way way, N_Vector out) = 0;

  /// Sets the last part of each balance for that proposal, and enters it in the loan.
  virtual void take(StepReport& report, Loan& loan) = 0;

  /// The step stands. `owed`: there was a loan before it.
  virtual void commit(const StepReport& /*report*/, bool /*owed*/) {}

  /// The application has put the state somewhere else.
  virtual void forget() {}
};

}  // namespace rfrk::detail
