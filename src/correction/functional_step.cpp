#include "correction/functional_step.hpp"

#include <algorithm>

namespace rfrk::detail {
namespace {

/// The work vectors. kSpare is the base in RFRKStep, and the trial state under a hook.
enum Work { kGradient, kSpare, kDirections };

}  // namespace

FunctionalStep::FunctionalStep(Space& space, const Scheme& scheme, const Settings& settings,
                               FunctionalWork& work)
    : space_(space),
      scheme_(scheme),
      settings_(settings),
      functionals_(space, settings, work),
      directions_(settings.entropy ? 1 : scheme.size()),
      search_(space, functionals_, static_cast<int>(directions_.size())),
      gram_(packed_size(static_cast<int>(directions_.size()) + 2)),
      start_(settings.quantities()) {}

void FunctionalStep::prepare(N_Vector like) {
  const int n = static_cast<int>(directions_.size());
  space_.prepare(like, kDirections + (settings_.entropy ? 1 : n - 1), n + 2,
                 std::max(search_.batch(), packed_size(n + 2)));
}

N_Vector FunctionalStep::trial(const Step& step) const {
  return step.at_end ? space_.work(kSpare) : step.scratch;
}

/// Forming a stage's state again costs less memory than keeping it.
N_Vector FunctionalStep::stage_state(const Step& step, int i) {
  N_Vector state = step.vectors[scheme_.size()];
  if (i == 0 && !step.at_end) return state;
  Terms terms;
  for (int j = 0; j < scheme_.size(); ++j) {
    terms.add(step.h * (scheme_.row(i)[j] - (step.at_end ? scheme_.b()[j] : 0)), step.vectors[j]);
  }
  search_.lend_trial();
  space_.combine(trial(step), state, terms);
  return trial(step);
}

StageRate FunctionalStep::rate_at(N_Vector y, N_Vector slope, void* user_data) {
  functionals_.enter(0, user_data);
  return rate_at(y, slope);
}

StageRate FunctionalStep::rate_at(N_Vector y, N_Vector slope) {
  StageRate rate;
  rate.code = functionals_.gradient(0, y, space_.work(kGradient));
  space_.backend().dots(space_.work(kGradient), &slope, 1, &rate.value);
  return rate;
}

/// Nothing if a stage is outside the domain.
std::optional<FunctionalStep::Growth> FunctionalStep::measure_physics(const Step& step) {
  if (settings_.held()) return Growth();
  Alarms alarms;
  std::array<real, 2> sums{};
  for (int i = 0; i < scheme_.size(); ++i) {
    if (!scheme_.weighs(i)) continue;
    const std::optional<StageRate> taken = step.rates != nullptr ? step.rates[i] : std::nullopt;
    const StageRate rate = taken ? *taken : rate_at(stage_state(step, i), step.vectors[i]);
    Functionals::note(rate.code, alarms);
    sums[0] += scheme_.b()[i] * rate.value;
    sums[1] += scheme_.k()[i] * rate.value;
  }
  if (!functionals_.share(step.vectors[0], alarms, sums.data(), 2)) return std::nullopt;
  return Growth{step.h * sums[0], sums[1]};
}

Search::Directions FunctionalStep::form_directions(const Step& step, N_Vector base) {
  const N_Vector* slopes = step.vectors;
  const int n = static_cast<int>(directions_.size());
  directions_[0] = settings_.entropy ? space_.work(kDirections) : slopes[0];
  if (settings_.entropy) {
    space_.combine(directions_[0], nullptr, Terms(1, scheme_.k(), slopes, scheme_.size()));
  }
  // The slopes are nearly parallel at small h. Their differences keep what sets them apart, which
  // a Gram matrix of the slopes themselves would lose.
  for (int q = 1; q < n; ++q) {
    Terms difference;
    difference.add(-1, slopes[0]);
    directions_[q] = space_.work(kDirections + q - 1);
    space_.combine(directions_[q], slopes[q], difference);
  }
  std::array<N_Vector, kMaxGramSize> vectors{};
  std::copy_n(directions_.begin(), n, vectors.begin());
  vectors[n] = slopes[0];
  vectors[n + 1] = base;
  space_.backend().gram(vectors.data(), n + 2, Metric(), nullptr, gram_.data());

  Alarms alarms = step.alarms;
  space_.reduce(base, gram_.data(), packed_size(n + 2), alarms);
  raise_alarms(alarms, step);
  if (!all_finite(gram_.data(), packed_size(n + 2))) fail_not_finite(step);
  return {directions_.data(), n, gram_.data(), step.h};
}

/// Evaluates the functionals at the step's start, and starts the ledger if that state is new.
/// Returns false if it had to start from the step's end.
bool FunctionalStep::check_start(const Step& step, Memory& memory) {
  const bool defined = functionals_.evaluate(stage_state(step, 0), start_.data());
  if (memory.ledger.started() && (!defined || memory.stale || !search_.jumped(start_.data(), 0))) {
    return true;
  }
  // A hook forms the start again from the end, which can round it off the edge of the domain.
  if (!defined && !(step.at_end && search_.base_defined())) functionals_.fail_outside();
  memory.ledger.start(defined ? start_.data() : search_.base_values(), settings_);
  memory.stale = false;
  search_.forget_noise();
  return defined;
}

real FunctionalStep::weight_change(real h) const {
  const real* x = search_.x();
  if (settings_.entropy) return x[0] / h;
  real first = x[0];
  real largest = 0;
  for (std::size_t q = 1; q < directions_.size(); ++q) {
    first -= x[q];
    largest = std::max(largest, std::abs(x[q]));
  }
  return std::max(largest, std::abs(first)) / std::abs(h);
}

/// Keeps the table's own result, and carries its defect as far as that is known.
Outcome FunctionalStep::skip(N_Vector base, real physics, const char* cause, Memory& memory) const {
  Ledger& ledger = memory.ledger;
  const real* values = search_.base_values();
  const bool physical =
      search_.base_defined() && rivals_defect(physics, values[0] - ledger[0].value - physics);
  memory.stale = !search_.base_defined();
  for (int i = 0; i < settings_.quantities(); ++i) {
    const real value = memory.stale ? ledger[i].value : values[i];
    ledger.close(i, value, ledger.excess(i, value, physics));
  }
  return {Choice::skipped, 0, base, cause, physical};
}

Outcome FunctionalStep::correct(const Step& step, void* user_data, Memory& memory) {
  constexpr const char* kOutside = "a state outside the functional's domain";
  functionals_.enter(step.t, user_data);
  N_Vector base = step.vectors[scheme_.size()];
  if (!step.at_end) {
    space_.combine(space_.work(kSpare), base,
                   Terms(step.h, scheme_.b(), step.vectors, scheme_.size()));
    base = space_.work(kSpare);
  } else if (step.rates == nullptr) {
    Alarms alarms;
    space_.settle(base, alarms);
  }
  Search::Directions directions = form_directions(step, base);
  const std::optional<Growth> growth = measure_physics(step);
  const auto [physics, slope] = growth.value_or(Growth());
  directions.physics_slope = slope;

  Ledger& ledger = memory.ledger;
  search_.begin({base, trial(step), space_.work(kGradient), &ledger, physics});
  const bool inside = growth && search_.aim(directions);
  // If the step's end has not jumped, its start has not either.
  const bool doubtful = !ledger.started() ||
                        (step.may_jump && (!inside || search_.jumped(search_.values(), physics)));
  if (doubtful && !check_start(step, memory)) return {Choice::skipped, 0, base, kOutside};
  // Without the physics the defect is unknown, so there is none to carry.
  if (!growth && search_.base_defined()) ledger.close(0, *search_.base_values(), ledger[0].carried);
  if (!inside) return skip(base, physics, kOutside, memory);

  Facts facts;
  const char* cause = Outcome().cause;
  if (search_.solve()) facts.usual = 0;
  if (facts.usual && settings_.entropy && !scheme_.keeps_signs(weight_change(step.h)) &&
      reverses(physics, physics + slope * search_.x()[0], 0) &&
      slope * search_.x()[0] > search_.jump_level(0)) {
    facts.usual.reset();
    cause = kNoMonotoneCorrection;
  }
  if (choose(facts) == Choice::skipped) return skip(base, physics, cause, memory);
  memory.stale = false;
  search_.close(ledger);
  return {Choice::corrected, weight_change(step.h), search_.state()};
}

}  // namespace rfrk::detail
