// A closer look at a step whose move of the energy is suspect, from the slopes' whole Gram matrix.
#include "correction/energy.hpp"

namespace rfrk::detail {

void EnergyStep::survey(const Step& step) {
  if (folded_) space_.unfold(scheme_, step.vectors);
  Alarms alarms = step.alarms;
  space_.step_gram(scheme_, step.vectors, step.scratch, gram_.data(), alarms);
  sums_ = scheme_.sums(gram_.data(), true);
  measured_ = surveyed_ = true;
  folded_ = false;
  check_sums(step, alarms);
}

/// The terms 2 h b_j <y_j, f_j>.
Physics EnergyStep::stage_physics(const Step& step) const {
  const int s = scheme_.size();
  Physics physics;
  for (int j = 0; j < s; ++j) {
    const real from_state =
        step.at_end ? overlaps_[j] - step.h * gram_product(gram_.data(), j, scheme_.b(), s)
                    : gram_[packed(s, j)];
    const real rate = from_state + step.h * gram_product(gram_.data(), j, scheme_.row(j), j);
    physics.add(scheme_.b()[j], 2 * step.h * rate);
  }
  return physics;
}

EnergyStep::Closer EnergyStep::look_closer(const Step& step, const Balance& balance, real carried,
                                           Facts& facts) {
  const int s = scheme_.size();
  const real h = step.h;
  const auto& [start, physics, defect, size, noise, debt] = balance;
  const Fan fan = fan_of(scheme_, gram_.data(), h);
  for (int j = 0; j < s; ++j) {
    const real stepped = step.at_end ? 0 : h * gram_product(gram_.data(), j, scheme_.b(), s);
    overlaps_[j] = gram_[packed(s, j)] + stepped;
    noise_[j] = slope_noise(length_of(size), fan.longest / std::abs(h), h);
  }

  // The shortest move, for which the physics keeps the weights b.
  Closer closer;
  closer.line = projection_.aim(gram_.data(), noise_.data(), overlaps_.data(), s, defect);
  const bool may_redirect = !step.barred && !debt.leaking && !settings_.along_gradients;
  if (may_redirect) {
    closer.shortest = move_along(closer.line, debt, size, std::abs(defect) <= noise);
  }
  // Just off a state of rest the slopes are far more exact than the state's size lets one assume.
  // For so small a defect, nothing is lost if they are not.
  if (may_redirect && !closer.shortest && !facts.usual && std::abs(defect) > 16 * noise &&
      std::abs(defect) <= jump_level(noise)) {
    std::fill(noise_.begin(), noise_.end(), kEps * fan.longest / std::abs(h));
    closer.line = projection_.aim(gram_.data(), noise_.data(), overlaps_.data(), s, defect);
    closer.shortest = move_along(closer.line, debt, size, false);
  }
  const real radius = projection_.radius();
  if (closer.shortest && is_lost(*closer.shortest, step.at_end, defect + carried, size)) {
    closer.shortest.reset();
    facts.usual.reset();
    facts.negligible = true;
  }
  if (closer.shortest) facts.shortest = closer.shortest->length;
  closer.fan = fan;
  closer.strained = defect * start > 0 && turns(fan.cosine) && !step.adaptive;

  // Each rate is a product of the state and a slope, and has that round-off.
  const Physics stages = settings_.conservative ? Physics() : stage_physics(step);
  const real blur = 128 * kEps * length_of(size) * fan.longest;
  const real gross = stages.gains + stages.losses;
  facts.physics = gross > blur ? gross : 0;
  facts.reversed = stages.losses > blur && stages.gains <= blur && physics + defect > blur;
  closer.carries = gross <= 64 * noise;
  if (closer.carries) facts.defect += carried;
  judge_stability(fan, fan.longest * fan.longest / 4, 2 * radius, closer.strained, step.adaptive,
                  facts);
  return closer;
}

/// Near a zero of the slope the slopes may not resolve any direction but the tangent. A defect near
/// round-off then waits for a step that takes it back at less cost.
void EnergyStep::wait_with_round_off(const Balance& balance, real carried, Facts& facts) {
  const real excess = balance.defect + carried;
  // A Gram matrix resolves an angle whose square is 256 units, and the defect goes with that
  // square.
  const real patience = facts.usual ? 64 : 400;
  if (std::abs(excess) > patience * balance.noise || balance.debt.leaking) return;
  facts.negligible = true;
  for (std::optional<real>* length : {&facts.usual, &facts.shortest}) {
    if (*length && !is_gentle(**length, std::max(std::abs(excess), balance.noise), balance.size)) {
      length->reset();
    }
  }
}

/// Completes the facts, and revises the level of suspicion.
EnergyStep::Closer EnergyStep::guard(const Step& step, const Balance& balance,
                                     const UsualMove& signs, Memory& memory, real& level,
                                     Facts& facts) {
  const real carried = memory.ledger[0].carried;
  const bool has_usual = facts.usual.has_value();
  const Closer closer = look_closer(step, balance, carried, facts);
  if (has_usual) level = memory.suspicion.review(signs, 2 * projection_.radius(), facts.physics);
  facts.suspect = level > 1;
  if (facts.suspect) wait_with_round_off(balance, carried, facts);
  return closer;
}

/// Adds the shortest move to a step that has been closed without one.
void EnergyStep::redirect(const Step& step, const Closer& closer, Outcome& outcome,
                          Memory& memory) {
  const Move move = closer.shortest.value_or(Move());
  outcome.along = projection_.coefficients(move.x);
  for (int j = 0; j < scheme_.size(); ++j) {
    outcome.epsilon = std::max(outcome.epsilon, std::abs(outcome.along[j] / step.h));
  }
  memory.ledger.close(0, memory.ledger[0].value + closer.line.change(move.x), move.carried);
  memory.travelled += move.length;
}

}  // namespace rfrk::detail
