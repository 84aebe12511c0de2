#include "auto/step_relay.hpp"

#include <utility>

namespace rfrk::run {
namespace {

// Only an outermost Evolve has a relay, so a thread has one at most.
thread_local StepRelay* active = nullptr;

#if RFRK_HAVE_POST_STEP_FN
void set_step_fn(void* memory, StepFn fn) { SUNDIALS_FN(ARKodeSetPostStepFn)(memory, fn); }
int call(StepFn fn, real t, N_Vector y, long number, void* data) { return fn(t, y, number, data); }
#else
void set_step_fn(void* memory, StepFn fn) { ARKODE_FN(SetPostprocessStepFn)(memory, fn); }
int call(StepFn fn, real t, N_Vector y, long /*number*/, void* data) { return fn(t, y, data); }
#endif

}  // namespace

// Before 6.7, ERKStep and ARKStep reuse a step's last slope only if they find no step function
// once it has run. So this one removes itself, and the next step's stages put it back.
StepRelay::StepRelay(Integrator& integrator, StepFn hook, bool unseen)
    : integrator_(integrator),
      hook_(hook),
      hides_(unseen && !compat::kReusesLastSlope &&
             (integrator.module == Module::erk || integrator.module == Module::ark)) {
  active = this;
  install();
  if (!hides_) return;
  ARKODE_FN(SetPostprocessStageFn)
  (memory(), [](real t, N_Vector y, void* user_data) {
    active->install();
    active->saw_stage_ = true;
    const ARKPostProcessFn own = active->integrator_.stage_fn;
    return own != nullptr ? own(t, y, user_data) : 0;
  });
}

StepRelay::~StepRelay() {
  active = nullptr;
  set_step_fn(memory(), integrator_.step_fn);
  if (hides_) ARKODE_FN(SetPostprocessStageFn)(memory(), integrator_.stage_fn);
}

StepRelay* StepRelay::current() { return active; }

void StepRelay::install() const {
#if RFRK_HAVE_POST_STEP_FN
  set_step_fn(memory(), [](real t, N_Vector y, long number, void* user_data) {
    return active->relay(t, y, number, user_data);
  });
#else
  set_step_fn(memory(), [](real t, N_Vector y, void* user_data) {
    return active->relay(t, y, 0, user_data);
  });
#endif
}

int StepRelay::run_program_fn(real t, N_Vector y, void* /*data*/) {
  StepRelay& self = *active;
  const StepFn own = self.integrator_.step_fn;
  self.program_code_ = 0;
  try {
    if (own != nullptr) self.program_code_ = call(own, t, y, self.number_, self.user_data_);
  } catch (...) {
    self.thrown_ = std::current_exception();  // rfrk would turn it into a flag
  }
  return 0;
}

int StepRelay::relay(real t, N_Vector y, long number, void* user_data) {
  number_ = number;
  user_data_ = user_data;
  program_code_.reset();
  hook_failed_ = hook_failed_ || call(hook_, t, y, number, user_data) != 0;
  if (!hook_failed_) {
    ++steps_;
    time_ = t;
  }
  if (!program_code_) run_program_fn(t, y, nullptr);
  if (thrown_) std::rethrow_exception(std::exchange(thrown_, nullptr));
  if (std::exchange(saw_stage_, false) && integrator_.step_fn == nullptr) {
    set_step_fn(memory(), nullptr);
  }
  return program_code_.value_or(0);
}

}  // namespace rfrk::run
