// RFRKStep: a fixed-step explicit Runge-Kutta integrator around the correction.
#pragma once

#include <optional>
#include <vector>

#include "correction/front_end.hpp"
#include "stepper/time_grid.hpp"

namespace rfrk::detail {

/// An outer integrator's polynomial, sum of tau^i vectors[i] with tau = (t - shift) / scale.
struct Forcing {
  const N_Vector* vectors = nullptr;
  int count = 0;
  real shift = 0;
  real scale = 1;
};

/// The hook on an MRIStep, as its inner stepper sees it.
class OuterHook {
 public:
  virtual void before_interval() = 0;
  virtual void interval_failed() noexcept = 0;
  virtual void inner_stepper_freed() noexcept = 0;

 protected:
  ~OuterHook() = default;
};

class Stepper final : public FrontEnd {
 public:
  Stepper(ARKRhsFn f, real t0, N_Vector y0, SUNContext context);
  ~Stepper();

  // ---- Set-up ----
  void reinit(ARKRhsFn f, real t0, N_Vector y0);
  void reset(real t, N_Vector y);
  void resize(real t, N_Vector y);
  void set_table(ARKodeButcherTable table);
  void set_fixed_step(real h);
  void set_stop_time(real t);
  void set_max_steps(long steps) { max_steps_ = steps; }
  void set_user_data(void* user_data) { user_data_ = user_data; }

  /// RFRKStepEvolve.
  int evolve(real tout, N_Vector yout, real* tret, int task);

  void correct_output(real t, N_Vector y) override;

  // ---- Inside another integrator ----

  /// Like reset(), for a state that may well be the stepper's own; a run of skips goes on.
  void take_state(real t, N_Vector y);

  /// Goes to `tout`, or to the stop time if that comes first, in equal steps of at most |h|; with
  /// `one_step`, takes the first of them. Copies the state that it reaches to `yout`.
  void cover(real tout, N_Vector yout, bool one_step = false);

  void set_forcing(const Forcing& forcing);

  /// The right-hand side, without the forcing.
  void full_rhs(real t, N_Vector y, N_Vector slope);
  void add_forcing(real t, N_Vector slope);

  /// A stage's slope. On a distributed vector, a failure only raises its alarm.
  void evaluate(real t, N_Vector y, N_Vector slope, Alarms& alarms) {
    ++evaluations_;
    const int code = call_rhs(t, y, slope, user_data_);
    if (code != 0) return note_failure(code, t, slope, alarms);
    if (forcing_.count > 0) add_forcing(t, slope);
  }

  void set_outer_hook(OuterHook* hook) { outer_hook_ = hook; }
  [[nodiscard]] const Forcing& forcing() const { return forcing_; }
  [[nodiscard]] OuterHook* outer_hook() const { return outer_hook_; }

  // ---- Facts ----
  [[nodiscard]] SUNContext context() const { return context_; }
  [[nodiscard]] N_Vector state() const { return state_.get(); }
  [[nodiscard]] real time() const { return grid_.now(); }
  [[nodiscard]] real fixed_step() const { return grid_.h(); }
  [[nodiscard]] real last_step() const { return last_step_; }
  [[nodiscard]] long steps() const { return steps_; }
  [[nodiscard]] long states_taken() const { return states_taken_; }
  [[nodiscard]] long evaluations() const { return evaluations_; }
  void report(Report& report);

 private:
  [[nodiscard]] void* user_data() const override { return user_data_; }
  [[nodiscard]] N_Vector own_state() const override { return state(); }
  Space& space() { return correction().space(); }
  void check_fit(N_Vector v, const char* name);
  void give_state(N_Vector out);
  void require_step_size() const;
  void prepare();
  void note_failure(int code, real t, N_Vector slope, Alarms& alarms);

  /// The step is then in step_, but no part of the trajectory before commit().
  const StepReport& compute(real h, bool is_last = false);
  void commit(real end);
  void follow_postprocess();
  void side_step(real tout, N_Vector yout);
  void check_request(real tout, int task) const;
  void check_work(long taken) const;
  bool take_grid_step(const std::optional<real>& limit);
  void land_on_stop_time(real stop);
  int run(real tout, N_Vector yout, real* tret, bool one_step);

  SUNContext context_;
  void* user_data_ = nullptr;
  TimeGrid grid_;
  std::optional<real> stop_time_;
  real next_h_ = 0;  ///< set during a step's post-processing, or 0
  long max_steps_ = 0;
  Forcing forcing_;
  OuterHook* outer_hook_ = nullptr;

  const Scheme* scheme_ = nullptr;
  OwnedVector state_, stage_;
  std::vector<OwnedVector> slopes_;
  std::array<N_Vector, kMaxStages + 1> vectors_{};
  Step step_;
  std::vector<Terms> rows_;  ///< the sum of h a_ij f_j for each stage
  std::array<std::optional<StageRate>, kMaxStages> rates_{};
  bool state_replaced_ = false;
  bool misfit_ = false;  ///< the vector of the call under way does not fit on this rank
  long states_taken_ = 0;

  long steps_ = 0;
  long evaluations_ = 0;
  real last_step_ = 0;
};

}  // namespace rfrk::detail
