#include "correction/quantity/search.hpp"

#include <algorithm>
#include <utility>

namespace rfrk::detail {

Search::Search(Space& space, Callbacks& callbacks, int most_directions)
    : space_(space),
      callbacks_(callbacks),
      system_(count(), most_directions),
      noise_(count()),
      samples_(count()),
      x_step_(most_directions),
      derivatives_(static_cast<std::size_t>(count()) * most_directions) {
  const std::vector<real> values(count());
  at_ = trial_ = {x_step_, values, values};
}

bool Search::begin(const Task& task) {
  task_ = task;
  system_.set_directions(task.gram, task.noise, unknowns(), task.reach, task.basis);
  std::fill(at_.x.begin(), at_.x.end(), real(0));
  for (int i = 0; i < count(); ++i) at_.values[i] = task.balances[i].value;
  current_ = state_at(at_.x);
  return task.loan == nullptr || callbacks_.evaluate(current_, at_.values.data());
}

bool Search::resume(const Task& task, const real* derivatives, int stride) {
  task_ = task;
  system_.set_directions(task.gram, task.noise, unknowns(), task.reach, task.basis);
  std::fill(at_.x.begin(), at_.x.end(), real(0));
  current_ = task.base;
  return solve(derivatives, stride, kProbePeriod);
}

N_Vector Search::state_at(const std::vector<real>& x) {
  N_Vector state = task_.base;
  const auto add = [&](const Terms& terms) {
    if (terms.size() > 0) space_.combine(task_.trial, std::exchange(state, task_.trial), terms);
  };
  const real one = 1;
  const real x2 = task_.count > 1 ? x[1] : 0;
  if (task_.vectors == nullptr && (x[0] != 0 || x2 != 0)) {
    space_.backend().ends_shift(*task_.ends, std::exchange(state, task_.trial), x[0], x2,
                                task_.trial);
  }
  if (task_.loan != nullptr) add(Terms(-1, &one, &task_.loan, 1));
  if (task_.vectors == nullptr) return state;
  if (task_.line != nullptr) add(Terms(x[0], task_.line, task_.vectors, task_.count));
  for (int first = 0; first < task_.count && task_.line == nullptr; first += kMaxStages) {
    add(Terms(1, &x[first], task_.vectors + first, std::min(kMaxStages, task_.count - first)));
  }
  return state;
}

void Search::set_derivatives(const real* derivatives, int stride) {
  if (task_.line == nullptr) return system_.set_derivatives(derivatives, stride, noise_.data());
  const real along_line = dot(derivatives, task_.line, task_.count) - task_.physics_slope;
  system_.set_derivatives(&along_line, 1, noise_.data());
}

/// Broyden's update, from the point before. A step of noise would spoil the derivatives.
void Search::update_by_secant() {
  if (system_.merit(trial_.residual.data()) <= kNoise) return;
  const int n = task_.count;
  for (int q = 0; q < n; ++q) x_step_[q] = at_.x[q] - trial_.x[q];
  const real square = gram_square(task_.gram, x_step_.data(), n);
  for (int i = 0; i < count() && square > 0; ++i) {
    real* row = &derivatives_[std::size_t{1} * i * n];
    const real miss = (at_.values[i] - trial_.values[i]) - dot(row, x_step_.data(), n);
    for (int q = 0; q < n; ++q)
      row[q] += miss / square * gram_product(task_.gram, q, x_step_.data(), n);
  }
  set_derivatives(derivatives_.data(), n);
}

/// Takes the derivatives where the search stands, with one reduction.
bool Search::linearise() {
  const int n = task_.count;
  if (task_.by_secants) {
    update_by_secant();
    return true;
  }
  Alarms alarms;
  for (int i = 0; i < count(); ++i) {
    Callbacks::note(callbacks_.gradient(i, current_, task_.gradient), alarms);
    callbacks_.dots(task_.gradient, task_.vectors, n, &derivatives_[std::size_t{1} * i * n]);
  }
  if (!callbacks_.share(current_, alarms, derivatives_.data(), count() * n)) return false;
  set_derivatives(derivatives_.data(), n);
  return true;
}

void Search::set_residual(Point& point) const {
  for (int i = 0; i < count(); ++i) {
    point.residual[i] =
        task_.balances[i].excess_of(point.values[i]) - task_.physics_slope * point.x[0];
  }
}

bool Search::may_be_noise() const {
  const real spread = std::sqrt(static_cast<real>(count()));
  for (int i = 0; i < count(); ++i) {
    if (!(std::abs(at_.residual[i]) <= spread * noise_[i].worst())) return false;
  }
  return true;
}

void Search::measure_noise(N_Vector y, N_Vector trial) {
  for (std::size_t set = 0; set < 2; ++set) {
    for (std::size_t j = 0; j < NoiseSamples().size(); ++j) {
      Terms stretch;
      stretch.add((static_cast<real>(j) - real(5.5)) * noise_spacings()[set], y);
      space_.combine(trial, y, stretch);
      if (!callbacks_.evaluate(trial, trial_.values.data())) return;
      for (int i = 0; i < count(); ++i) samples_[i][set][j] = trial_.values[i];
    }
  }
  for (int i = 0; i < count(); ++i) noise_[i].learn(samples_[i][0], samples_[i][1]);
}

/// Takes x_step_ on trust, which saves the ranks a reduction. The next step sees what it has left.
bool Search::extrapolate() {
  if (!(task_.trusted > 0 && system_.length(x_step_.data()) <= task_.trusted)) return false;
  at_.x = x_step_;
  for (int i = 0; i < count(); ++i) at_.values[i] -= std::exchange(at_.residual[i], 0);
  current_ = nullptr;
  return true;
}

/// Goes along x_step_ as far as the domain allows and the residual falls.
bool Search::try_step(int& trials_left) {
  callbacks_.count_iteration();
  const real before = system_.merit(at_.residual.data());
  // Within the functionals' noise, a shorter step would only try the noise again.
  const bool noisy = may_be_noise();
  for (real fraction = 1; trials_left > 0 && fraction > kEps; fraction /= 2) {
    for (int q = 0; q < unknowns(); ++q) trial_.x[q] = at_.x[q] + fraction * x_step_[q];
    if (!system_.within_reach(trial_.x.data())) continue;
    --trials_left;
    current_ = nullptr;
    N_Vector y = state_at(trial_.x);
    const bool is_first = !linear_length_;
    if (is_first) linear_length_ = real(0);
    if (!callbacks_.evaluate(y, trial_.values.data())) continue;
    set_residual(trial_);
    const real after = system_.merit(trial_.residual.data());
    // What Newton's step leaves grows with the square of its length.
    if (is_first && after <= 1 && fraction == 1 && space_.has_peers()) {
      linear_length_ = system_.length(trial_.x.data()) / std::sqrt(std::max(after, 1 / kRoundOff));
    }
    if (after < before) {
      std::swap(at_, trial_);
      current_ = y;
      return true;
    }
    if (noisy) break;
  }
  return false;
}

bool Search::solve(const real* derivatives, int stride, int trials) {
  for (int i = 0; i < count() && task_.by_secants; ++i) {
    std::copy_n(derivatives + i * stride, task_.count,
                &derivatives_[std::size_t{1} * i * task_.count]);
  }
  set_derivatives(derivatives, stride);
  set_residual(at_);
  linear_length_.reset();
  for (bool fresh = true; system_.solve(at_.residual.data(), x_step_.data()); fresh = !fresh) {
    if (!linear_length_ && extrapolate()) break;
    if (!(fresh ? try_step(trials) : linearise())) break;
  }
  return may_be_noise();
}

}  // namespace rfrk::detail
