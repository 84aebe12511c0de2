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
      x_step_(most_directions),
      base_values_(count()),
      products_(static_cast<std::size_t>(count()) * (most_directions + 3)),
      gradient_squares_(count()),
      gradient_gram_(packed_size(count() + 1)),
      gradient_noise_(count()) {
  at_ = trial_ = {x_step_, base_values_, base_values_};
}

void Search::begin(const Task& task) {
  task_ = task;
  base_defined_ = functionals_.evaluate(task.base, base_values_.data());
  stand_at_base();
}

void Search::stand_at_base() {
  std::fill(at_.x.begin(), at_.x.end(), real(0));
  at_.values = base_values_;
  current_ = task_.base;
}

bool Search::aim(const Directions& directions) {
  directions_ = directions;
  system_.set_directions(directions.gram, directions.noise, directions.count, 2 * directions.step);
  return return_to_base() || find_domain();
}

/// Direction i is gradient i over the scales, so its product in the scales with direction j is
/// gradient i's derivative along j. One reduction gives both.
bool Search::aim_along_gradients(const N_Vector* room, real step) {
  const int m = count();
  const auto row = [&](int i) { return &products_[static_cast<std::size_t>(i) * (m + 2)]; };
  directions_ = {room, m, gradient_gram_.data(), gradient_noise_.data(), step};
  stand_at_base();
  if (!base_defined_) return false;

  Alarms alarms;
  real* overlaps = row(m);
  for (int i = 0; i < m; ++i) {
    std::fill_n(row(i), m, real(0));
    measure_gradient(i, task_.base, i, alarms);
    space_.unscale(task_.gradient, room[i]);
    space_.backend().dots(task_.gradient, &task_.base, 1, &overlaps[i]);
  }
  if (!functionals_.share(task_.base, alarms, products_.data(), m * (m + 3))) return false;
  for (int i = 0; i < m; ++i) {
    row(i)[i] = row(i)[m];
    for (int j = 0; j <= i; ++j) gradient_gram_[packed(i, j)] = row(j)[i] = row(i)[j];
    gradient_gram_[packed(m, i)] = overlaps[i];
    gradient_squares_[i] = row(i)[m];
    gradient_noise_[i] = kEps * std::sqrt(row(i)[m]);
  }
  system_.set_directions(gradient_gram_.data(), gradient_noise_.data(), m, 2 * step);
  set_gradients();
  return true;
}

bool Search::return_to_base() {
  stand_at_base();
  return base_defined_ && linearise(task_.base);
}

void Search::return_to(const Point& point, const Directions& directions) {
  at_ = point;
  directions_ = directions;
  current_ = nullptr;
}

N_Vector Search::state_at(const std::vector<real>& x) {
  N_Vector state = task_.base;
  for (int first = 0; first < directions_.count; first += kMaxStages) {
    const int size = std::min(kMaxStages, directions_.count - first);
    const Terms terms(1, &x[first], directions_.vectors + first, size);
    if (terms.size() == 0) continue;
    space_.combine(task_.trial, state, terms);
    state = task_.trial;
  }
  return state;
}

bool Search::moves_inward() const {
  return dot(x(), directions_.gram + packed(directions_.count, 0), directions_.count) < 0;
}

/// This rank's share of functional i's products at y, with the first `directions` directions.
void Search::measure_gradient(int i, N_Vector y, int directions, Alarms& alarms) {
  const int n = directions_.count;
  real* products = &products_[static_cast<std::size_t>(i) * (n + 2)];
  N_Vector gradient = task_.gradient;
  Functionals::note(functionals_.gradient(i, y, gradient), alarms);
  // The gradient's square takes a second vector if there are scales. At the base, one is free.
  N_Vector dual = space_.has_scales() && y == task_.base ? task_.trial : gradient;
  if (dual != gradient) space_.unscale(gradient, dual);

  std::array<N_Vector, kMaxStages + 1> vectors{};
  int first = 0;
  for (; directions - first > kMaxStages; first += kMaxStages) {
    space_.backend().dots(gradient, directions_.vectors + first, kMaxStages, products + first);
  }
  std::copy_n(directions_.vectors + first, directions - first, vectors.begin());
  vectors[directions - first] = dual;
  space_.backend().dots(gradient, vectors.data(), directions - first + 1, products + first);
  products[n] = products[directions];
  const real sensitivity = space_.backend().sensitivity(gradient, y);
  products[n + 1] = std::isfinite(sensitivity) ? sensitivity : 0;
}

/// Takes the gradients at y, whose values are those of at_, with one reduction.
bool Search::linearise(N_Vector y) {
  const int n = directions_.count;
  Alarms alarms;
  for (int i = 0; i < count(); ++i) measure_gradient(i, y, n, alarms);
  if (!functionals_.share(y, alarms, products_.data(), count() * (n + 2))) return false;
  for (int i = 0; i < count(); ++i) {
    real& square = products_[static_cast<std::size_t>(i) * (n + 2) + n];
    if (y == task_.base || !space_.has_scales()) gradient_squares_[i] = square;
    square = gradient_squares_[i];
  }
  products_[0] -= directions_.physics_slope;
  set_gradients();
  return true;
}

/// A target may be farther away than any step is long.
void Search::extend_reach() {
  const Ledger& ledger = *task_.ledger;
  real reach = 0;
  for (int i = 0; i < count() && ledger.targeted(); ++i) {
    if (!(gradient_squares_[i] > 0)) continue;
    reach = std::max(reach, 64 * std::abs(ledger[i].carried) / std::sqrt(gradient_squares_[i]));
  }
  system_.extend_reach(reach);
}

void Search::set_gradients() {
  system_.set_gradients(products_.data(), values(), noise_.data(), space_.entries());
}

void Search::set_residual(Point& point) const {
  const real physics = task_.physics + directions_.physics_slope * point.x[0];
  for (int i = 0; i < count(); ++i) {
    point.residual[i] = task_.ledger->excess(i, point.values[i], physics);
  }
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

void Search::discard_solve() {
  if (noise_age_ != 0) return;
  forget_noise();
  noise_age_ = std::numeric_limits<int>::max();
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
      if (!functionals_.evaluate(task_.trial, trial_.values.data())) return;
      for (int i = 0; i < count(); ++i) samples_[i][set][j] = trial_.values[i];
    }
  }
  for (int i = 0; i < count(); ++i) system_.teach(i, samples_[i][0], samples_[i][1], noise_[i]);
}

/// The base is outside the domain: looks for the nearest point that is not.
bool Search::find_domain() {
  for (int power = -std::numeric_limits<real>::digits / 2; power <= 0; ++power) {
    for (const real sign : {real(1), real(-1)}) {
      at_.x[directions_.count - 1] = sign * std::ldexp(directions_.unit, power);
      current_ = state_at(at_.x);
      if (functionals_.evaluate(current_, at_.values.data()) && linearise(current_)) return true;
    }
  }
  return false;
}

/// Goes along x_step_ as far as the domain allows and the residual falls.
bool Search::try_step(int& trials_left) {
  functionals_.count_iteration();
  const real before = system_.merit(at_.residual.data());
  // Within the functionals' noise, a shorter step would only try the noise again.
  const bool noisy = system_.may_be_noise(at_.residual.data());
  for (real fraction = 1; trials_left > 0 && fraction > kEps; fraction /= 2) {
    for (int q = 0; q < directions_.count; ++q) trial_.x[q] = at_.x[q] + fraction * x_step_[q];
    if (!system_.within_reach(trial_.x.data())) continue;
    --trials_left;
    current_ = nullptr;
    N_Vector y = state_at(trial_.x);
    if (!functionals_.evaluate(y, trial_.values.data())) continue;
    set_residual(trial_);
    if (system_.merit(trial_.residual.data()) < before) {
      std::swap(at_, trial_);
      current_ = y;
      return true;
    }
    if (noisy) break;
  }
  return false;
}

/// Newton's method from at_. Returns whether what is left of the residual is harmless.
bool Search::iterate() {
  int trials_left = 120;
  set_residual(at_);
  bool fresh = true;
  while (system_.solve(at_.residual.data(), x_step_.data())) {
    if (!(fresh ? try_step(trials_left) : linearise(current_))) break;
    fresh = !fresh;
  }
  const Ledger& ledger = *task_.ledger;
  for (int i = 0; i < count(); ++i) {
    // Staying off a target is not harmless, even if the step has added nothing.
    const bool off_target = ledger.targeted() && std::abs(at_.residual[i]) > jump_level(i);
    if (!system_.is_harmless(i, at_.residual[i], off_target ? 0 : ledger[i].carried)) return false;
  }
  return true;
}

/// Measuring the noise takes two dozen values. It is done now and then, and before giving up.
bool Search::solve() {
  extend_reach();
  if (!base_defined_) return iterate();
  const bool due = noise_age_ >= (noise_known_ ? 256 : 16);
  if (!due) ++noise_age_;
  if (!due && iterate()) return true;
  measure_noise();
  return return_to_base() && iterate();
}

void Search::close(Ledger& ledger) const {
  for (int i = 0; i < count(); ++i) ledger.close(i, at_.values[i], at_.residual[i]);
}

}  // namespace rfrk::detail
