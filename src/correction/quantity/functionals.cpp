#include "correction/quantity/functionals.hpp"

#include <algorithm>

namespace rfrk::detail {

Functionals::Functionals(Space& space, LinearInvariants& linear, const Settings& settings,
                         FunctionalWork& work, int most_directions)
    : space_(space),
      settings_(settings),
      callbacks_(space, settings, work),
      search_(space, callbacks_, std::max(most_directions, count())),
      vectors_(most_directions + count()),
      values_(count()),
      products_(count() * (vectors_.size() + 1)),
      linear_(linear),
      most_directions_(most_directions),
      differences_(space, callbacks_, std::max(most_directions, count())),
      along_state_(count()),
      gram_(packed_size(count() + 1)),
      noise_(count()),
      span_(most_directions),
      gradients_(count()),
      cosines_(count(), most_directions),
      rotation_(count(), count()) {}

void Functionals::enter(const Step& step, N_Vector y, void* user_data) {
  step_ = &step;
  callbacks_.enter(step.t, step.h, user_data);
  const auto size = static_cast<int>(vectors_.size());
  space_.prepare(y, work_needed(), std::min(size, kMaxStages) + 1,
                 std::max({static_cast<int>(products_.size()), packed_size(most_directions_ + 1),
                           kEndsAndGradient}));
}

N_Vector Functionals::trial() const { return step_->at_end ? space_.work(kSpare) : step_->scratch; }

void Functionals::evaluate(N_Vector y, real* values) {
  if (!callbacks_.evaluate(y, values)) callbacks_.fail_outside();
}

bool Functionals::rates(N_Vector y, N_Vector slope, Alarms alarms, real* rates) {
  if (settings_.differences()) {
    const bool has_slope = callbacks_.share(y, alarms, nullptr, 0);
    raise_alarms(alarms, *step_);
    return has_slope && differences_.rates(y, slope, step_->h, space_.work(kGradient), rates);
  }
  for (int i = 0; i < count(); ++i) {
    Callbacks::note(callbacks_.gradient(i, y, space_.work(kGradient)), alarms);
    callbacks_.dots(space_.work(kGradient), &slope, 1, &rates[i]);
  }
  const bool inside = callbacks_.share(y, alarms, rates, count());
  raise_alarms(alarms, *step_);
  return inside;
}

/// Gradient i's product with gradient j over the scales is both its derivative along that, and an
/// entry of their Gram matrix.
bool Functionals::take_gradients(N_Vector y, const real* values, bool reduced) {
  const int n = directions_->count;
  const int m = count();
  std::copy_n(directions_->vectors, n, vectors_.begin());
  Alarms alarms;
  for (int i = 0; i < m; ++i) {
    N_Vector own = vectors_[n + i] = space_.work(kGradients + i);
    N_Vector gradient = space_.has_scales() || reduced ? space_.work(kGradient) : own;
    Callbacks::note(callbacks_.gradient(i, y, gradient), alarms);
    space_.unscale(gradient, own);
    if (reduced) linear_.keep_along(own);
    real* row = &products_[i * stride()];
    std::fill_n(row, stride(), real(0));
    callbacks_.dots(gradient, vectors_.data(), n + i + 1, row);
    const real sensitivity = space_.backend().sensitivity(gradient, y);
    row[n + m] = std::isfinite(sensitivity) ? sensitivity : 0;
  }
  if (!callbacks_.share(y, alarms, products_.data(), m * static_cast<int>(stride()))) return false;
  note_products(values);
  return true;
}

void Functionals::note_products(const real* values) {
  const int n = directions_->count;
  const int m = count();
  has_gradients_ = true;
  for (int i = 0; i < m; ++i) {
    const real* row = derivatives(i);
    for (int j = 0; j <= i; ++j) gram_[packed(i, j)] = products_[j * stride() + n + i] = row[n + j];
    noise_[i] = kEps * length_of(row[n + i]);
    search_.noise()[i].set(values[i], std::abs(row[n + i]), row[n + m], space_.entries());
  }
}

bool Functionals::take_differences(N_Vector y, const real* values) {
  const Directions& d = *directions_;
  N_Vector scratch = space_.work(kGradient);
  if (!differences_.along(y, values, d, scratch, products_.data(), stride())) return false;
  differences_.estimate_gram(y, values, Differences::distance_for(d), scratch, gram_.data());
  span_.build(d.gram, d.noise, d.count);
  const auto entries = static_cast<real>(std::max<sunindextype>(space_.entries(), 1));
  for (int i = 0; i < count(); ++i) {
    real seen = 0;
    for (int q = 0; q < d.count; ++q)
      seen = std::hypot(seen, dot(span_[q], derivatives(i), d.count));
    real& square = gram_[packed(i, i)];
    square = std::max(square, seen * seen);
    noise_[i] = half_precision() * length_of(square);
    search_.noise()[i].set(values[i], square, square * std::abs(d.state_square()) / entries,
                           space_.entries());
  }
  return true;
}

bool Functionals::differentiate(N_Vector y, const real* values) {
  return settings_.differences() ? take_differences(y, values) : take_gradients(y, values, false);
}

bool Functionals::read(N_Vector y) {
  return callbacks_.evaluate(y, values_.data()) && differentiate(y, values_.data());
}

void Functionals::note_noise(StepReport& report) {
  for (int i = 0; i < count(); ++i) {
    report.balances[i].noise = search_.noise()[i].usual() / kRoundOff;
    report.balances[i].gradient = search_.noise()[i].gradient();
  }
}

void Functionals::age_noise(N_Vector y, StepReport& report) {
  if (noise_age_++ >= kCheckPeriod) {
    noise_age_ = 0;
    search_.measure_noise(y, trial());
  }
  discarded_ = false;
  note_noise(report);
}

void Functionals::measure(const Directions& directions, N_Vector y, StepReport& report) {
  directions_ = &directions;
  y_ = y;
  defined_ = read(y);
  report.defined = defined_;
  for (int i = 0; i < count(); ++i) report.balances[i].value = values_[i];
  if (!defined_) return;
  age_noise(y, report);
  for (int i = 0; i < count() && directions.increment != nullptr; ++i) {
    report.balances[i].tangent = dot(derivatives(i), directions.increment, directions.count);
  }
  report.sight = report.visibility = settings_.along_gradients ? 1 : visibility();
  if (!settings_.differences() || settings_.along_gradients) return;
  report.sight = sight();
  if (differences_.rank() == space_.entries()) report.visibility = 1;
  for (Balance& balance : report.balances) {
    balance.resolution = differences_.resolution(balance.noise, balance.gradient, directions.step,
                                                 length_of(directions.state_square()));
  }
}

/// The geometric mean of the singular values of the derivatives. It vanishes where the visibility
/// does, and is free of the scatter in an estimate of the gradients' lengths.
real Functionals::sight() {
  const int n = directions_->count;
  real logarithm = 0;
  for (int i = 0; i < count(); ++i) {
    for (int q = 0; q < n; ++q) cosines_[i][q] = dot(span_[q], derivatives(i), n);
    const real length = std::sqrt(dot(cosines_[i], cosines_[i], n));
    const bool is_real = length > kFaint * kFaint * search_.noise()[i].gradient();
    for (int q = 0; q < n; ++q) cosines_[i][q] = is_real ? cosines_[i][q] / length : 0;
    logarithm += is_real ? std::log(length) : 0;
  }
  orthogonalise_rows(cosines_, rotation_);
  for (int i = 0; i < count(); ++i) {
    const real singular_value = std::sqrt(dot(cosines_[i], cosines_[i], n));
    logarithm += singular_value > kFaint * kFaint ? std::log(singular_value) : 0;
  }
  return std::exp(logarithm / static_cast<real>(count()));
}

/// The least cosine between the gradients' span and the directions', among those that are no noise.
real Functionals::visibility() {
  const int n = directions_->count;
  const int m = count();
  span_.build(directions_->gram, directions_->noise, n);
  gradients_.build(gram_.data(), noise_.data(), m);
  cosines_.reshape(m, n);
  for (int i = 0; i < m; ++i) {
    for (int q = 0; q < n; ++q) {
      cosines_[i][q] = 0;
      for (int j = 0; j < m; ++j) {
        cosines_[i][q] += gradients_[i][j] * dot(span_[q], derivatives(j), n);
      }
    }
  }
  orthogonalise_rows(cosines_, rotation_);
  const real faintest = settings_.differences() ? kFaint * kFaint : 0;
  real least = 0;
  for (int i = 0; i < m; ++i) {
    const real cosine = std::sqrt(dot(cosines_[i], cosines_[i], n));
    const bool is_real = cosine > faintest && cosine > noise_cosine(span_, cosines_[i], n, cosine);
    if (is_real && (least == 0 || cosine < least)) least = cosine;
  }
  return least;
}

real Functionals::shortest(const StepReport& report, real Balance::*figure) const {
  real length = 0;
  for (int i = 0; i < count(); ++i) {
    real part = 0;
    for (int j = 0; j < count(); ++j) part += gradients_[i][j] * report.balances[j].*figure;
    length = std::hypot(length, part);
  }
  return length;
}

/// With H the second derivative, d H d = 2 (g d - change) and d H e = (g - g at the start) e.
Chord Functionals::chord(int i, const Balance& balance) const {
  const real change = balance.physics + balance.defect;
  const real earlier = dot(derivatives(i), directions_->earlier, directions_->count);
  return {2 * (balance.tangent - change), earlier - balance.lagging};
}

/// By how much the derivative along z lies outside the two one-sided differences, over a share of
/// z. Between them it may lie anywhere, as at a kink.
real Functionals::miss_along(int i, N_Vector z, real derivative, real share,
                             const Balance& balance) {
  std::array<real, 2> sides{};
  for (const int side : {0, 1}) {
    const real shift = side == 0 ? share : -share;
    space_.combine(trial(), y_, Terms(1, &shift, &z, 1));
    if (!callbacks_.evaluate(trial(), i, 1, &sides[side])) return 0;
    sides[side] = (sides[side] - balance.value) / shift;
  }
  const real noise = kNoise * balance.noise / share;
  const auto [low, high] = std::minmax(sides[0], sides[1]);
  return derivative - std::clamp(derivative, low - noise, high + noise);
}

void Functionals::check(StepReport& report) {
  const int n = directions_->count;
  const real distance = directions_->step / kBeyondDoubt;
  if (settings_.differences() || !defined_ || !(distance > 0)) return;
  if (!rates(y_, y_, Alarms(), along_state_.data())) return;
  for (int i = 0; i < count(); ++i) {
    const Balance& balance = report.balances[i];
    for (const bool own : {true, false}) {
      const real length = own ? balance.gradient : length_of(directions_->state_square());
      const real derivative = own ? derivatives(i)[n + i] : along_state_[i];
      N_Vector z = own ? vectors_[n + i] : y_;
      if (!(length > 0)) continue;
      const real miss = miss_along(i, z, derivative, distance / length, balance);
      if (!(std::abs(miss) > kGradientError * length * balance.gradient)) continue;
      // Noise would shrink over a longer distance, and the differences' own error would grow.
      const real again = miss_along(i, z, derivative, kRoundOff * distance / length, balance);
      if (!(std::abs(again - miss) < kLongestMove * std::abs(miss))) continue;
      report.finding = {Finding::Kind::gradient, i, derivative / length,
                        (derivative - miss) / length};
      return;
    }
  }
}

Search::Task Functionals::task_for(const StepReport& report) const {
  const Directions& d = *directions_;
  Search::Task task{y_,        trial(), space_.work(kGradient), report.balances.data(),
                    d.vectors, d.count};
  task.ends = d.ends;
  task.gram = d.gram;
  task.noise = d.noise;
  task.basis = defined_ && !settings_.along_gradients ? &span_ : nullptr;
  task.unit = d.unit;
  task.by_secants = settings_.differences();
  // A target, or what other steps have left, may be farther away than any step is long.
  task.reach = 2 * d.step;
  for (const Balance& balance : report.balances) {
    if (!defined_ || !(balance.gradient > 0)) continue;
    const real debt = std::abs(balance.excess - balance.defect) / balance.gradient;
    task.reach = std::max(task.reach, debt / kSliver);
  }
  return task;
}

/// The task's vectors are those of the products from `first_column` on.
Maybe<Candidate> Functionals::seek(const Search::Task& task, int first_column, StepReport& report) {
  const auto serves = [&](N_Vector y) { return differentiate(y, search_.values()); };
  const auto attempt = [&] {
    return search_.begin(task) && (defined_ || search_.find_domain(serves)) &&
           search_.solve(derivatives(0) + first_column, static_cast<int>(stride()));
  };
  bool found = attempt();
  // The rounding errors may have grown since they were measured.
  if (!found && defined_ && noise_age_ > kProbePeriod) {
    noise_age_ = 0;
    search_.measure_noise(y_, trial());
    note_noise(report);
    found = attempt();
  }
  if (!found) return std::nullopt;
  Candidate candidate{search_.length(), search_.x()};
  for (int i = 0; i < count(); ++i) {
    const real noise = search_.noise()[i].usual() / kRoundOff;
    candidate.rough = candidate.rough || std::abs(search_.residual()[i]) > kNoise * noise;
  }
  return candidate;
}

Maybe<Candidate> Functionals::propose(Way way, const Loan& /*loan*/, StepReport& report) {
  Search::Task task = task_for(report);
  if (way == Way::repaying) task.loan = space_.work(kLoan);
  if (way != Way::gradients) return seek(task, 0, report);
  const bool retakes = !linear_.empty() || settings_.differences() || !has_gradients_;
  if (!defined_ || (retakes && !take_gradients(y_, values_.data(), !linear_.empty()))) {
    return std::nullopt;
  }
  const int n = directions_->count;
  task.vectors = &vectors_[n];
  task.count = count();
  task.gram = gram_.data();
  task.noise = noise_.data();
  task.basis = nullptr;
  if (settings_.differences()) return seek_projected(task, report);
  const Maybe<Candidate> found = seek(task, n, report);
  return found || (!settings_.along_gradients && linear_.empty()) ? found : pursue(task);
}

/// The projection takes part of a move along the gradients back, so their derivatives do not hold.
Maybe<Candidate> Functionals::seek_projected(const Search::Task& task, StepReport& report) {
  gram_.back() = directions_->state_square();
  const Directions gradients{task.vectors, task.count, task.gram, task.noise};
  const int n = directions_->count;
  Maybe<Candidate> found;
  if (differences_.along(y_, values_.data(), gradients, task.gradient, &products_[n], stride())) {
    found = seek(task, n, report);
  }
  if (!found) take_differences(y_, values_.data());
  return found;
}

/// Nearly parallel gradients span another plane at each point, so this takes them anew as it goes.
/// Such a move is no loan, and has the loan's vector to stand on.
Maybe<Candidate> Functionals::pursue(Search::Task task) {
  task.base = space_.work(kLoan);
  real length = 0;
  for (int round = 0; round < std::numeric_limits<real>::digits && search_.length() > 0; ++round) {
    length += search_.length();
    space_.combine(task.base, search_.state());
    if (!take_gradients(task.base, search_.values(), !linear_.empty())) break;
    if (search_.resume(task, derivatives(0) + directions_->count, static_cast<int>(stride()))) {
      return Candidate{length + search_.length()};
    }
  }
  return std::nullopt;
}

void Functionals::write(Way way, N_Vector out) {
  N_Vector state = way == Way::none ? y_ : search_.state();
  if (state != out) space_.combine(out, state);
  const Space::Ends* ends = directions_->ends;
  if (ends != nullptr && state != ends->spare) space_.combine(ends->spare, out);
}

void Functionals::take(StepReport& report, Loan& /*loan*/) {
  for (int i = 0; i < count(); ++i) {
    report.balances[i].result = search_.values()[i];
    report.balances[i].left = search_.residual()[i];
  }
}

void Functionals::commit(const StepReport& report, bool owed) {
  if (report.action != Action::borrowed) return;
  N_Vector loan = space_.work(kLoan);
  space_.combine(loan, owed ? loan : nullptr,
                 Terms(1, search_.x(), &vectors_[directions_->count], count()));
}

}  // namespace rfrk::detail
