#include "correction/output_mover.hpp"

#include <utility>

#include "correction/policy/assessor.hpp"
#include "support/error.hpp"

namespace rfrk::detail {

OutputMover::OutputMover(Space& space, LinearInvariants& linear, const Settings& settings,
                         FunctionalWork& work)
    : space_(space), linear_(linear), settings_(settings) {
  if (settings.functionals.empty()) {
    quantity_ = std::make_unique<Energy>(space, linear, kMaxGramSize);
  } else {
    quantity_ = std::make_unique<Functionals>(space, linear, settings, work, kMaxGramSize - 1);
  }
  report_.balances.resize(settings.quantities());
  step_.at_end = true;
}

std::vector<real> OutputMover::values_at(real t, N_Vector y, void* user_data) {
  std::vector<real> values(settings_.quantities());
  step_.t = t - step_.h;
  quantity_->enter(step_, y, user_data);
  quantity_->evaluate(y, values.data());
  return values;
}

/// `noise` is in units of the state's rounding error.
void OutputMover::describe(int count, const real* noise, real unit) {
  if (!all_finite(gram_.data(), packed_size(count + 1))) fail_not_finite(step_);
  directions_ = {vectors_.data(), count, gram_.data(), noise_.data()};
  directions_.unit = unit;
  const real blur = kEps * length_of(directions_.state_square()) / std::abs(unit);
  for (int q = 0; q < count; ++q) {
    const real length = length_of(gram_[packed(q, q)]);
    noise_[q] = blur * (noise != nullptr ? noise[q] : 2) + kEps * length;
    directions_.step = std::max(directions_.step, std::abs(unit) * length);
  }
  directions_.bend = directions_.step;
  measured_ = false;
}

void OutputMover::span(N_Vector y, const N_Vector* vectors, int count, const real* noise,
                       real unit) {
  *std::copy_n(vectors, count, vectors_.begin()) = y;
  const bool needs_scratch = space_.has_scales() && !space_.tuned();
  space_.prepare(y, needs_scratch ? 1 : 0, count + 1, packed_size(count + 1));
  N_Vector scratch = needs_scratch ? space_.work(0) : nullptr;
  Alarms alarms;
  if (settings_.functionals.empty()) {
    space_.energy_gram(vectors_.data(), count + 1, scratch, gram_.data(), alarms);
  } else {
    space_.scaled_gram(vectors_.data(), count + 1, scratch, gram_.data());
    space_.reduce(y, gram_.data(), packed_size(count + 1), alarms);
  }
  raise_alarms(alarms, step_);
  describe(count, noise, unit);
}

void OutputMover::span(const Space::Ends& ends) {
  ends_ = ends;
  space_.prepare_ends(ends.y);
  Alarms alarms;
  space_.output_gram(ends, gram_.data(), alarms);
  if (alarms.has(Alarm::reshaped)) {
    fail(ARK_ILL_INPUT, "the output has another length or type than the state");
  }
  raise_alarms(alarms, step_);
  describe(2, nullptr, 1);
  directions_.vectors = nullptr;
  directions_.ends = &ends_;
  directions_.bend = length_of(gram_[packed(1, 1)]);
}

void OutputMover::span_last_step(N_Vector y, Trail& trail) {
  const int index = Functionals::vectors_needed(settings_);
  space_.prepare(y, index + 1);
  const std::array<N_Vector, 2> vectors = {space_.work(index), trail.bend()};
  N_VLinearSum(1, trail.last(), -1, trail.before(), vectors[0]);
  const int count = vectors[1] != nullptr ? 2 : settings_.lacks_gradient ? 1 : 0;
  span(y, vectors.data(), count, std::array<real, 2>{1, 2}.data(), 1);
}

/// Makes the move, if rule 2 allows it.
bool OutputMover::reaches(N_Vector y, Way way, const State& state) {
  Directions& d = directions_;
  // A linear interpolant is off by more than any step's error.
  if (way == Way::gradients) d.step = std::max(d.step, kLongestMove * length_of(d.state_square()));
  if (!std::exchange(measured_, true)) quantity_->measure(d, y, report_);
  const real visibility = report_.visibility;
  real excess = 0;
  for (int i = 0; i < state.ledger.size(); ++i) {
    Balance& balance = report_.balances[i];
    balance.anchor = settings_.targets.empty() ? state.ledger[i].held : settings_.targets[i];
    if (!state.holds(i, settings_)) balance.anchor = balance.value;
    balance.defect = balance.excess = balance.excess_of(balance.value);
    excess = std::max(excess, std::abs(balance.excess) / balance.noise);
  }
  if (report_.defined && is_round_off(excess, way == Way::span ? visibility : 1)) return true;

  const Visibility& steps = state.course.visibility;
  // Without a gradient an output takes even the first steps' directions, which prove nothing yet.
  const bool steady = !steps.has_jumped() && 2 * report_.sight >= steps.last() &&
                      !(settings_.lacks_gradient && steps.is_young());
  const bool limited =
      limits_moves(settings_) && report_.defined && !(steady && visibility < kVisible);
  const bool seen =
      visibility >= kVisible || steady || (limited && d.count >= state.ledger.size() + 2);
  if (way == Way::span && report_.defined && !seen) return false;
  if (way == Way::gradients && settings_.lacks_gradient) return false;
  const Maybe<Candidate> found = quantity_->propose(way, Loan(), report_);
  const real longest = way == Way::span && visibility < kVisible ? d.bend : d.step;
  if (!found || found->length > kLongestMove * longest) return false;
  if (limited) {
    MoveLimit limit = state.course.limit;
    limit.owe(quantity_->shortest(report_, &Balance::excess));
    if (found->length > limit.longest(visibility)) return false;
  }
  quantity_->write(way, y);
  return true;
}

Action OutputMover::move(real t, N_Vector y, StepEnds* ends, const N_Vector* slopes, int count,
                         const State& state, void* user_data) {
  step_.h = state.last_step;
  step_.t = t - step_.h;
  quantity_->enter(step_, y, user_data);
  const bool in_span = !settings_.along_gradients;
  if (ends == nullptr) {
    span(y, slopes, count, nullptr, step_.h);
  } else if (const Increments* increments = ends->increments()) {
    const Increments::Row& row = increments->kept();
    span(y, row.vectors.data(),
         increments->is_full(row) || settings_.lacks_gradient ? row.count : 0, row.noise.data(), 1);
  } else if (Trail& trail = ends->trail(); trail.has_before() && !settings_.functionals.empty()) {
    span_last_step(y, trail);
  } else if (trail.has_before()) {
    // A linear interpolant spans no plane with the step's ends, so the bend comes first.
    if (N_Vector bend = in_span ? trail.bend() : nullptr) {
      span(y, &bend, 1, nullptr, 1);
      if (reaches(y, Way::span, state)) return Action::corrected;
    }
    trail.release_spare();
    span(trail.seen_from(y, t - state.time));
  } else {
    span(y, slopes, 0, nullptr, 1);
  }
  const bool has_span = in_span && directions_.count > 0;
  if (has_span && reaches(y, Way::span, state)) return Action::corrected;
  if (!reaches(y, Way::gradients, state)) return Action::skipped;
  return has_span && linear_.empty() && !settings_.projects() ? Action::borrowed
                                                              : Action::corrected;
}

}  // namespace rfrk::detail
