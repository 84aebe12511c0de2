#include "correction/quantity/stage_entropy.hpp"

#include "method/quadratic.hpp"

namespace rfrk::detail {

/// Under a hook, the sums may have left the slopes' spans in the spare vector.
N_Vector StageEntropy::trial() const {
  N_Vector usual = StageFunctionals::trial();
  return ordinary_ && usual == space_.work(kSpare) ? space_.work(kGradients) : usual;
}

bool StageEntropy::take_sums(const Step& step, Balance& balance) {
  const int s = scheme_.size();
  for (int j = 0; j < s; ++j) vectors_[j] = step.vectors[j];
  vectors_[s] = space_.work(kGradients);
  Alarms alarms = step.alarms;
  callbacks_.value_and_gradient(end_, &balance.value, vectors_[s], alarms);
  alarms.copies = {&balance.value, 1};
  // The kernels would fold a gradient that is NaN into the slopes, so they may not overwrite those.
  space_.gradient_sums(scheme_, vectors_.data(), space_.tuned() ? nullptr : step.scratch, sums_,
                       alarms);
  if (!alarms.any()) return std::isfinite(sums_.alpha + sums_.bb + sums_.xx);
  give_up(step);
  // A callback may well fail on what a failed right-hand side has left, which is then the cause.
  form_directions(step, end_);
  callbacks_.raise_if_inside(alarms);
  return false;
}

bool StageEntropy::follow_noise(const Balance& balance, bool anew) {
  Noise& noise = search_.noise()[0];
  if (!anew && !discarded_ && noise.gradient() > 0) {
    noise.follow(balance.value, sums_.xx);
    return true;
  }
  real sensitivity = space_.backend().sensitivity(space_.work(kGradients), end_);
  Alarms alarms;
  if (!callbacks_.share(end_, alarms, &sensitivity, 1)) return false;
  noise.set(balance.value, sums_.xx, sensitivity, space_.entries());
  return true;
}

Maybe<PaperMove> StageEntropy::sum(const Step& step, const State& state, StepReport& report) {
  if (!has_physics_) return std::nullopt;
  ordinary_ = true;
  Balance& balance = report.balances[0];
  if (!take_sums(step, balance) || !follow_noise(balance, state.course.age % kProbePeriod == 0)) {
    return std::nullopt;
  }
  age_noise(end_, report);
  if (has_jumped(step, state.ledger, report)) return std::nullopt;
  state.ledger.aim(0, balance, balance.held = settings_.pinned());
  balance.tangent = step.h * sums_.xb;
  balance.chord = {2 * (balance.tangent - (balance.physics + balance.defect))};
  return describe(step.h, sums_.xk, sums_.alpha, sums_.bk, sums_.bb, balance);
}

/// Newton's step, and then the roots of parabolas that have the value and the slope at the start.
Maybe<real> StageEntropy::find_root(const Step& step, StepReport& report) {
  const Balance& balance = report.balances[0];
  const real slope = sums_.xk - physics_slope_;
  result_ = end_;
  value_ = balance.value;
  residual_ = balance.excess;
  real x = 0;
  for (int trials = 0; !(std::abs(residual_) <= kRoundOff * balance.noise); ++trials) {
    const real bending = trials == 0 ? 0 : ((residual_ - balance.excess) / x - slope) / x;
    const Maybe<real> root =
        trials == 0 ? Maybe(-balance.excess / slope) : small_root(bending, slope, balance.excess);
    if (trials == kFirstSteps || !root || !scheme_.keeps_signs(*root / step.h)) return std::nullopt;
    x = *root;
    Terms move;
    space_.backend().weigh(scheme_, step.vectors, 0, x, move);
    space_.combine(result_ = trial(), end_, move);
    callbacks_.count_iteration();
    if (!callbacks_.evaluate_one(result_, &value_)) return std::nullopt;
    residual_ = balance.excess_of(value_) - physics_slope_ * x;
  }
  return x / step.h;
}

void StageEntropy::write(Way way, N_Vector out) {
  if (!ordinary_) return StageFunctionals::write(way, out);
  if (out != result_) space_.combine(out, result_);
}

void StageEntropy::take(StepReport& report, Loan& loan) {
  if (!ordinary_) return StageFunctionals::take(report, loan);
  report.balances[0].result = value_;
  report.balances[0].left = residual_;
}

}  // namespace rfrk::detail
