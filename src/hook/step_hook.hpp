// The step hook: corrects any ARKODE integrator from the ends of its accepted steps.
#pragma once

#include "arkode/first_slope.hpp"
#include "arkode/start_probe.hpp"
#include "hook/hook.hpp"
#include "hook/inner_integrators.hpp"

namespace rfrk::detail {

class StepHook : public Hook, protected InnerIntegrators::Listener {
 public:
  /// y0 may be null.
  StepHook(const Host& host, real t0, N_Vector y0) : StepHook(host, nullptr, y0) { start(t0, y0); }

  void reinit(ARKRhsFn f, real t0, N_Vector y0) override;

  // RFRKSetInnerIntegrator.
  void add_inner(const Host& inner);
  void add_inner(Stepper& inner);
  void declare_no_inner() { told_of_inner_ = true; }

 protected:
  /// Leaves the integrator alone until start().
  StepHook(const Host& host, ARKRhsFn f, N_Vector y0) : Hook(host, Source::host_ends, f, y0) {}
  void start(real t0, N_Vector y0);

  InnerIntegrators& inner() { return inner_; }
  void before_interval(Stepper& inner, bool was_reset) override;

 private:
  void accept(real t, N_Vector y, void* user_data) override;
  N_Vector last_end() override { return correction().last_end(); }
  bool fetch(const Step& step, N_Vector y, N_Vector start) override;
  [[nodiscard]] bool has_slope() const override { return asks_arkode_ || Hook::has_slope(); }
  int slope(real t, N_Vector y, N_Vector f) override;
  void slope_served(bool served) override;
  N_Vector start_slope(N_Vector y) override;
  void interval_failed(Stepper& inner) noexcept override;

  int interpolant_degree();
  N_Vector start_in_sight(real t, N_Vector y);
  Step& step_to(real t, N_Vector y);
  bool postprocess_changes(real t, N_Vector y, void* user_data);
  void finish_state(real t, N_Vector y, void* user_data, bool moved);
  void check_inner(const Step& step, real t);

  InnerIntegrators inner_{*this};
  bool told_of_inner_ = false;  ///< by the application, or else it has been warned
  std::optional<int> degree_;
  StartProbe probe_;
  FirstSlope first_slope_;
  WholeSlope whole_slope_;
  bool asks_arkode_ = RFRK_HAVE_SUNSTEPPER != 0 && !host().module().hides_slope;
  bool has_served_ = false;
  Step step_;
};

}  // namespace rfrk::detail
