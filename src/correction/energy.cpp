#include "correction/energy.hpp"

#include <algorithm>
#include <optional>

#include "method/quadratic.hpp"

namespace rfrk::detail {
namespace {

real round_off_of(real energy) { return kEps * std::abs(energy) + kTiny; }

real length_of(real square) { return std::sqrt(std::max(square, real(0))); }

/// Moving by d changes the energy by 2 |u| d at best. A direction that does a thousand times worse
/// would disturb the solution to chase noise: a small wave on a large background, or a steady
/// state.
bool is_gentle(real distance, real energy_change, real energy) {
  return distance * length_of(energy) <= 1000 * std::abs(energy_change);
}

/// The energy to take back beside the step's own defect.
struct Debt {
  real owed = 0;         ///< without a root for this, the step is skipped
  real optional = 0;     ///< taken back only if that is gentle
  real kept = 0;         ///< what stays carried if `optional` is not
  bool leaking = false;  ///< a problem that was declared conservative is not
};

Debt assess(const EnergyLedger& ledger, bool pinned, real energy, real physics, bool tiny_defect) {
  const real noise = round_off_of(energy);
  Debt debt;
  debt.owed = ledger.carried;
  if (pinned) {
    const real residue = energy - ledger.pinned - ledger.carried;
    debt.leaking = std::abs(residue) > far_beyond_round_off() * std::abs(ledger.pinned) + noise &&
                   std::abs(physics) > 4 * noise;
    if (debt.leaking) {
      debt.owed += residue;
      return debt;
    }
    if (std::abs(residue) > 4 * noise) debt.optional = residue;
  }
  if (tiny_defect || std::abs(debt.owed) <= 8 * noise) {
    debt.optional += debt.owed;
    debt.kept = debt.owed;
    debt.owed = 0;
  }
  return debt;
}

}  // namespace

void EnergyLedger::observe(real energy, bool may_jump) {
  const real allowed = far_beyond_round_off() * std::abs(expected) + kTiny;
  if (!started || (may_jump && std::abs(energy - expected) > allowed)) {
    *this = EnergyLedger();
    started = true;
    pinned = energy;
  }
  travelled = 0;
}

bool must_measure(const EnergyLedger& ledger, const EnergyRules& rules, const Step& step) {
  return !ledger.started || rules.pinned || step.may_jump ||
         4 * ledger.travelled * ledger.travelled >= ledger.expected;
}

Outcome correct_energy(const Sums& sums, bool measured, const Step& step, const EnergyRules& rules,
                       EnergyLedger& ledger) {
  const real h = step.h;
  const real defect = h * (h * sums.defect);
  // The products of the start u, and of the table's own result u + h B, with B and K.
  const real start_b = step.at_end ? sums.xb - h * sums.bb : sums.xb;
  const real end_k = step.at_end ? sums.xk : sums.xk + h * sums.bk;
  const real gain = h * (2 * start_b + h * sums.bb);
  const real energy = !measured ? ledger.expected : step.at_end ? sums.xx - gain : sums.xx;
  if (measured) ledger.observe(energy, step.may_jump);

  const real noise = round_off_of(energy);
  const bool tiny_defect = std::abs(defect) <= noise;
  const Debt debt = assess(ledger, rules.pinned, energy, gain - defect, tiny_defect);
  const auto root = [&](real repaid) -> std::optional<real> {
    const real constant = repaid == 0 ? sums.defect : sums.defect + repaid / h / h;
    if (!rules.relaxation) return small_root(sums.alpha, sums.beta, constant);
    const std::optional<real> found = relaxation_root(sums.alpha, sums.beta, constant);
    // At a steady state gamma is noise, and must not move the time.
    return found && tiny_defect && std::abs(*found) > real(0.125) ? std::nullopt : found;
  };
  const auto distance = [&](real epsilon) { return std::abs(h * epsilon) * length_of(sums.alpha); };

  // Weights that change by more than their own size would hold the energy by faking the solution.
  const bool hopeless = debt.leaking && std::abs(debt.owed) > h * (h * sums.bb);
  std::optional<real> epsilon = hopeless ? std::nullopt : root(debt.owed);
  real carried = debt.kept;
  if (debt.optional != 0 && (epsilon || tiny_defect)) {
    const std::optional<real> all = root(debt.owed + debt.optional);
    if (all && is_gentle(distance(*all - epsilon.value_or(0)), debt.optional, energy)) {
      epsilon = all;
      carried = 0;
    }
  }
  const auto change_with = [&](real shift) {
    return gain + shift * (2 * end_k + shift * sums.alpha);
  };
  const bool flips = epsilon && !rules.scheme.keeps_signs(*epsilon);
  const bool reverses = flips && measured && !rules.pinned && gain - defect < -4 * noise &&
                        change_with(h * *epsilon) + ledger.carried > 4 * noise;
  if (reverses) epsilon.reset();
  // A hook adds to a state that is rounded already, where a change below an ulp would be lost,
  // step after step. It waits until the carried defect is large enough to register.
  const bool lost = epsilon && step.at_end && std::abs(defect + ledger.carried) <= 4 * noise &&
                    distance(*epsilon) <= 2 * kEps * length_of(energy);

  Outcome outcome;
  if (epsilon && !lost) {
    outcome.epsilon = *epsilon;
    ledger.carried = carried;
  } else {
    const bool harmless = lost || (tiny_defect && !debt.leaking && !reverses);
    if (reverses) outcome.cause = kNoMonotoneCorrection;
    outcome.kind = harmless ? Outcome::Kind::idle : Outcome::Kind::skipped;
    if (debt.leaking) outcome.cause = "no real correction holds the pinned energy";
    outcome.physical = !rules.pinned && rivals_defect(gain - defect, defect);
    ledger.carried += defect;
  }
  if (measured) ledger.expected = energy + change_with(h * outcome.epsilon);
  ledger.travelled += std::abs(h) * length_of(sums.bb) + distance(outcome.epsilon);
  // Only a measured step can tell a loss from a gain.
  if (flips) ledger.travelled = std::numeric_limits<real>::infinity();
  return outcome;
}

Outcome restore_energy(const real* gram, EnergyLedger& ledger) {
  const real dd = gram[packed(0, 0)];
  const real energy = gram[packed(1, 1)];
  const real excess = energy - ledger.pinned;
  const real noise = round_off_of(energy);
  const bool new_defect = std::abs(excess - ledger.carried) > 64 * noise;

  Outcome outcome;
  const std::optional<real> root = small_root(dd, 2 * gram[packed(1, 0)], excess);
  if (root && std::abs(excess) > 4 * noise &&
      (new_defect || is_gentle(std::abs(*root) * length_of(dd), excess, energy))) {
    outcome.epsilon = *root;
    ledger.carried = 0;
  } else {
    outcome.kind = !root && new_defect ? Outcome::Kind::skipped : Outcome::Kind::idle;
    ledger.carried = excess;
  }
  ledger.expected = ledger.pinned + ledger.carried;
  return outcome;
}

}  // namespace rfrk::detail
