#include "correction/energy.hpp"

namespace rfrk::detail {
namespace {

real round_off_of(real energy) { return kEps * std::abs(energy) + kTiny; }

}  // namespace

void EnergyStep::measure(const Step& step, const Memory& memory, bool wary) {
  // The state costs a memory stream, and most steps need only the size of the energy, to tell what
  // round-off is.
  measured_ = wary || !memory.ledger.started() || settings_.conservative || step.may_jump ||
              4 * memory.travelled * memory.travelled >= memory.ledger[0].value;
  Alarms alarms = step.alarms;
  sums_ = space_.sums(scheme_, step.vectors, measured_, step.scratch, alarms);
  if (alarms.any()) raise_alarms(alarms, step);
  if (!std::isfinite(sums_.alpha + sums_.beta + sums_.defect + sums_.bb + sums_.xx)) {
    fail_not_finite(step);
  }
}

/// What moving the table's own result by h epsilon K adds to the energy, in a measured step.
real EnergyStep::change_by(real epsilon, const Step& step) const {
  const real shift = step.h * epsilon;
  const real end_k = step.at_end ? sums_.xk : sums_.xk + step.h * sums_.bk;
  return shift * (2 * end_k + shift * sums_.alpha);
}

/// Strikes the balance, and starts the ledger if the state is a new one.
EnergyStep::Balance EnergyStep::open(const Step& step, Memory& memory) const {
  const real h = step.h;
  Ledger& ledger = memory.ledger;
  const real known = ledger[0].value;
  const real defect = h * (h * sums_.defect);
  if (!measured_) return {known, 0, defect, round_off_of(known)};

  const real gain = h * (2 * sums_.xb + (step.at_end ? -h : h) * sums_.bb);
  const real start = step.at_end ? sums_.xx - gain : sums_.xx;
  const bool jumped = step.may_jump && std::abs(start - known) > jump_level(round_off_of(known));
  if (!ledger.started() || jumped) ledger.start(&start, settings_);
  memory.travelled = 0;
  return {start, gain - defect, defect, round_off_of(start)};
}

Outcome EnergyStep::decide(const Step& step, Memory& memory) const {
  const real h = step.h;
  Ledger& ledger = memory.ledger;
  const auto [energy, physics, defect, noise] = open(step, memory);
  if (settings_.method == RFRK_NONE) {
    // The sums only served to check the values, and the state needs that once.
    ledger.close(0, 1, 0);
    return {Choice::idle};
  }
  const real carried = ledger[0].carried;
  const Debt debt = ledger.debt(energy, physics, defect, noise);
  Outcome outcome;
  Facts facts;
  facts.negligible = std::abs(defect) <= noise && !debt.leaking;

  // alpha eps^2 + beta eps + S(b) = 0
  const Line along_k{sums_.alpha, sums_.beta, sums_.defect, h, settings_.relaxation()};
  std::optional<Move> move = move_along(along_k, debt, energy, std::abs(defect) <= noise);

  // Weights that change by more than their own size would hold the energy by faking the solution.
  if (debt.leaking && std::abs(debt.owed) > h * (h * sums_.bb)) move.reset();
  if (debt.leaking) outcome.cause = "no real correction holds the pinned energy";
  const bool flips = move && !scheme_.keeps_signs(move->x);
  if (flips && measured_ && !settings_.conservative &&
      reverses(physics, physics + defect + change_by(move->x, step) + carried, 4 * noise)) {
    move.reset();
    facts.negligible = false;
    outcome.cause = kNoMonotoneCorrection;
  }
  // A hook adds to a state that is rounded already, where a change below an ulp would be lost,
  // step after step. It waits until the carried defect is large enough to register.
  if (move && step.at_end && std::abs(defect + carried) <= 4 * noise &&
      move->length <= 2 * kEps * length_of(energy)) {
    move.reset();
    facts.negligible = true;
  }

  if (move) facts.usual = move->length;
  outcome.kind = choose(facts);
  outcome.physical = !settings_.conservative && rivals_defect(physics, defect);
  const Move taken = move.value_or(Move{0, 0, carried + defect});
  outcome.epsilon = taken.x;
  ledger.close(0, measured_ ? energy + (physics + defect + change_by(taken.x, step)) : energy,
               taken.carried);
  memory.travelled += std::abs(h) * length_of(sums_.bb) + taken.length;
  // Only a measured step can tell a loss from a gain.
  if (flips) memory.travelled = std::numeric_limits<real>::infinity();
  return outcome;
}

Outcome restore_energy(const real* gram, Ledger& ledger) {
  const real dd = gram[packed(0, 0)];
  const real energy = gram[packed(1, 1)];
  const real excess = ledger.excess(0, energy, 0);
  const real noise = round_off_of(energy);
  const bool new_defect = std::abs(excess - ledger[0].carried) > 64 * noise;

  Facts facts;
  const std::optional<real> root = small_root(dd, 2 * gram[packed(1, 0)], excess);
  const real length = std::abs(root.value_or(0)) * length_of(dd);
  if (root && std::abs(excess) > 4 * noise && (new_defect || is_gentle(length, excess, energy))) {
    facts.usual = length;
  }
  facts.negligible = root || !new_defect;
  const real carried = facts.usual ? 0 : excess;
  ledger.close(0, ledger[0].held + carried, carried);
  return {choose(facts), facts.usual ? root.value_or(0) : 0};
}

}  // namespace rfrk::detail
