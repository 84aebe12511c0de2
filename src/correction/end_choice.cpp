// What becomes of a step of which only the ends are known.
#include "correction/end_step.hpp"
#include "correction/line.hpp"

namespace rfrk::detail {
namespace {

/// No integrator of order 2 or more needs such a part of an accurate step, time after time.
constexpr real kSizeable = real(0.02);

/// A defect must be so many times the rate's uncertainty, or a stiff transient would be spoilt.
constexpr real kCertainty = 8;

/// For so many steps beyond the first ones, a loan goes without a warning.
constexpr int kLoanSteps = 16;

/// The cosine between the step and the gradient in a driven problem. What that gains is a
/// quadrature whose error can be far above the integrator's own, and a move would pass that on.
constexpr real kDriven = real(0.25);
constexpr int kDrivenSteps = 32;

/// The cosine between the last two increments, d1 and d1 - d2.
real turn_of(const EndMover::Gram& gram) {
  const real product = gram[packed(0, 0)] - gram[packed(1, 0)];
  const real before = product - gram[packed(1, 0)] + gram[packed(1, 1)];
  const real lengths = length_of(gram[packed(0, 0)]) * length_of(before);
  return lengths > 0 ? product / std::copysign(lengths, gram[packed(0, 0)]) : 1;
}

}  // namespace

bool EndStep::is_usable(const Step& step, const EndMover::Found& found, EndMover::Way way,
                        const Ledger& ledger) const {
  if (!found.length || step.barred) return false;
  // What earlier steps have left is no more explainable than they were, unless there is a target.
  const int debts = way == EndMover::Way::repaying ? 1 + kept_.waited : kept_.waited;
  const bool any_debt = ledger.targeted() || settings_.rate != nullptr || debts == 0;
  const real own = std::max(found.own, any_debt ? 0 : *found.length / static_cast<real>(2 * debts));
  // A solver's tolerance leaves its errors also once the solution has come to rest. They lie in any
  // direction, so only the shortest move may go by the earlier steps.
  const bool shortest = way == EndMover::Way::borrowing || settings_.along_gradients;
  const real earlier = shortest ? kept_.speed * std::abs(step.h) : 0;
  return is_explainable(own, std::max(found.step, earlier), found.bend);
}

/// Sets facts.usual if there is a move to take.
EndMover::Found EndStep::find_move(const Step& step, const Ledger& ledger, real physics,
                                   Facts& facts) {
  using Way = EndMover::Way;
  EndMover::Found plain;
  for (const Way way : {Way::repaying, Way::plain, Way::borrowing}) {
    if (way == Way::repaying && !mover_->owes()) continue;
    if (way == Way::borrowing && (settings_.along_gradients || plain.negligible)) break;
    const EndMover::Found found = mover_->seek(ledger, physics, way);
    if (way == Way::plain) plain = found;
    if (!is_usable(step, found, way, ledger)) continue;
    facts.usual = found.length;
    pending_.borrowed = way == Way::borrowing ? kept_.borrowed + 1 : 0;
    return found;
  }
  return plain;
}

Outcome EndStep::settle(const Step& step, const Reading& reading, const EndMover::Found& found,
                        Choice choice, Memory& memory) {
  Outcome outcome{choice};
  pending_.waited = choice == Choice::skipped ? kept_.waited + 1 : 0;
  const bool turning = !step.adaptive && turns(turn_of(reading.gram));
  if (choice == Choice::corrected) {
    mover_->take(memory.ledger);
    memory.stale = false;
    outcome.epsilon = found.length.value_or(0) / (found.step + kTiny);
    outcome.off_course = pending_.borrowed > settings_.quantities() + kLoanSteps;
    pending_.speed = std::max(kept_.speed, found.step / std::abs(step.h));
    if (found.own > kSizeable * found.step && 4 * found.step > kept_.speed * std::abs(step.h)) {
      outcome.strain = found.inward ? Strain::gain : Strain::loss;
    }
    // A growing mode turns sharply, or it has gone so far round that it gains most of the step.
    const real least_share = turning ? real(0.001) : step.adaptive ? 1 : real(0.3);
    if (found.inward && found.own > least_share * found.step) outcome.strain = Strain::growth;
    return outcome;
  }
  mover_->leave();
  memory.stale = reading.values == nullptr;
  for (int i = 0; i < settings_.quantities(); ++i) {
    const real value = reading.values == nullptr ? memory.ledger[i].value : reading.values[i];
    memory.ledger.close(i, value, memory.ledger.excess(i, value, reading.rate.physics));
  }
  if (memory.stale) outcome.cause = kOutsideDomain;
  if (found.length) outcome.cause = "a change that no integrator's error explains";
  const bool unreached = !found.length && settings_.invariants() > 0 && !memory.stale;
  if (!turning) outcome.blame = unreached ? Blame::directions : Blame::physics;
  return outcome;
}

Outcome EndStep::hold(const Step& step, const Reading& reading, Memory& memory) {
  if (settings_.method == RFRK_NONE) return settle(step, reading, {}, Choice::idle, memory);
  Facts facts;
  const EndMover::Found found = find_move(step, memory.ledger, 0, facts);
  facts.negligible = found.negligible;
  return settle(step, reading, found, choose(facts), memory);
}

Outcome EndStep::follow_rate(const Step& step, const Reading& reading, Memory& memory) {
  Ledger& ledger = memory.ledger;
  const RateHistory::Estimate& rate = reading.rate;
  if (settings_.method == RFRK_NONE || reading.values == nullptr) {
    const bool off = settings_.method == RFRK_NONE;
    return settle(step, reading, {}, off ? Choice::idle : Choice::skipped, memory);
  }
  const real value = *reading.values;
  const real carried = ledger[0].carried;
  const real excess = ledger.excess(0, value, rate.physics);
  const bool certain = std::abs(excess) > kCertainty * rate.uncertainty;

  Facts facts;
  facts.defect = excess;
  facts.physics = std::abs(rate.physics) + kCertainty * rate.uncertainty;
  facts.reversed = rate.only_losses && value - ledger[0].value > 4 * mover_->round_off(0);

  // Where every rate is a loss, the step ends no higher than it started, however uncertain they
  // are.
  const bool capped = rate.only_losses && (!certain || rate.physics > carried);
  const real aim = capped ? carried : rate.physics;
  EndMover::Found found;
  if (certain || facts.reversed) found = find_move(step, ledger, aim, facts);
  const real strength = facts.usual ? rate.physics / (found.gradient * found.step + kTiny) : 0;
  const bool driven = (kept_.driven > 0 ? std::abs(strength) : strength) > kDriven;
  pending_.driven = driven ? kDrivenSteps : std::max(kept_.driven - 1, 0);
  facts.negligible = found.negligible || std::abs(excess) <= 4 * mover_->round_off(0);
  facts.suspect = facts.usual
                      ? pending_.driven > 0 || found.amplified || found.own > kSizeable * found.step
                      : !facts.negligible;

  const Choice choice = certain || facts.suspect || facts.usual ? choose(facts) : Choice::idle;
  Outcome outcome = settle(step, reading, found, choice, memory);
  outcome.physical = rivals_defect(facts.physics, facts.defect);
  const bool carries = certain || rate.provisional;
  if (choice == Choice::corrected) {
    ledger.close(0, ledger[0].value, ledger[0].carried + (carries ? aim - rate.physics : 0));
    // A sizeable gain in spite of losses is a sign of instability even without a turn.
    const bool grows = facts.reversed && !certain && !step.adaptive;
    if (grows && outcome.strain == Strain::gain) outcome.strain = Strain::growth;
  } else if (choice == Choice::left_alone && !rate.provisional) {
    ledger.close(0, value, 0);
  }
  if (choice == Choice::skipped && facts.reversed) {
    outcome.cause = kNoMonotoneCorrection;
    outcome.blame = Blame::stability;
  }
  return outcome;
}

}  // namespace rfrk::detail
