// The hook on an MRIStep: takes back the energy that the coupling adds in a slow step.
#pragma once

#include "hook/hook.hpp"
#include "stepper/stepper.hpp"

namespace rfrk::detail {

/// It needs no wrapper of the slow right-hand side: the inner stepper shows it each step's start.
class MultirateHook final : public Hook, private OuterHook {
 public:
  MultirateHook(const Host& host, ARKRhsFn slow, Stepper& inner, real t0, N_Vector y0);
  ~MultirateHook() override;
  void reinit(ARKRhsFn slow, real t0, N_Vector y0) override;

 private:
  void accept(real t, N_Vector y, void* user_data) override;
  void before_interval(real t, N_Vector yout) override;
  void interval_failed() noexcept override;
  void inner_stepper_freed() noexcept override { inner_ = nullptr; }

  Stepper& inner();
  void check_inner_has_state(long attempt);
  Space& prepare(N_Vector like);
  [[nodiscard]] bool host_is_at(real t, N_Vector y);
  void total_slope(real t, N_Vector y, N_Vector slope, void* user_data, Alarms& alarms);
  Outcome restore(const Step& step, N_Vector y, void* user_data);

  Stepper* inner_;
  long attempt_ = -1;  ///< the slow attempt whose start has been seen
  bool start_seen_ = false;
  bool reinitialised_ = false;  ///< by MRIStepReInit, of which the inner stepper may not know
  long states_taken_ = -1;      ///< the inner stepper's count at the end of the last slow step
};

}  // namespace rfrk::detail
