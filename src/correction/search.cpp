#include "correction/search.hpp"

#include <algorithm>
#include <utility>

namespace rfrk::detail {

Search::Search(Space& space, Functionals& functionals, int most_directions)
    : space_(space),
      functionals_(functionals),
      system_(count(), most_directions),
      noise_(count()),
      samples_(count()),
      products_(count() * (most_directions + 2)) {
  for (auto* x : {&x_, &x_trial_, &x_step_}) x->resize(most_directions);
  for (auto* values : {&base_values_, &values_, &trial_values_, &residual_, &trial_residual_}) {
    values->resize(count());
  }
}

void Search::begin(const Task& task) {
  task_ = task;
  base_defined_ = functionals_.evaluate(task.base, base_values_.data());
  values_ = base_values_;
}

bool Search::aim(const Directions& directions) {
  directions_ = directions;
  system_.set_directions(directions.gram, directions.h);
  return return_to_base() || find_domain();
}

bool Search::return_to_base() {
  std::fill(x_.begin(), x_.end(), real(0));
  current_ = task_.base;
  values_ = base_values_;
  return base_defined_ && linearise(task_.base);
}

N_Vector Search::state_at(const std::vector<real>& x) {
  const Terms terms(1, x.data(), directions_.vectors, directions_.count);
  if (terms.size() == 0) return task_.base;
  space_.combine(task_.trial, task_.base, terms);
  return task_.trial;
}

/// Takes the gradients at y, whose values are values_, with one reduction.
bool Search::linearise(N_Vector y) {
  const int n = directions_.count;
  std::array<N_Vector, kMaxGramSize> vectors{};
  std::copy_n(directions_.vectors, n, vectors.begin());
  vectors[n] = task_.gradient;
  Alarms alarms;
  for (int i = 0; i < count(); ++i) {
    Functionals::note(functionals_.gradient(i, y, task_.gradient), alarms);
    real* products = &products_[static_cast<std::size_t>(i) * (n + 2)];
    space_.backend().dots(task_.gradient, vectors.data(), n + 1, products);
    const real sensitivity = space_.backend().sensitivity(task_.gradient, y);
    products[n + 1] = std::isfinite(sensitivity) ? sensitivity : 0;
  }
  if (!functionals_.share(y, alarms, products_.data(), count() * (n + 2))) return false;
  products_[0] -= directions_.physics_slope;
  system_.set_gradients(products_.data(), values_.data(), noise_.data(),
                        space_.traits().shape.global);
  return true;
}

void Search::set_residual(const std::vector<real>& x, const std::vector<real>& values,
                          std::vector<real>& residual) const {
  const real physics = task_.physics + directions_.physics_slope * x[0];
  for (int i = 0; i < count(); ++i) residual[i] = task_.ledger->excess(i, values[i], physics);
}

bool Search::jumped(const real* values, real physics) const {
  for (int i = 0; i < count(); ++i) {
    const real last = (*task_.ledger)[i].value;
    if (!(std::abs(values[i] - last - physics) <= system_.jump(i, last))) return true;
  }
  return false;
}

void Search::forget_noise() {
  noise_known_ = false;
  std::fill(noise_.begin(), noise_.end(), Noise());
}

/// Samples the functionals around the base.
void Search::measure_noise() {
  noise_known_ = true;
  noise_age_ = 0;
  for (std::size_t set = 0; set < 2; ++set) {
    for (std::size_t j = 0; j < NoiseSamples().size(); ++j) {
      Terms stretch;
      stretch.add((static_cast<real>(j) - real(5.5)) * noise_spacings()[set], task_.base);
      space_.combine(task_.trial, task_.base, stretch);
      if (!functionals_.evaluate(task_.trial, trial_values_.data())) return;
      for (int i = 0; i < count(); ++i) samples_[i][set][j] = trial_values_[i];
    }
  }
  for (int i = 0; i < count(); ++i) system_.teach(i, samples_[i][0], samples_[i][1], noise_[i]);
}

/// The base is outside the domain: looks for the nearest point that is not.
bool Search::find_domain() {
  for (int power = -std::numeric_limits<real>::digits / 2; power <= 0; ++power) {
    for (const real sign : {real(1), real(-1)}) {
      x_[directions_.count - 1] = sign * std::ldexp(directions_.h, power);
      current_ = state_at(x_);
      if (functionals_.evaluate(current_, values_.data()) && linearise(current_)) return true;
    }
  }
  return false;
}

/// Goes along x_step_ as far as the domain allows and the residual falls.
bool Search::try_step(int& trials_left) {
  const real before = system_.merit(residual_.data());
  // Within the functionals' noise, a shorter step would only try the noise again.
  const bool noisy = system_.may_be_noise(residual_.data());
  for (real fraction = 1; trials_left > 0 && fraction > kEps; fraction /= 2) {
    for (int q = 0; q < directions_.count; ++q) x_trial_[q] = x_[q] + fraction * x_step_[q];
    if (!system_.within_reach(x_trial_.data())) continue;
    --trials_left;
    current_ = nullptr;
    N_Vector y = state_at(x_trial_);
    if (!functionals_.evaluate(y, trial_values_.data())) continue;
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
bool Search::iterate() {
  int trials_left = 120;
  set_residual(x_, values_, residual_);
  bool fresh = true;
  while (system_.solve(residual_.data(), x_step_.data())) {
    if (!(fresh ? try_step(trials_left) : linearise(current_))) break;
    fresh = !fresh;
  }
  for (int i = 0; i < count(); ++i) {
    if (!system_.is_harmless(i, residual_[i], (*task_.ledger)[i].carried)) return false;
  }
  return true;
}

/// Measuring the noise takes two dozen values. It is done now and then, and before giving up.
bool Search::solve() {
  if (!base_defined_) return iterate();
  const bool due = noise_age_ >= (noise_known_ ? 256 : 16);
  if (!due) ++noise_age_;
  if (!due && iterate()) return true;
  measure_noise();
  return return_to_base() && iterate();
}

void Search::close(Ledger& ledger) const {
  for (int i = 0; i < count(); ++i) ledger.close(i, values_[i], residual_[i]);
}

}  // namespace rfrk::detail
