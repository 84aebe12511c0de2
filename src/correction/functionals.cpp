#include "correction/functionals.hpp"

#include <algorithm>
#include <utility>

#include "support/error.hpp"

namespace rfrk::detail {
namespace {

constexpr int kMaxTrials = 120;

bool all_finite(const real* values, int count) {
  return std::all_of(values, values + count, [](real x) { return std::isfinite(x); });
}

void note(int code, Alarms& alarms) {
  if (code != 0) alarms.set(code < 0 ? Alarm::callback_failed : Alarm::out_of_domain);
}

}  // namespace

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

/// Returns whether all ranks were inside the domain.
bool FunctionalCorrector::share(Alarms& alarms, real* products, int size) {
  space_.reduce(base_, products, size, alarms);
  if (alarms.has(Alarm::callback_failed)) {
    fail(RFRK_CALLBACK_FAIL, "an %s callback or its gradient failed in the step from t = %g",
         kind(), shown(step_->t));
  }
  return !alarms.has(Alarm::out_of_domain) && all_finite(products, size);
}

bool FunctionalCorrector::evaluate(N_Vector y, std::vector<real>& values) {
  Alarms alarms;
  for (int i = 0; i < count(); ++i) {
    const int code = functionals_[i].value(y, &values[i], user_data_);
    note(code == 0 && !std::isfinite(values[i]) ? 1 : code, alarms);
  }
  work_.values += count();
  return share(alarms);
}

/// Forming a stage's state again costs less memory than keeping it.
N_Vector FunctionalCorrector::stage_state(int i) {
  N_Vector state = step_->vectors[scheme_.size()];
  if (i == 0 && !step_->at_end) return state;
  Terms terms;
  for (int j = 0; j < scheme_.size(); ++j) {
    const real weight = scheme_.row(i)[j] - (step_->at_end ? scheme_.b()[j] : 0);
    terms.add(step_->h * weight, step_->vectors[j]);
  }
  space_.combine(trial_, state, terms);
  return trial_;
}

StageRate FunctionalCorrector::rate_at(N_Vector y, N_Vector slope, void* user_data) {
  StageRate rate;
  rate.code = functionals_[0].gradient(y, space_.work(0), user_data);
  ++work_.gradients;
  space_.backend().dots(space_.work(0), &slope, 1, &rate.value);
  return rate;
}

bool FunctionalCorrector::measure_physics() {
  physics_ = physics_slope_ = 0;
  if (held_) return true;
  Alarms alarms;
  std::array<real, 2> sums{};
  for (int i = 0; i < scheme_.size(); ++i) {
    if (!scheme_.weighs(i)) continue;
    const std::optional<StageRate> taken = step_->rates != nullptr ? step_->rates[i] : std::nullopt;
    const StageRate rate = taken ? *taken : rate_at(stage_state(i), step_->vectors[i], user_data_);
    note(rate.code, alarms);
    sums[0] += scheme_.b()[i] * rate.value;
    sums[1] += scheme_.k()[i] * rate.value;
  }
  if (!share(alarms, sums.data(), 2)) return false;
  physics_ = step_->h * sums[0];
  physics_slope_ = sums[1];
  return true;
}

/// Forms the directions, and takes their Gram matrix with the first slope and the base result.
void FunctionalCorrector::form_directions() {
  const N_Vector* slopes = step_->vectors;
  if (entropy_)
    space_.combine(direction(0), nullptr, Terms(1, scheme_.k(), slopes, scheme_.size()));
  // The slopes are nearly parallel at small h. Their differences keep what sets them apart, which
  // a Gram matrix of the slopes themselves would lose.
  for (int q = 1; q < directions_; ++q) {
    Terms difference;
    difference.add(-1, slopes[0]);
    space_.combine(direction(q), slopes[q], difference);
  }
  std::array<N_Vector, kMaxGramSize> vectors{};
  for (int q = 0; q < directions_; ++q) vectors[q] = direction(q);
  vectors[directions_] = slopes[0];
  vectors[directions_ + 1] = base_;
  const int size = packed_size(directions_ + 2);
  space_.backend().gram(vectors.data(), directions_ + 2, Metric(), nullptr, products_.data());

  Alarms alarms = step_->alarms;
  space_.reduce(base_, products_.data(), size, alarms);
  raise_alarms(alarms, *step_);
  if (!all_finite(products_.data(), size)) fail_not_finite(*step_);
  system_.set_directions(products_.data(), step_->h);
}

N_Vector FunctionalCorrector::state_at(const std::vector<real>& x) {
  Terms terms;
  for (int q = 0; q < directions_; ++q) terms.add(x[q], direction(q));
  if (terms.size() == 0) return base_;
  space_.combine(trial_, base_, terms);
  return trial_;
}

/// Takes the gradients at y, whose values are values_, with one reduction.
bool FunctionalCorrector::linearise(N_Vector y) {
  std::array<N_Vector, kMaxGramSize> vectors{};
  for (int q = 0; q < directions_; ++q) vectors[q] = direction(q);
  vectors[directions_] = gradient_;
  const int row = directions_ + 2;
  Alarms alarms;
  for (int i = 0; i < count(); ++i) {
    note(functionals_[i].gradient(y, gradient_, user_data_), alarms);
    real* products = &products_[static_cast<std::size_t>(i) * row];
    space_.backend().dots(gradient_, vectors.data(), directions_ + 1, products);
    const real sensitivity = space_.backend().sensitivity(gradient_, y);
    products[row - 1] = std::isfinite(sensitivity) ? sensitivity : 0;
  }
  work_.gradients += count();
  if (!share(alarms, products_.data(), count() * row)) return false;
  products_[0] -= physics_slope_;
  system_.set_gradients(products_.data(), values_.data(), ledger_->noise.data(),
                        space_.traits().shape.global);
  return true;
}

void FunctionalCorrector::set_residual(const std::vector<real>& x, const std::vector<real>& values,
                                       std::vector<real>& residual) const {
  for (int i = 0; i < count(); ++i) {
    residual[i] =
        (values[i] - ledger_->last[i]) - (physics_ + physics_slope_ * x[0]) + ledger_->excess[i];
  }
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
  if (base_defined) {
    set_residual(x_, base_values_, ledger_->excess);
    ledger_->last = base_values_;
  } else {
    ledger_->excess[0] -= physics_;
  }
  return {Outcome::Kind::skipped, 0, base_, cause};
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
