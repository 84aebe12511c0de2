// What the held values serve outside the steps: checkpoints and outputs.
#include "correction/correction.hpp"

namespace rfrk::detail {
namespace {

void require_held(const Settings& settings) {
  if (settings.held()) return;
  fail(ARK_ILL_INPUT, "no value is held, since the problem may change it; %s",
       settings.rate != nullptr
           ? "it has a rate, and RFRKSetRateFn(rf, NULL) removes that"
           : "declare a conservative problem with RFRKSetConservative or RFRKSetTargets");
}

}  // namespace

std::vector<real> Correction::held_values(N_Vector state, void* user_data) {
  require_held(settings_);
  check_targets();
  if (!settings_.targets.empty()) return settings_.targets;
  std::vector<real> values(quantities());
  if (kept_.ledger.started() && method() != RFRK_NONE) {
    for (int i = 0; i < quantities(); ++i) values[i] = kept_.ledger[i].held;
    return values;
  }
  if (ends_ && ends_->trail().has_last()) state = ends_->trail().last();
  if (state == nullptr) {
    fail(ARK_ILL_INPUT, "the hook keeps no state, so it knows the values once it has taken a step");
  }
  return values_at(state, user_data);
}

void Correction::note_root(N_Vector y, void* user_data) {
  settings_.root.clear();
  if (!settings_.targets.empty() || !kept_.ledger.started()) return;
  const std::vector<real> values = values_at(y, user_data);
  for (int i = 0; i < quantities(); ++i)
    settings_.root.push_back({values[i], kept_.ledger[i].held});
}

std::vector<real> Correction::values_at(N_Vector state, void* user_data) {
  std::vector<real> values(quantities());
  if (has_functionals()) {
    space_.prepare(state);
    Functionals functionals(space_, settings_, work_);
    functionals.enter(kept_.last_step ? kept_.last_step->first + kept_.last_step->second : 0,
                      user_data);
    if (!functionals.evaluate(state, values.data())) functionals.fail_outside();
    return values;
  }
  space_.prepare_ends(state);
  Alarms alarms;
  space_.energy_gram(&state, 1, nullptr, values.data(), alarms);
  if (alarms.any()) fail(RFRK_CALLBACK_FAIL, "the inner product callback failed");
  if (std::isnan(values[0])) fail(ARK_RHSFUNC_FAIL, "the state or its inner product is not finite");
  return values;
}

void Correction::correct_output(real t, N_Vector y, const N_Vector* slopes, int count,
                                void* user_data) {
  if (y == nullptr || y->ops == nullptr) fail(ARK_ILL_INPUT, "the output is NULL");
  if (method() == RFRK_NONE) return;
  require_held(settings_);
  check_targets();
  // Before the first step since a start, there is nothing to interpolate.
  if (!kept_.last_step || !(kept_.ledger.started() || !settings_.targets.empty())) return;
  if (id_of(y) != space_.traits().id || !space_.fits_everywhere(y, y)) {
    fail(ARK_ILL_INPUT, "the output has another length or type than the state");
  }

  Step step;
  std::tie(step.t, step.h) = *kept_.last_step;
  const real end = step.t + step.h;
  // ARKODE's own interpolation forgives as much.
  const real fuzz = 200 * kEps * (std::abs(end) + std::abs(step.h));
  if (!(std::abs(t - (step.t + step.h / 2)) <= std::abs(step.h) / 2 + fuzz) &&
      !(own_vectors() && std::abs(t - end) <= std::abs(step.h))) {
    fail(ARK_BAD_T, "t = %g lies outside the last step, from %g to %g", shown(t), shown(step.t),
         shown(end));
  }

  Ledger targets;
  if (!kept_.ledger.started()) {
    targets.resize(quantities());
    targets.start(settings_.targets.data(), settings_);
  }
  const Ledger& ledger = kept_.ledger.started() ? kept_.ledger : targets;
  if (!outputs_) outputs_ = std::make_unique<OutputMover>(space_, settings_, work_);

  OutputMover::Course course;
  if (!ends_) {
    course.directions = {slopes, count};
    course.unit = step.h;
  } else if (has_functionals()) {
    course.directions = ends_->history();
  } else if (Trail& trail = ends_->trail(); trail.has_before()) {
    N_Vector bend = settings_.along_gradients ? nullptr : trail.bend();
    const real back = (end - t) / trail.span();
    if (bend != nullptr && outputs_->move_off_chord(step, y, bend, back, ledger)) return;
    trail.release_spare();
    course.ends = trail.seen_from(y, t - end);
  }
  const OutputMover::Result result = outputs_->move(step, y, course, ledger, user_data);
  if (result == OutputMover::Result::moved_off_course) tally_.warn_of_output_off_course(t);
  if (result == OutputMover::Result::unreachable) {
    fail(RFRK_NO_CORRECTION,
         "no short move takes the output at t = %g to the held values; it is far from the "
         "trajectory, or outside a functional's domain",
         shown(t));
  }
}

}  // namespace rfrk::detail
