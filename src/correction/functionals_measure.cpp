// The calls of the application's functionals, and the products that the ranks share.
#include <algorithm>

#include "correction/functionals.hpp"
#include "support/error.hpp"

namespace rfrk::detail {
namespace {

bool all_finite(const real* values, int count) {
  return std::all_of(values, values + count, [](real x) { return std::isfinite(x); });
}

void note(int code, Alarms& alarms) {
  if (code != 0) alarms.set(code < 0 ? Alarm::callback_failed : Alarm::out_of_domain);
}

}  // namespace

/// Returns whether all ranks were inside the domain.
bool FunctionalCorrector::share(Alarms& alarms, real* products, int size,
                                std::optional<real> common) {
  space_.reduce(base_, products, size, alarms, common);
  if (alarms.has(Alarm::ranks_differ)) fail_ranks_differ(kind(), *step_);
  if (alarms.has(Alarm::callback_failed)) {
    fail(RFRK_CALLBACK_FAIL, "an %s callback or its gradient failed in the step from t = %g",
         kind(), shown(step_->t));
  }
  return !alarms.has(Alarm::out_of_domain) && all_finite(products, size);
}

bool FunctionalCorrector::evaluate(N_Vector y, std::vector<real>& values) {
  Alarms alarms;
  real size = 0;
  for (int i = 0; i < count(); ++i) {
    const int code = functionals_[i].value(y, &values[i], user_data_);
    size += std::abs(values[i]);
    note(code == 0 && !std::isfinite(values[i]) ? 1 : code, alarms);
  }
  work_.values += count();
  return share(alarms, nullptr, 0, size);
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

}  // namespace rfrk::detail
