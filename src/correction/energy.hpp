// RF-RK for the energy: one step, from its slopes.
#pragma once

#include "correction/line.hpp"
#include "correction/step.hpp"

namespace rfrk::detail {

class EnergyStep {
 public:
  EnergyStep(Space& space, const Scheme& scheme, const Settings& settings)
      : space_(space), scheme_(scheme), settings_(settings) {}

  /// Takes the step's sums, which may use up its slopes. `wary`: the ledger may yet be restarted.
  void measure(const Step& step, const Memory& memory, bool wary);

  /// Picks the move for those sums, and enters it in `memory`.
  Outcome decide(const Step& step, Memory& memory) const;

 private:
  /// The table's own step changes the energy from `start` by physics + defect.
  struct Balance {
    real start, physics, defect, noise;
  };

  Balance open(const Step& step, Memory& memory) const;
  [[nodiscard]] real change_by(real epsilon, const Step& step) const;

  Space& space_;
  const Scheme& scheme_;
  const Settings& settings_;
  Sums sums_;
  bool measured_ = false;  ///< the sums include the state
};

/// Picks the multiple of a direction d that takes a state y back to the pinned energy, given the
/// packed Gram matrix of (d, y), and updates the ledger.
Outcome restore_energy(const real* gram, Ledger& ledger);

}  // namespace rfrk::detail
