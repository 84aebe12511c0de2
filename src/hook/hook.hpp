// What the stage hook and the step hook share: following the integrator's steps.
#pragma once

#include "arkode/host.hpp"
#include "correction/front_end.hpp"
#include "hook/slot.hpp"

namespace rfrk::detail {

/// Its destructor and the correction's getters touch neither the integrator nor its vectors, which
/// may be gone.
class Hook : public FrontEnd {
 public:
  virtual ~Hook() = default;

  /// RFRKReInit.
  virtual void reinit(ARKRhsFn f, real t0, N_Vector y0) = 0;

  /// RFRKEvolve.
  int evolve(real tout, N_Vector yout, real* tret, int task);

  void correct_output(real t, N_Vector y) override;

  // ARKODE's callbacks.
  int on_rhs(real t, N_Vector y, N_Vector slope, void* user_data) noexcept;
  int on_result(real t, N_Vector y, void* user_data) noexcept;
  int on_acceptance(real t, N_Vector y, void* user_data) noexcept;

 protected:
  Hook(const Host& host, Source source, ARKRhsFn f, N_Vector y0)
      : FrontEnd(source, f, y0), host_(host), slot_(*this) {}

  [[nodiscard]] const Host& host() const { return host_; }
  Host& host() { return host_; }
  [[nodiscard]] const Slot& slot() const { return slot_; }

  /// Starts the books afresh, and has ARKODE report each accepted step.
  void begin(real t0);

  /// Fails if the integrator has taken a step that the hook did not see.
  void check_not_displaced() const;
  [[noreturn]] void fail_displaced(long steps) const;

  /// Settles where the step under way starts, unless the application has moved the integrator.
  void review_last_step();

  /// Whether that review found the integrator one step further, and so not reinitialised.
  [[nodiscard]] bool advanced() const { return advanced_; }

  /// Before that review: the integrator has not counted the last corrected step, so it has been
  /// reinitialised since, or failed to complete that step.
  [[nodiscard]] bool lost_last_step() const { return committed_ && host_.steps() <= steps_; }

  /// The time of the integrator's last accepted state, as far as the hook knows.
  [[nodiscard]] real start_time() const { return start_; }

  /// The application has put the integrator at time t.
  void set_start_time(real t) { start_ = t; }

  /// The steps corrected since begin().
  [[nodiscard]] long corrected() const { return corrected_; }

  /// Whether an error test chose the latest accepted step.
  [[nodiscard]] bool adaptive() const { return adaptive_; }

  /// For a vector that hides its size: asks ARKODE whether y may have a new one.
  void review_size(N_Vector y);

  /// Sets what ARKODE's own control of the step means for the correction.
  void describe_control(Step& step);

  /// Records the exception being handled.
  int record_failure() noexcept;

  virtual int evaluate(real t, N_Vector y, N_Vector slope, void* user_data) {
    return call_rhs(t, y, slope, user_data);
  }

  /// From 7.7 on: y is the result of an attempt at a step to t, which ARKODE may still reject.
  virtual void attempt(real /*t*/, N_Vector /*y*/, void* /*user_data*/) {}

  /// y is the result of an accepted step to t. Ends with Correction::commit(), or fails.
  virtual void accept(real t, N_Vector y, void* user_data) = 0;

  /// The hook's own copy of the last accepted state, if it keeps one.
  virtual N_Vector last_end() { return nullptr; }

  /// Moves y onto the held values. The integrator has not been reset since its last step.
  virtual void move_output(real t, N_Vector y, void* user_data, bool lenient) {
    correction().correct_output(t, y, nullptr, 0, user_data, lenient);
  }

 private:
  [[nodiscard]] void* user_data() const override {
    return corrected_ > 0 ? user_data_ : host_.user_data();
  }

  /// The time of the state that a failed Evolve returns.
  [[nodiscard]] real state_time() const noexcept;

  void fall_back(N_Vector yout, real* tret, bool attempted) noexcept;

  Host host_;
  Slot slot_;
  void* user_data_ = nullptr;  ///< as of the last step
  real start_ = 0;
  real end_ = 0;    ///< of the last corrected step
  long steps_ = 0;  ///< the integrator's count before that step
  long calls_ = 0;  ///< of on_acceptance()
  long corrected_ = 0;
  long adaptations_ = 0;
  bool adaptive_ = false;
  bool advanced_ = false;
  bool committed_ = false;  ///< that step awaits review_last_step()
  bool constrained_ = false;
};

/// Steps 0, 1, 2, 4, 8 and so on, and every `period`-th, which is a power of two: for a look that
/// is too dear for each step.
inline bool is_spot_checked(long step, long period) {
  return (step & (period - 1)) == 0 || (step & (step - 1)) == 0;
}

}  // namespace rfrk::detail
