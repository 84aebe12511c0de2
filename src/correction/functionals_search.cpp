// The search for the corrected state: Newton's method, backing off at the edge of the domain.
#include <algorithm>
#include <utility>

#include "correction/functionals.hpp"

namespace rfrk::detail {

N_Vector FunctionalCorrector::state_at(const std::vector<real>& x) {
  Terms terms;
  for (int q = 0; q < directions_; ++q) terms.add(x[q], direction(q));
  if (terms.size() == 0) return base_;
  space_.combine(trial_, base_, terms);
  return trial_;
}

void FunctionalCorrector::set_residual(const std::vector<real>& x, const std::vector<real>& values,
                                       std::vector<real>& residual) const {
  for (int i = 0; i < count(); ++i) {
    residual[i] =
        (values[i] - ledger_->last[i]) - (physics_ + physics_slope_ * x[0]) + ledger_->excess[i];
  }
}

/// Samples the functionals around the table's own result, and goes back to that.
bool FunctionalCorrector::measure_noise() {
  ledger_->noise_known = true;
  ledger_->noise_age = 0;
  bool defined = true;
  for (std::size_t set = 0; set < 2; ++set) {
    for (std::size_t j = 0; j < NoiseSamples().size() && defined; ++j) {
      Terms stretch;
      stretch.add((static_cast<real>(j) - real(5.5)) * noise_spacings()[set], base_);
      space_.combine(trial_, base_, stretch);
      defined = evaluate(trial_, trial_values_);
      for (int i = 0; i < count(); ++i) samples_[i][set][j] = trial_values_[i];
    }
  }
  for (int i = 0; i < count() && defined; ++i) {
    system_.teach(i, samples_[i][0], samples_[i][1], ledger_->noise[i]);
  }
  std::fill(x_.begin(), x_.end(), real(0));
  current_ = base_;
  values_ = base_values_;
  return linearise(base_);
}

/// The table's own result is outside the domain: looks for the nearest point that is not.
bool FunctionalCorrector::find_domain() {
  const int q = entropy_ ? 0 : directions_ - 1;
  for (int power = -std::numeric_limits<real>::digits / 2; power <= 0; ++power) {
    for (const real sign : {real(1), real(-1)}) {
      x_[q] = sign * std::ldexp(step_->h, power);
      current_ = state_at(x_);
      if (evaluate(current_, values_) && linearise(current_)) return true;
    }
  }
  return false;
}

/// Goes along x_step_ as far as the domain allows and the residual falls.
bool FunctionalCorrector::try_step() {
  const real before = system_.merit(residual_.data());
  // Within the functionals' noise, a shorter step would only try the noise again.
  const bool noisy = system_.may_be_noise(residual_.data());
  for (real fraction = 1; trials_left_ > 0 && fraction > kEps; fraction /= 2) {
    for (int q = 0; q < directions_; ++q) x_trial_[q] = x_[q] + fraction * x_step_[q];
    if (!system_.within_reach(x_trial_.data())) continue;
    --trials_left_;
    current_ = nullptr;
    N_Vector y = state_at(x_trial_);
    if (!evaluate(y, trial_values_)) continue;
    set_residual(x_trial_, trial_values_, trial_residual_);
    if (system_.merit(trial_residual_.data()) < before) {
      std::swap(x_, x_trial_);
      std::swap(values_, trial_values_);
      std::swap(residual_, trial_residual_);
      current_ = y;
      return true;
    }
    if (noisy) break;
  }
  return false;
}

/// Newton's method from x_. Returns whether what is left of the residual is harmless.
bool FunctionalCorrector::iterate() {
  constexpr int kMaxTrials = 120;
  trials_left_ = kMaxTrials;
  set_residual(x_, values_, residual_);
  bool fresh = true;
  while (system_.solve(residual_.data(), x_step_.data())) {
    if (fresh) {
      if (!try_step()) break;
    } else if (!linearise(current_)) {
      break;
    }
    fresh = !fresh;
  }
  return system_.is_harmless(residual_.data(), ledger_->excess.data());
}

/// Measuring the noise takes two dozen values. It is done now and then, and before giving up.
bool FunctionalCorrector::solve(bool base_defined) {
  if (!base_defined) return iterate();
  const bool due = ledger_->noise_age >= (ledger_->noise_known ? 256 : 16);
  if (!due) ++ledger_->noise_age;
  if (!due && iterate()) return true;
  return measure_noise() && iterate();
}

}  // namespace rfrk::detail
