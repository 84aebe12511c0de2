#include "correction/functional_step.hpp"

#include <algorithm>

#include "correction/line.hpp"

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
      search_(space, functionals_, std::max(scheme.size(), settings.quantities())),
      usual_(search_.point()),
      directions_(scheme.size() + 1),
      gradients_(settings.along_gradients ? settings.quantities() : 0),
      gram_(packed_size(scheme.size() + 1)),
      slope_gram_(packed_size(scheme.size())),
      noise_(scheme.size()),
      start_(settings.quantities()) {
  const auto off_centre = [&](int i) { return std::abs(scheme.c(i) - real(0.5)); };
  for (int i = 1; i < scheme.size(); ++i) {
    if (off_centre(i) < off_centre(middle_)) middle_ = i;
  }
}

void FunctionalStep::prepare(N_Vector like) {
  const int s = scheme_.size();
  const auto gradients = static_cast<int>(gradients_.size());
  const int directions = along_k() ? 1 : gradients > 0 ? gradients : s - 1;
  space_.prepare(like, kDirections + directions, std::max(s, std::min(gradients, kMaxStages)) + 2,
                 std::max(search_.batch(), packed_size(s + 1)));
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
  std::array<real, kMaxStages + 2> rates{};
  for (int i = 0; i < scheme_.size(); ++i) {
    if (!scheme_.weighs(i)) continue;
    const std::optional<StageRate> taken = step.rates != nullptr ? step.rates[i] : std::nullopt;
    const StageRate rate = taken ? *taken : rate_at(stage_state(step, i), step.vectors[i]);
    Functionals::note(rate.code, alarms);
    sums[0] += scheme_.b()[i] * rate.value;
    sums[1] += scheme_.k()[i] * rate.value;
    rates[i] = rate.value;
  }
  std::copy_n(sums.begin(), 2, rates.begin() + scheme_.size());
  if (!functionals_.share(step.vectors[0], alarms, rates.data(), scheme_.size() + 2)) {
    return std::nullopt;
  }
  Growth growth{step.h * rates[scheme_.size()], rates[scheme_.size() + 1], {}};
  for (int i = 0; i < scheme_.size(); ++i) growth.stages.add(scheme_.b()[i], step.h * rates[i]);
  return growth;
}

void FunctionalStep::measure(const Step& step, const N_Vector* vectors, int count, real* gram) {
  space_.scaled_gram(vectors, count, space_.work(kGradient), gram);
  Alarms alarms = step.alarms;
  space_.reduce(vectors[0], gram, packed_size(count), alarms);
  raise_alarms(alarms, step);
  if (!all_finite(gram, packed_size(count))) fail_not_finite(step);
}

Search::Directions FunctionalStep::form_k(const Step& step, N_Vector base) {
  k_ = space_.work(kDirections);
  space_.combine(k_, nullptr, Terms(1, scheme_.k(), step.vectors, scheme_.size()));
  const std::array<N_Vector, 3> vectors = {k_, base, step.vectors[middle_]};
  measure(step, vectors.data(), 3, k_gram_.data());
  const real longest = length_of(std::max(k_gram_[packed(0, 0)], k_gram_[packed(2, 2)]));
  k_noise_ = slope_noise(length_of(k_gram_[packed(1, 1)]), longest, step.h);
  return {&k_, 1, k_gram_.data(), &k_noise_, std::abs(step.h) * longest, step.h};
}

/// The slopes are nearly parallel at small h. Invariants need what sets them apart, which a Gram
/// matrix of the slopes themselves would lose, so they get the differences to the first.
Search::Directions FunctionalStep::form_slopes(const Step& step, N_Vector base) {
  const int s = scheme_.size();
  const bool differences = !settings_.entropy && !settings_.along_gradients;
  std::copy_n(step.vectors, s, directions_.begin());
  directions_[s] = base;
  for (int q = 1; q < s && differences; ++q) {
    Terms difference;
    difference.add(-1, step.vectors[0]);
    directions_[q] = space_.work(kDirections + q - 1);
    space_.combine(directions_[q], step.vectors[q], difference);
  }
  measure(step, directions_.data(), s + 1, gram_.data());

  const auto first = [&](int q) { return differences && q > 0 ? gram_[packed(q, 0)] : 0; };
  for (int i = 0; i < s; ++i) {
    for (int j = 0; j <= i; ++j) {
      const real with_first = j > 0 ? first(i) + first(j) : 0;
      slope_gram_[packed(i, j)] =
          gram_[packed(i, j)] + (differences && i > 0 ? with_first + gram_[0] : 0);
    }
  }
  fan_ = fan_of(scheme_, slope_gram_.data(), step.h);
  const real noise =
      slope_noise(length_of(gram_[packed(s, s)]), fan_.longest / std::abs(step.h), step.h);
  std::fill(noise_.begin(), noise_.end(), noise);
  return {directions_.data(), s, gram_.data(), noise_.data(), fan_.longest, step.h};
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

real FunctionalStep::weight_change(const Step& step, bool redirected) const {
  const real* x = search_.x();
  if (settings_.along_gradients) return search_.length() / (fan_.longest + kTiny);
  if (along_k() && !redirected) return x[0] / step.h;
  real first = x[0];
  real largest = 0;
  for (int q = 1; q < scheme_.size(); ++q) {
    if (!redirected) first -= x[q];
    largest = std::max(largest, std::abs(x[q]));
  }
  return std::max(largest, std::abs(first)) / std::abs(step.h);
}

/// Keeps the table's own result. A skip carries the defect, as far as that is known.
Outcome FunctionalStep::keep_base(Choice choice, const Base& base, const char* cause,
                                  Memory& memory) const {
  Ledger& ledger = memory.ledger;
  const real physics = base.growth.physics;
  const real* values = search_.base_values();
  Outcome outcome{choice, 0, base.state, cause};
  memory.stale = !search_.base_defined();
  outcome.physical = !memory.stale && rivals_defect(physics, values[0] - ledger[0].value - physics);
  for (int i = 0; i < settings_.quantities(); ++i) {
    const real value = memory.stale ? ledger[i].value : values[i];
    ledger.close(i, value, choice == Choice::skipped ? ledger.excess(i, value, physics) : 0);
  }
  if (!settings_.entropy && !memory.stale && fan_.cosine > 0 && !fan_.erratic)
    outcome.blame = Blame::directions;
  return outcome;
}

Outcome FunctionalStep::correct(const Step& step, void* user_data, Memory& memory) {
  functionals_.enter(step.t, user_data);
  Base base{step.vectors[scheme_.size()], {}};
  if (!step.at_end) {
    space_.combine(space_.work(kSpare), base.state,
                   Terms(step.h, scheme_.b(), step.vectors, scheme_.size()));
    base.state = space_.work(kSpare);
  } else if (step.rates == nullptr) {
    Alarms alarms;
    space_.settle(base.state, alarms);
  }
  Search::Directions directions =
      along_k() ? form_k(step, base.state) : form_slopes(step, base.state);
  const std::optional<Growth> growth = measure_physics(step);
  base.growth = growth.value_or(Growth());
  const real physics = base.growth.physics;
  if (along_k()) directions.physics_slope = base.growth.slope;
  for (std::size_t i = 0; i < gradients_.size(); ++i) {
    gradients_[i] = space_.work(kDirections + static_cast<int>(i));
  }
  const auto aim = [&] {
    return settings_.along_gradients
               ? search_.aim_along_gradients(gradients_.data(), directions.step)
               : search_.aim(directions);
  };

  Ledger& ledger = memory.ledger;
  search_.begin({base.state, trial(step), space_.work(kGradient), &ledger, physics});
  const bool inside = growth && aim();
  // If the step's end has not jumped, its start has not either.
  const bool doubtful = !ledger.started() ||
                        (step.may_jump && (!inside || search_.jumped(search_.values(), physics)));
  if (doubtful && !check_start(step, memory)) {
    return {Choice::skipped, 0, base.state, kOutsideDomain};
  }
  // Without the physics the defect is unknown, so there is none to carry.
  if (!growth && search_.base_defined()) ledger.close(0, *search_.base_values(), ledger[0].carried);
  if (!inside) return keep_base(Choice::skipped, base, kOutsideDomain, memory);

  Facts facts;
  const char* cause = Outcome().cause;
  if (!step.barred && search_.solve()) facts.usual = search_.length();
  const real more_physics = directions.physics_slope * search_.x()[0];
  if (facts.usual && along_k() && !scheme_.keeps_signs(weight_change(step, false)) &&
      reverses(physics, physics + more_physics, 0) && more_physics > search_.jump_level(0)) {
    facts.usual.reset();
    cause = kNoMonotoneCorrection;
  }
  const bool grows = along_k() ? guard_entropy(step, base, directions, memory, facts)
                               : guard_shortest(step, base, memory, facts);

  const Choice choice = choose(facts);
  if (choice != Choice::corrected && choice != Choice::redirected) {
    return keep_base(choice, base, facts.reversed ? kNoMonotoneCorrection : cause, memory);
  }
  const bool redirected = choice == Choice::redirected;
  if (along_k() && facts.suspect && !redirected) search_.return_to(usual_, directions);
  memory.stale = false;
  search_.close(ledger);
  Outcome outcome{choice, weight_change(step, redirected), search_.state()};
  if (grows) outcome.strain = Strain::growth;
  return outcome;
}

}  // namespace rfrk::detail
