// A closer look at a step whose move of an entropy or of invariants may be suspect.
#include "correction/functional_step.hpp"
#include "correction/line.hpp"

namespace rfrk::detail {

void FunctionalStep::weigh_physics(const Base& base, const Memory& memory, Facts& facts) const {
  if (!search_.base_defined()) return;
  const real gain = *search_.base_values() - memory.ledger[0].value;
  facts.defect = gain - base.growth.physics;
  const Physics& stages = base.growth.stages;
  // Weaker physics may be noise, and a defect that is left behind it would pile up.
  const real blur = 16 * search_.system().round_off(0);
  facts.physics = stages.gains + stages.losses > blur ? stages.gains + stages.losses : 0;
  facts.reversed = stages.losses > blur && stages.gains <= blur && gain > blur;
}

/// For the move along K. If it is suspect, this keeps it in usual_ and goes on to the shortest.
/// Returns whether the step looks like one of a growing mode.
bool FunctionalStep::guard_entropy(const Step& step, const Base& base,
                                   const Search::Directions& along_k, Memory& memory,
                                   Facts& facts) {
  if (!(settings_.safeguard || step.barred) || !search_.base_defined()) return false;
  const NewtonSystem& system = search_.system();
  const real excess = memory.ledger.excess(0, *search_.base_values(), base.growth.physics);
  UsualMove signs;
  signs.length = facts.usual.value_or(0);
  signs.per_change = signs.length / (std::abs(excess) + kTiny);
  signs.gradient = system.gradient(0);
  if (memory.suspicion.asks_for_gain()) signs.gain = base.growth.physics;
  // B is about the slope at the middle of the step.
  const real shift = (real(0.5) - scheme_.c(middle_)) / scheme_.k_moment();
  const real kb = k_gram_[packed(2, 0)] + shift * k_gram_[0];
  const real bb = k_gram_[packed(2, 2)] + shift * (k_gram_[packed(2, 0)] + kb);
  signs.describe_slope(scheme_, step.h, k_gram_[0], kb, bb);

  real level = facts.usual ? memory.suspicion.level(signs) : 2;
  bool grows = false;
  if (level > 1 || memory.suspicion.is_watching()) {
    usual_ = search_.point();
    const bool inside = search_.aim(form_slopes(step, base.state));
    const real visible = inside ? system.visible_gradient() : 0;
    weigh_physics(base, memory, facts);
    if (facts.usual) level = memory.suspicion.review(signs, visible, facts.physics);
    facts.suspect = level > 1;

    const real gain = facts.defect + base.growth.physics;
    const real tangent = step.h * dot(search_.derivatives(), scheme_.b(), scheme_.size());
    const real bulge = std::max(std::abs(tangent - gain), std::abs(facts.defect));
    const bool strained =
        turns(fan_.cosine) && !step.adaptive && facts.defect * (tangent - gain) > 0;
    judge_stability(fan_, bulge, visible, strained, step.adaptive, facts);

    const bool wanted = facts.suspect && !is_better_left(facts) && !facts.unstable && !step.barred;
    // A held entropy that the problem changes must not be held by force.
    const real own = std::abs(facts.defect) / (visible + kTiny);
    const bool fair = !settings_.held() || is_explainable(own, fan_.longest, fan_.bend) ||
                      std::abs(facts.defect) <= search_.jump_level(0);
    if (inside && wanted && fair && search_.solve()) facts.shortest = search_.length();
    if (!facts.suspect) search_.return_to(usual_, along_k);
    const bool is_shortest = choose(facts) == Choice::redirected;
    grows =
        memory.suspicion.hides_growth(strained, fan_.longest, is_shortest, facts.usual.has_value());
  }
  memory.suspicion.note(signs, level);
  return grows;
}

/// For a move that is the shortest already. Returns whether it would hide a growing mode.
bool FunctionalStep::guard_shortest(const Step& step, const Base& base, Memory& memory,
                                    Facts& facts) const {
  if (!settings_.held() && (settings_.safeguard || step.barred)) {
    weigh_physics(base, memory, facts);
    UsualMove signs;
    signs.length = facts.usual.value_or(0);
    signs.gradient = search_.system().gradient(0);
    signs.gain = base.growth.physics;
    signs.step = fan_.longest;
    const real level = memory.suspicion.review(signs, signs.gradient, facts.physics);
    memory.suspicion.note(signs, level);
    facts.suspect = !facts.usual || level > 1;
    facts.unstable = turns(fan_.cosine);
  }
  return facts.usual && !step.adaptive && turns(fan_.cosine) && search_.moves_inward() &&
         1000 * *facts.usual > fan_.longest;
}

}  // namespace rfrk::detail
