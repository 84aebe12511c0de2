#include "hook/hook.hpp"

#include "arkode/start_probe.hpp"

namespace rfrk::detail {
namespace {

/// Reading ARKODE's printout costs as much as a step of some thousand entries.
long constraints_period(const Space& space) {
  const sunindextype length = space.traits().shape.global;
  return length >= 0 && length < 1024 && !space.has_peers() ? 16384 : 1024;
}

}  // namespace

void Hook::begin(real t0) {
  const Module& module = host_.module();
  if (host_.reports_acceptance()) {
    host_.require(module.set_acceptance_fn(host_.memory(), slot_.acceptance_fn()), "SetPostStepFn");
  } else {
    host_.require(module.set_step_fn(host_.memory(), slot_.step_fn()), "SetPostprocessStepFn");
  }
  correction().restart();
  correction().clear_statistics();
  start_ = end_ = t0;
  steps_ = host_.steps();
  adaptations_ = host_.adaptations();
  corrected_ = 0;
  advanced_ = committed_ = false;
}

void Hook::check_not_displaced() const {
  const long missed = host_.steps() - steps_ - (committed_ ? 1 : 0);
  if (missed > 0) fail_displaced(missed);
}

void Hook::fail_displaced(long steps) const {
  fail(RFRK_HOOK_DISPLACED,
       "the hook was displaced, and %ld step%s went past it: the application called ARKODE's "
       "%sSetPostprocessStepFn or SetDefaults; use RFRKSetPostprocessStepFn, and RFRKReInit to go "
       "on",
       steps, steps == 1 ? "" : "s", host_.reports_acceptance() ? "SetPostStepFn, " : "");
}

void Hook::review_last_step() {
  const long steps = host_.steps();
  advanced_ = committed_ && steps > steps_;
  if (advanced_) start_ = end_;
  steps_ = steps;
  committed_ = false;
}

void Hook::review_size(N_Vector y) {
  Space& space = correction().space();
  if (!space.bound() || !space.traits().hides_size()) return;
  const Host::Start start = host_.start_of_step();
  if (start == Host::Start::last_step && corrected_ > 0) space.rule_out_resize(y);
  // The new vector may lie where the old one did.
  if (start == Host::Start::resize && corrected_ > 0) space.assume_resize();
}

void Hook::describe_control(Step& step) {
  step.adaptive = adaptive_;
  if (is_spot_checked(corrected_, constraints_period(correction().space()))) {
    constrained_ = host_.declares_constraints();
  }
  step.constrained = declared_constrained() || constrained_ || host_.constraint_failures() > 0;
}

real Hook::state_time() const noexcept try {
  const std::optional<real> told = host_.state_time();
  if (!told) return start_;
  // The hook knows the digits that a printout has lost.
  for (const real known : {start_, end_}) {
    if (std::abs(known - *told) <= 64 * kEps * std::abs(known)) return known;
  }
  return *told;
} catch (...) {
  return start_;
}

int Hook::record_failure() noexcept {
  // ARKODE hands back the state at the step's start, but the time of its end or of a stage.
  Message epilogue{};
  std::snprintf(epilogue.data(), epilogue.size(),
                "; the state that Evolve returns belongs to t = %.15g", shown(state_time()));
  Message call{};
  std::snprintf(call.data(), call.size(), "the RFRK hook on %s", host_.module().name);
  return log().record_current(call.data(), epilogue.data());
}

int Hook::on_rhs(real t, N_Vector y, N_Vector slope, void* user_data) noexcept try {
  const Busy busy(*this, Activity::stepping);
  return evaluate(t, y, slope, user_data);
} catch (...) {
  return record_failure();
}

int Hook::on_result(real t, N_Vector y, void* user_data) noexcept try {
  if (!host_.reports_acceptance()) return on_acceptance(t, y, user_data);
  const Busy busy(*this, Activity::stepping);
  attempt(t, y, user_data);
  return 0;
} catch (...) {
  return record_failure();
}

int Hook::on_acceptance(real t, N_Vector y, void* user_data) noexcept try {
  const Busy busy(*this, Activity::stepping);
  ++calls_;
  log().set_context(y->sunctx);
  user_data_ = user_data;
  const long adaptations = host_.adaptations();
  adaptive_ = std::exchange(adaptations_, adaptations) != adaptations;
  accept(t, y, user_data);
  committed_ = true;
  end_ = t;
  ++corrected_;
  return 0;
} catch (...) {
  return record_failure();
}

void Hook::correct_output(real t, N_Vector y) {
  const Busy busy(*this, Activity::stepping);
  move_output(t, y, callback_data(host_.user_data()), false);
}

/// An exception has passed through ARKODE, which forms its stages in yout.
void Hook::fall_back(N_Vector yout, real* tret, bool attempted) noexcept try {
  *tret = state_time();
  N_Vector good = host_.last_state();
  if (good == nullptr && corrected_ > 0 && host_.start_of_step() == Host::Start::last_step) {
    good = last_end();
  }
  // Before 6.7 the interpolant has a copy of its own, which is the old one until the set-up is
  // done.
  if (good == nullptr && (attempted || compat::kReusesLastSlope)) {
    const int degree = host_.interpolant_degree();
    if (degree > 0 && degree <= StartProbe::kHighestFreeDegree) {
      good = StartProbe().find(host_, host_.time(), yout);
    }
  }
  if (good != nullptr) N_VScale(1, good, yout);
} catch (...) {
  // The interpolant has asked for the first slope, so no stage has been formed yet.
  return;
}

int Hook::evolve(real tout, N_Vector yout, real* tret, int task) {
  const long failures = log().count();
  const long attempts = host_.attempts();
  const long unseen = host_.steps() - calls_;
  const long calls = calls_;
  int flag = 0;
  try {
    flag = host_.module().evolve(host_.memory(), tout, yout, tret, task);
  } catch (...) {
    if (calls_ != calls && lost_last_step()) {
      // ARKODE was completing the step, whose corrected end yout holds.
      *tret = end_;
    } else {
      fall_back(yout, tret, host_.attempts() != attempts);
    }
    throw;
  }
  if (flag >= 0) {
    // After ARKODE's own ReInit its counters no longer match ours, but their increments must.
    const long missed = host_.steps() - calls_ - unseen;
    if (missed > 0) fail_displaced(missed);
    check_not_displaced();
    if (*tret == end_ || !correction().holds_values()) return flag;
    const Busy busy(*this, Activity::stepping);
    if (flag == ARK_ROOT_RETURN) {
      correction().note_root(yout, callback_data(host_.user_data()));
    } else {
      move_output(*tret, yout, callback_data(host_.user_data()), true);
    }
    return flag;
  }
  const bool ours = log().count() != failures;
  if (ours || host_.attempts() != attempts) *tret = state_time();
  if (!ours) host_.require(flag, "Evolve");
  return log().flag();
}

}  // namespace rfrk::detail
