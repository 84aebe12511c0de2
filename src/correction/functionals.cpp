// The course of a step, and what the ledger keeps of it.
#include "correction/functionals.hpp"

#include <algorithm>
#include <utility>

#include "support/error.hpp"

namespace rfrk::detail {

FunctionalCorrector::FunctionalCorrector(Space& space, const Scheme& scheme,
                                         std::vector<Functional> functionals, bool entropy,
                                         bool held, FunctionalWork& work)
    : space_(space),
      scheme_(scheme),
      functionals_(std::move(functionals)),
      entropy_(entropy),
      held_(held),
      work_(work),
      directions_(entropy ? 1 : scheme.size()),
      system_(count(), directions_),
      products_(packed_size(directions_ + 2) + count() * (directions_ + 2)),
      samples_(count()) {
  for (auto* x : {&x_, &x_trial_, &x_step_}) x->resize(directions_);
  for (auto* values :
       {&start_, &base_values_, &values_, &trial_values_, &residual_, &trial_residual_}) {
    values->resize(count());
  }
}

// The work vectors: the gradient, the base result or the trial state, and the directions that are
// no slope themselves.
void FunctionalCorrector::prepare(N_Vector like) {
  space_.prepare(like, 2 + (entropy_ ? 1 : directions_ - 1), directions_ + 2,
                 static_cast<int>(products_.size()));
}

N_Vector FunctionalCorrector::direction(int q) const {
  if (entropy_) return space_.work(2);
  return q == 0 ? step_->vectors[0] : space_.work(q + 1);
}

/// Whether `values` differ from the ledger's by more than round-off can explain.
bool FunctionalCorrector::jumped(const std::vector<real>& values, real physics) const {
  for (int i = 0; i < count(); ++i) {
    const real change = values[i] - ledger_->last[i] - physics;
    if (!(std::abs(change) <= system_.jump(i, ledger_->last[i]))) return true;
  }
  return false;
}

/// Evaluates the functionals at the step's start, and restarts the ledger if that state is new.
/// Returns false if it had to restart from the step's end.
bool FunctionalCorrector::check_start(bool base_defined) {
  if (current_ == trial_) current_ = nullptr;
  const bool defined = evaluate(stage_state(0), start_);
  if (ledger_->started && (!defined || ledger_->stale || !jumped(start_, 0))) return true;
  // A hook forms the start again from the end, which can round it off the edge of the domain.
  if (!defined && !(step_->at_end && base_defined)) {
    fail(RFRK_CALLBACK_FAIL, "the state at t = %g is outside the %s's domain, or its value is NaN",
         shown(step_->t), kind());
  }
  ledger_->started = true;
  ledger_->stale = ledger_->noise_known = false;
  ledger_->last = defined ? start_ : base_values_;
  std::fill(ledger_->excess.begin(), ledger_->excess.end(), real(0));
  std::fill(ledger_->noise.begin(), ledger_->noise.end(), Noise());
  return defined;
}

real FunctionalCorrector::weight_change() const {
  if (entropy_) return x_[0] / step_->h;
  real first = x_[0];
  real largest = 0;
  for (int q = 1; q < directions_; ++q) {
    first -= x_[q];
    largest = std::max(largest, std::abs(x_[q]));
  }
  return std::max(largest, std::abs(first)) / std::abs(step_->h);
}

/// Keeps the table's own result, and carries its defect as far as that is known.
Outcome FunctionalCorrector::skip(bool base_defined, const char* cause) {
  ledger_->stale = !base_defined;
  std::fill(x_.begin(), x_.end(), real(0));
  const real defect = base_values_[0] - ledger_->last[0] - physics_;
  if (base_defined) {
    set_residual(x_, base_values_, ledger_->excess);
    ledger_->last = base_values_;
  } else {
    ledger_->excess[0] -= physics_;
  }
  return {Outcome::Kind::skipped, 0, base_, cause, base_defined && rivals_defect(physics_, defect)};
}

Outcome FunctionalCorrector::correct(const Step& step, void* user_data, FunctionalLedger& ledger) {
  constexpr const char* kOutside = "a state outside the functional's domain";
  step_ = &step;
  user_data_ = user_data;
  ledger_ = &ledger;
  N_Vector state = step.vectors[scheme_.size()];
  if (step.at_end && step.rates == nullptr) {
    Alarms alarms;
    space_.settle(state, alarms);
  }
  gradient_ = space_.work(0);
  base_ = step.at_end ? state : space_.work(1);
  trial_ = step.at_end ? space_.work(1) : step.scratch;
  if (!step.at_end) {
    space_.combine(base_, state, Terms(step.h, scheme_.b(), step.vectors, scheme_.size()));
  }
  form_directions();

  const bool physics_known = measure_physics();
  std::fill(x_.begin(), x_.end(), real(0));
  current_ = base_;
  const bool base_defined = evaluate(base_, base_values_);
  values_ = base_values_;
  const bool inside = physics_known && ((base_defined && linearise(base_)) || find_domain());
  // If the step's end has not jumped, its start has not either.
  const bool suspect = !ledger.started || (step.may_jump && (!inside || jumped(values_, physics_)));
  if (suspect && !check_start(base_defined)) return {Outcome::Kind::skipped, 0, base_, kOutside};

  if (!physics_known) {
    // Without the physics the defect is unknown, so there is none to carry.
    if (base_defined) ledger.last = base_values_;
    return skip(base_defined, kOutside);
  }
  if (!inside) return skip(base_defined, kOutside);
  if (!solve(base_defined)) return skip(base_defined, Outcome().cause);
  const bool reverses = physics_ < 0 && physics_ + physics_slope_ * x_[0] > 0;
  if (reverses && !scheme_.keeps_signs(weight_change()) &&
      physics_slope_ * x_[0] > system_.jump(0, 0)) {
    return skip(base_defined, kNoMonotoneCorrection);
  }

  ledger.stale = false;
  ledger.last = values_;
  ledger.excess = residual_;
  return {Outcome::Kind::corrected, weight_change(), current_ != nullptr ? current_ : state_at(x_)};
}

}  // namespace rfrk::detail
