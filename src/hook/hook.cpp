#include "hook/hook.hpp"

namespace rfrk::detail {

void Hook::begin(real t0) {
  host_.require(host_.module().set_step_hook(host_.memory(), slot_.step_hook()),
                "SetPostprocessStepFn");
  correction().restart();
  correction().clear_statistics();
  start_ = end_ = t0;
  advanced_ = false;
  steps_ = host_.steps();
  committed_ = false;
}

void Hook::check_not_displaced() { fail_if_missed(host_.steps() - steps_ - (committed_ ? 1 : 0)); }

void Hook::fail_if_missed(long steps) const {
  if (steps <= 0) return;
  fail(RFRK_HOOK_DISPLACED,
       "the hook was displaced, and %ld step%s went uncorrected: the application called "
       "%sSetPostprocessStepFn or SetDefaults; use RFRKSetPostprocessStepFn, and RFRKReInit to go "
       "on",
       steps, steps == 1 ? "" : "s", host_.module().name);
}

// From 7.7 on, ARKODE calls the hook in each attempt at a step, before it accepts or rejects it.
void Hook::review_last_step() {
  const long steps = host_.steps();
  advanced_ = committed_ && steps > steps_;
  if (committed_ && steps == steps_) correction().roll_back();
  if (advanced_) start_ = end_;
  steps_ = steps;
  committed_ = false;
}

real Hook::state_time() const noexcept try {
  // MRIStep's PrintMem crashes before the first step.
  const std::optional<real> printed = host_.attempts() > 0 ? host_.state_time() : host_.time();
  if (!printed) return start_;
  for (const real known : {start_, end_}) {
    if (std::abs(known - *printed) <= 64 * kEps * std::abs(known)) return known;
  }
  return *printed;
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

int Hook::on_rhs(real t, N_Vector y, N_Vector slope, void* user_data) noexcept {
  try {
    const Busy busy(*this, Activity::stepping);
    return evaluate(t, y, slope, user_data);
  } catch (...) {
    return record_failure();
  }
}

int Hook::on_step(real t, N_Vector y, void* user_data) noexcept {
  try {
    const Busy busy(*this, Activity::stepping);
    ++calls_;
    review_last_step();
    correct(t, y, user_data);
    correction().commit();
    committed_ = true;
    end_ = t;
    return 0;
  } catch (...) {
    return record_failure();
  }
}

int Hook::evolve(real tout, N_Vector yout, real* tret, int task) {
  const long failures = log().count();
  const long attempts = host_.attempts();
  const long unseen = host_.steps() - calls_;
  const int flag = host_.module().evolve(host_.memory(), tout, yout, tret, task);
  if (flag >= 0) {
    // After ARKODE's own ReInit its counters no longer match ours, but their increments must.
    fail_if_missed(host_.steps() - calls_ - unseen);
    check_not_displaced();
    return flag;
  }
  const bool ours = log().count() != failures;
  if (ours || host_.attempts() != attempts) *tret = state_time();
  if (!ours) host_.require(flag, "Evolve");
  return log().flag();
}

}  // namespace rfrk::detail
