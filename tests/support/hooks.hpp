// A suite that runs on ERKStep and on ARKStep.
#pragma once

#include "support/checks.hpp"

/// Calls the function of the integrator that the test runs on.
#define HOST(call, ...)                   \
  (std::array{RFRK_ARKODE(ERKStep, call), \
              RFRK_ARKODE(ARKStep, call)}[GetParam() == FrontEnd::ark_hook ? 1 : 0](__VA_ARGS__))

namespace problems {

/// Removes the function through which any module reports its accepted steps.
inline void take_the_hooks_place(void* mem) {
#if RFRK_HAVE_POST_STEP_FN
  check(ARKodeSetPostStepFn(mem, nullptr));
#else
  check(RFRK_ARKODE(ERKStep, SetPostprocessStepFn)(mem, nullptr));
#endif
}

/// An oscillator with its integrator, to which no hook is attached yet.
class Unhooked : public EachFrontEnd {
 protected:
  Unhooked() {
    if (GetParam() == FrontEnd::erk_hook) {
      mem = erk_ = ErkStep(ERKStepCreate(Problem::rhs, 0, y, context));
    } else {
      mem = ark_ = ArkStep(ARKStepCreate(Problem::rhs, nullptr, 0, y, context));
    }
    check(HOST(SetUserData, mem, &problem));
  }

  int attach(ARKRhsFn f = Problem::rhs) {
    RFRK attached = nullptr;
    const int flag = (GetParam() == FrontEnd::erk_hook ? RFRKAttachERKStep : RFRKAttachARKStep)(
        mem, f, 0, y, &attached);
    if (attached != nullptr) rf = Hook(attached);
    return flag;
  }
  int evolve(real tout, int task = ARK_NORMAL) { return HOST(Evolve, mem, tout, y, &t, task); }
  [[nodiscard]] double drift() const { return std::abs(relative_change(problem.energy(y), 1)); }
  void free_integrator() {
    erk_ = {};
    ark_ = {};
  }

  Context context;
  Oscillator problem;
  Vector y = problem.state(context);
  real t = 0;
  void* mem = nullptr;
  Hook rf;

 private:
  ErkStep erk_;
  ArkStep ark_;
};

}  // namespace problems
