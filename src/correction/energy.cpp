// The energy's step as the paper has it. energy_safeguard.cpp looks closer at a suspect one.
#include "correction/energy.hpp"

namespace rfrk::detail {

void EnergyStep::check_sums(const Step& step, const Alarms& alarms) const {
  if (alarms.any()) raise_alarms(alarms, step);
  if (!std::isfinite(sums_.alpha + sums_.beta + sums_.defect + sums_.bb + sums_.xx)) {
    fail_not_finite(step);
  }
}

void EnergyStep::measure(const Step& step, const Memory& memory, bool wary) {
  if (step.barred) return;
  surveyed_ = folded_ = false;
  const bool expected = guards() && memory.suspicion.expects_survey();
  if (expected && settings_.method != RFRK_NONE) return survey(step);
  // The state costs a memory stream, and most steps need only the size of the energy, to tell what
  // round-off is.
  measured_ = wary || !memory.ledger.started() || settings_.conservative || step.may_jump ||
              settings_.along_gradients || (guards() && memory.suspicion.asks_for_gain()) ||
              4 * memory.travelled * memory.travelled >= memory.ledger[0].value;
  Alarms alarms = step.alarms;
  space_.sums(scheme_, step.vectors, measured_, step.scratch, sums_, alarms);
  folded_ = true;
  check_sums(step, alarms);
}

/// Strikes the balance, and starts the ledger if the state is a new one.
EnergyStep::Balance EnergyStep::open(const Step& step, Memory& memory) const {
  const real h = step.h;
  Ledger& ledger = memory.ledger;
  const real known = ledger[0].value;
  Balance balance{known, 0, h * (h * sums_.defect), std::abs(known), round_off_of(known), {}};
  if (measured_) {
    const real gain = h * (2 * sums_.xb + (step.at_end ? -h : h) * sums_.bb);
    balance.start = step.at_end ? sums_.xx - gain : sums_.xx;
    balance.physics = gain - balance.defect;
    const real hidden =
        std::max(size_along(sums_.xb, sums_.bb),
                 size_along(sums_.xk, std::abs(sums_.alpha) + 64 * kEps * std::abs(sums_.bb)));
    balance.size = std::max(std::abs(balance.start), hidden - std::abs(gain));
    balance.noise = round_off_of(balance.size);
    const bool jumped =
        step.may_jump && std::abs(balance.start - known) > jump_level(balance.noise);
    if (!ledger.started() || jumped) ledger.start(&balance.start, settings_);
    memory.travelled = 0;
  }
  balance.debt = ledger.debt(balance.start, balance.physics, balance.defect, balance.noise);
  return balance;
}

/// What moving the table's own result by h epsilon K adds to the energy, in a measured step.
real EnergyStep::change_by(real epsilon, const Step& step) const {
  const real shift = step.h * epsilon;
  const real end_k = step.at_end ? sums_.xk : sums_.xk + step.h * sums_.bk;
  return shift * (2 * end_k + shift * sums_.alpha);
}

EnergyStep::Usual EnergyStep::usual_move(const Step& step, const Balance& balance,
                                         const Memory& memory) const {
  const real h = step.h;
  const real carried = memory.ledger[0].carried;
  const auto& [start, physics, defect, size, noise, debt] = balance;
  const bool radial = settings_.along_gradients;
  Usual usual;
  usual.negligible = std::abs(defect) <= noise && debt.owed == 0 && !debt.leaking;

  // alpha eps^2 + beta eps + S(b) = 0
  const Line line = radial ? radial_line(balance.end(), defect)
                           : Line{sums_.alpha, sums_.beta, sums_.defect, h, settings_.relaxation()};
  Maybe<Move>& move = usual.move;
  if (!step.barred) move = move_along(line, debt, size, std::abs(defect) <= noise);

  if (debt.leaking) {
    usual.cause = "no real correction holds the pinned energy";
    // Weights that change by more than their own size would hold the energy by faking the solution.
    if (std::abs(debt.owed) > h * (h * std::abs(sums_.bb))) move.reset();
  }
  if (!move) return usual;
  if (!radial && measured_ && !settings_.conservative && !scheme_.keeps_signs(move->x) &&
      reverses(physics, physics + defect + change_by(move->x, step) + carried, 4 * noise)) {
    return {std::nullopt, 0, false, kNoMonotoneCorrection};
  }
  if (is_lost(*move, step.at_end || radial, defect + carried, size)) return {std::nullopt, 0, true};
  usual.per_change = line.per_change(move->x);
  return usual;
}

UsualMove EnergyStep::signs_of(const Step& step, const Balance& balance, const Usual& usual,
                               const Memory& memory) const {
  if (!usual.move) return {};
  const bool gains = memory.suspicion.asks_for_gain() && !settings_.conservative;
  UsualMove signs{usual.move->length, usual.per_change, 2 * length_of(balance.size),
                  gains ? balance.physics : 0};
  const bool radial = settings_.along_gradients;
  signs.describe_slope(scheme_, step.h, radial ? 0 : sums_.alpha, radial ? 0 : sums_.bk, sums_.bb);
  return signs;
}

/// Enters the usual move, or none, in the ledger.
Outcome EnergyStep::close(const Step& step, const Balance& balance, const Maybe<Move>& move,
                          Memory& memory) const {
  const Move taken = move.value_or(Move{0, 0, memory.ledger[0].carried + balance.defect});
  Outcome outcome;
  outcome.epsilon = taken.x;
  real change = 0;
  if (settings_.along_gradients && move) {
    const real x = rounded_scaling(taken.x);
    outcome.factor = 1 + x;
    outcome.epsilon =
        std::copysign(taken.length, x) / (std::abs(step.h) * length_of(sums_.bb) + kTiny);
    change = balance.end() * x * (2 + x);
  } else if (measured_) {
    change = change_by(taken.x, step);
  }
  const real value =
      measured_ ? balance.start + (balance.physics + balance.defect + change) : balance.start;
  memory.ledger.close(0, value, taken.carried);
  memory.travelled += std::abs(step.h) * length_of(sums_.bb) + taken.length;
  // Only a measured step can tell a loss from a gain.
  if (!scheme_.keeps_signs(taken.x)) memory.travelled = std::numeric_limits<real>::infinity();
  return outcome;
}

[[gnu::flatten]] Outcome EnergyStep::decide(const Step& step, Memory& memory) {
  const Balance balance = open(step, memory);
  if (settings_.method == RFRK_NONE) {
    // The sums only served to check the values, and the state needs that once.
    memory.ledger.close(0, 1, 0);
    return {Choice::idle};
  }
  const Usual usual = usual_move(step, balance, memory);
  const UsualMove signs = signs_of(step, balance, usual, memory);
  const real level = usual.move ? memory.suspicion.level(signs) : usual.negligible ? 0 : 2;
  const bool wants_survey = (guards() || step.barred) && level > 1;
  if (wants_survey && !surveyed_) return decide_after_survey(step, memory);
  if (surveyed_ || !usual.move) return deliberate(step, balance, usual, level, memory);
  // Most steps have a move that is not suspect, which leaves nothing to choose.
  memory.suspicion.note(signs, level);
  return close(step, balance, usual.move, memory);
}

[[gnu::noinline]] Outcome EnergyStep::decide_after_survey(const Step& step, Memory& memory) {
  survey(step);
  return decide(step, memory);
}

/// The balance and the move come as copies, so that an ordinary step can keep them in registers.
[[gnu::noinline]] Outcome EnergyStep::deliberate(const Step& step, Balance balance, Usual usual,
                                                 real level, Memory& memory) {
  Ledger& ledger = memory.ledger;
  const UsualMove signs = signs_of(step, balance, usual, memory);
  Facts facts;
  if (usual.move) facts.usual = usual.move->length;
  facts.negligible = usual.negligible;
  facts.defect = balance.defect;
  const Closer closer = surveyed_ ? guard(step, balance, signs, memory, level, facts) : Closer();

  const Choice choice = choose(facts);
  Outcome outcome =
      close(step, balance, choice == Choice::corrected ? usual.move : std::nullopt, memory);
  outcome.kind = choice;
  outcome.cause = facts.reversed ? kNoMonotoneCorrection : usual.cause;
  outcome.physical = !settings_.conservative && rivals_defect(balance.physics, balance.defect);
  if (choice == Choice::left_alone && !closer.carries) ledger.close(0, ledger[0].value, 0);
  if (choice == Choice::redirected) redirect(step, closer, outcome, memory);

  const bool is_shortest = choice == Choice::redirected || outcome.factor;
  const bool hides = memory.suspicion.hides_growth(closer.strained, closer.fan.longest, is_shortest,
                                                   usual.move && !outcome.factor);
  if (outcome.moves() && (hides || (outcome.factor && closer.strained && facts.unstable))) {
    outcome.strain = Strain::growth;
  }
  memory.suspicion.note(signs, level);
  return outcome;
}

}  // namespace rfrk::detail
