#include "hook/step_hook.hpp"

#include "arkode/ext_sts.hpp"

namespace rfrk::detail {

void StepHook::start(real t0, N_Vector y0) {
  correction().start_at(t0, y0);
  begin(t0);
}

void StepHook::reinit(ARKRhsFn f, real t0, N_Vector y0) {
  if (f != nullptr) {
    fail(ARK_ILL_INPUT,
         "a hook from RFRKAttach takes no right-hand side; pass NULL, or call the module's own "
         "ReInit, which the hook survives");
  }
  check_state(t0, y0);
  host().reset(t0, y0);
  inner_.hand_over(t0, y0, true);
  start(t0, y0);
}

void StepHook::add_inner(const Host& inner) {
  if (inner.memory() == host().memory()) {
    fail(ARK_ILL_INPUT, "inner_mem is the hooked integrator itself; give the one inside it");
  }
  inner_.add(inner);
  told_of_inner_ = true;
}

void StepHook::add_inner(Stepper& inner) {
  inner_.add(inner);
  told_of_inner_ = true;
}

void StepHook::before_interval(Stepper& /*inner*/, bool was_reset) {
  check_not_displaced();
  if (was_reset || !lost_last_step()) return;
  fail(RFRK_HOOK_DISPLACED,
       "MRIStepReInit has left the inner stepper with its old state; call RFRKReInit instead, or "
       "RFRKStepReInit as well");
}

void StepHook::interval_failed(Stepper& inner) noexcept try {
  fail(inner.log().flag(), "%s", inner.log().message());
} catch (...) {
  record_failure();
}

int StepHook::interpolant_degree() {
  if (!degree_) degree_ = host().interpolant_degree();
  return *degree_;
}

N_Vector StepHook::start_in_sight(real t, N_Vector y) {
  if (N_Vector last = host().last_state()) return last;
  const int degree = interpolant_degree();
  return degree > 0 && degree <= StartProbe::kHighestFreeDegree ? probe_.find(host(), t, y)
                                                                : nullptr;
}

bool StepHook::fetch(const Step& step, N_Vector y, N_Vector start) {
  N_Vector found = step.start;
  if (found == nullptr && interpolant_degree() > StartProbe::kHighestFreeDegree) {
    // A right-hand side may write to its state, as when it fills ghost cells.
    N_VScale(1, y, start);
    found = probe_.find(host(), host().time(), start);
  }
  if (found != nullptr) N_VScale(1, found, start);
  return found != nullptr;
}

int StepHook::slope(real t, N_Vector y, N_Vector f) {
  if (!asks_arkode_ || Hook::has_slope()) return Hook::slope(t, y, f);
  // If the right-hand side is at fault, ARKODE will meet that in the next step.
  return whole_slope_.evaluate(host(), t, y, f) ? 0 : 1;
}

/// An inner stepper need not have a right-hand side, and ARKODE prints an error each time.
void StepHook::slope_served(bool served) {
  has_served_ = has_served_ || served;
  if (!has_served_ && host().module().get_table == nullptr) asks_arkode_ = false;
}

N_Vector StepHook::start_slope(N_Vector y) {
  // From 6.7 on, such a module's interpolant may have a slope that was never computed.
  if (compat::kReusesLastSlope && host().module().get_table == nullptr) return nullptr;
  const int degree = interpolant_degree();
  if (degree < 2 || degree > StartProbe::kHighestFreeDegree) return nullptr;
  return probe_.find(host(), host().time(), y, 1);
}

Step& StepHook::step_to(real t, N_Vector y) {
  Step& step = step_;
  step.at_end = true;
  step.alarms = Alarms();
  step.origin = this;
  step.start = start_in_sight(t, y);
  step.may_jump = !advanced();
  step.t = start_time();
  const real h = host().step_size();
  if (!same_time(t, step.t + h, h)) {
    // The step was cut short for a stop time, or the application has moved the integrator.
    const real told = host().state_time().value_or(t - h);
    if (!same_time(step.t, told, h)) step.t = same_time(t, told + h, h) ? t - h : told;
  }
  step.h = step.t + h == t ? h : t - step.t;
  set_start_time(step.t);
  describe_control(step);
  return step;
}

void StepHook::check_inner(const Step& step, real t) {
  if (!host().module().nests) return;
  inner_.check_at(t, step.h, host().module().name);
  // An adaptive MRIStep resets its inner stepper in every step.
  if (told_of_inner_ || step.adaptive || !correction().settings().corrects()) return;
  told_of_inner_ = true;
  if (!correction().space().traits().root || has_ext_sts_coupling(host())) return;
  Message text{};
  std::snprintf(text.data(), text.size(),
                "%s does not hand the corrected state to an integrator inside it, which goes on "
                "from its own copy and undoes the correction; give that one to "
                "RFRKSetInnerIntegrator, or NULL if it keeps no copy, as that of ExtSTS does not",
                host().module().name);
  log().warn(text.data());
}

bool StepHook::postprocess_changes(real t, N_Vector y, void* user_data) {
  Space& space = correction().space();
  space.prepare(y);
  N_Vector change = correction().spare_end();
  space.combine(change, y);
  postprocess(t, y, user_data);
  N_VLinearSum(1, y, -1, change, change);
  real square = 0;
  space.backend().dots(change, &change, 1, &square);
  return space.on_any_rank(y, square != 0);
}

/// Post-processes the corrected state, and has the next step's first slope follow it.
void StepHook::finish_state(real t, N_Vector y, void* user_data, bool moved) {
  const bool observes = correction().settings().method == RFRK_OBSERVE;
  const bool reused = !observes && first_slope_.is_reused(host(), !advanced());
  bool jumped = false;
  if (has_postprocess()) {
    if (reused) {
      jumped = postprocess_changes(t, y, user_data);
    } else {
      postprocess(t, y, user_data);
    }
    correction().follow(y);
  }
  if (jumped) {
    first_slope_.follow_jump(host(), t, y);
  } else if (reused && moved) {
    first_slope_.follow_move(host(), t, y);
  }
}

void StepHook::accept(real t, N_Vector y, void* user_data) {
  review_last_step();
  review_size(y);
  if (!advanced()) degree_.reset();
  Step& step = step_to(t, y);
  const bool moved = correction().correct_end(step, y, callback_data(user_data)).moves();
  check_inner(step, t);
  correction().judge(step.adaptive);
  finish_state(t, y, user_data, moved);
  const bool acts = correction().settings().method != RFRK_OBSERVE;
  if (acts && (correction().settings().corrects() || has_postprocess())) {
    inner_.hand_over(t, y, false);
  }
  correction().commit(t);
}

}  // namespace rfrk::detail
