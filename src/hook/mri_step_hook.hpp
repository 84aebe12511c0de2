// RFRKAttachMRIStep: the step hook, given the slow right-hand side and an RFRKStep inside.
#pragma once

#include "hook/step_hook.hpp"

namespace rfrk::detail {

class MriStepHook final : public StepHook {
 public:
  MriStepHook(const Host& host, ARKRhsFn slow, Stepper& inner, real t0, N_Vector y0);
  void reinit(ARKRhsFn slow, real t0, N_Vector y0) override;

 private:
  void before_interval(Stepper& inner, bool was_reset) override;
  void borrow_metric(Correction& lender);
  void check_not_forced(Stepper& inner);

  // The two spaces' counts of metrics when the hook last took the inner stepper's.
  long own_metric_ = 0;
  long lent_metric_ = 0;
  bool checked_ = false;
};

}  // namespace rfrk::detail
