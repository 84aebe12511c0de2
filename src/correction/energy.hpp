// The correction of the energy: the quadratic with its skipping, carrying and pinning.
#pragma once

#include "correction/step.hpp"

namespace rfrk::detail {

/// What the energy's correction remembers from one step to the next.
struct EnergyLedger {
  bool started = false;
  real pinned = 0;     ///< the energy at the last (re)start
  real expected = 0;   ///< the energy that the last measured step left
  real carried = 0;    ///< energy that the integrator has added and not yet taken back
  real travelled = 0;  ///< a bound on how far the state has moved since it was measured

  /// Notes the energy with which a step starts; a jump since the last step is a restart.
  void observe(real energy, bool may_jump);
};

struct EnergyRules {
  const Scheme& scheme;
  bool pinned = false;
  bool relaxation = false;  ///< the scheme's k is its b
};

/// Whether the step's sums must include the state. It costs a memory stream, and most steps need
/// only the size of the energy, to tell what round-off is.
bool must_measure(const EnergyLedger& ledger, const EnergyRules& rules, const Step& step);

/// Picks epsilon for a step with these sums, and updates the ledger.
Outcome correct_energy(const Sums& sums, bool measured, const Step& step, const EnergyRules& rules,
                       EnergyLedger& ledger);

/// Picks the multiple of a direction d that takes a state y back to the pinned energy, given the
/// packed Gram matrix of (d, y), and updates the ledger.
Outcome restore_energy(const real* gram, EnergyLedger& ledger);

}  // namespace rfrk::detail
