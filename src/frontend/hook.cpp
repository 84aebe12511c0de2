#include "frontend/hook.hpp"

namespace rfrk::detail {

void Hook::begin(real t0) {
  host_.require(host_.module().set_step_hook(host_.memory(), slot_.step_hook()),
                "SetPostprocessStepFn");
  correction().restart();
  correction().clear_statistics();
  start_ = t0;
  steps_ = host_.steps();
  committed_ = false;
}

void Hook::check_not_displaced() {
  if (host_.steps() <= steps_ + (committed_ ? 1 : 0)) return;
  start_ = std::numeric_limits<real>::quiet_NaN();
  fail(RFRK_HOOK_DISPLACED,
       "the hook was displaced, and the last step went uncorrected: the application called "
       "%sSetPostprocessStepFn or SetDefaults; use RFRKSetPostprocessStepFn, and RFRKReInit to go "
       "on",
       host_.module().name);
}

// From 7.7 on, ARKODE calls the hook in each attempt at a step, before it accepts or rejects it.
bool Hook::review_last_step() {
  const long steps = host_.steps();
  const bool rejected = committed_ && steps == steps_;
  if (rejected) correction().roll_back();
  if (committed_ && steps > steps_) start_ = end_;
  steps_ = steps;
  committed_ = false;
  return rejected;
}

int Hook::record_failure() noexcept {
  // ARKODE hands back the state at the step's start, but the time of its end or of a stage.
  Message epilogue{};
  if (!std::isnan(start_)) {
    std::snprintf(epilogue.data(), epilogue.size(),
                  "; the state that Evolve returns belongs to t = %.15g", shown(start_));
  }
  Message call{};
  std::snprintf(call.data(), call.size(), "the RFRK hook on %s", host_.module().name);
  return log().record_current(call.data(), epilogue.data());
}

int Hook::on_rhs(real t, N_Vector y, N_Vector slope, void* user_data) noexcept {
  try {
    return evaluate(t, y, slope, user_data);
  } catch (...) {
    return record_failure();
  }
}

int Hook::on_step(real t, N_Vector y, void* user_data) noexcept {
  try {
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
  const int flag = host_.module().evolve(host_.memory(), tout, yout, tret, task);
  if (flag >= 0) {
    check_not_displaced();
    return flag;
  }
  if (log().count() == failures) host_.require(flag, "Evolve");
  if (!std::isnan(start_)) *tret = start_;
  return log().flag();
}

}  // namespace rfrk::detail
