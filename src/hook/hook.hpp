// What the hooks on ERKStep, ARKStep and MRIStep share: following the integrator's steps.
#pragma once

#include "arkode/host.hpp"
#include "correction/front_end.hpp"
#include "hook/slot.hpp"

namespace rfrk::detail {

/// Its destructor touches neither the integrator nor its vectors, which may be gone.
class Hook : public FrontEnd {
 public:
  virtual ~Hook() = default;

  /// RFRKReInit.
  virtual void reinit(ARKRhsFn f, real t0, N_Vector y0) = 0;

  /// RFRKEvolve.
  int evolve(real tout, N_Vector yout, real* tret, int task);

  // ARKODE's callbacks.
  int on_rhs(real t, N_Vector y, N_Vector slope, void* user_data) noexcept;
  int on_step(real t, N_Vector y, void* user_data) noexcept;

 protected:
  Hook(const Host& host, ARKRhsFn f, N_Vector y0)
      : FrontEnd(Tag::hook, f, y0), host_(host), slot_(*this) {}

  [[nodiscard]] const Host& host() const { return host_; }
  [[nodiscard]] const Slot& slot() const { return slot_; }

  /// Starts the books afresh and installs the step hook.
  void begin(real t0);

  /// Fails if the integrator has taken a step that the hook did not see.
  void check_not_displaced();

  /// Takes back the last correction if ARKODE rejected its step, and settles where this one starts.
  void review_last_step();

  /// Whether that review found the last step accepted.
  [[nodiscard]] bool advanced() const { return advanced_; }

  /// The time of the integrator's last accepted state, as far as the hook knows.
  [[nodiscard]] real start_time() const { return start_; }

  /// The application has put the integrator at time t.
  void set_start_time(real t) { start_ = t; }

  /// Records the exception being handled.
  int record_failure() noexcept;

  virtual int evaluate(real t, N_Vector y, N_Vector slope, void* user_data) {
    return call_rhs(t, y, slope, user_data);
  }

  /// Corrects y, the result of the step to t, up to and including Correction::judge().
  virtual void correct(real t, N_Vector y, void* user_data) = 0;

 private:
  void fail_if_missed(long steps) const;

  /// The time of the state that a failed Evolve returns.
  [[nodiscard]] real state_time() const noexcept;

  Host host_;
  Slot slot_;
  real start_ = 0;
  real end_ = 0;    ///< of the last corrected step
  long steps_ = 0;  ///< the integrator's count before that step
  long calls_ = 0;  ///< of on_step()
  bool advanced_ = false;
  bool committed_ = false;  ///< that step awaits review_last_step()
};

}  // namespace rfrk::detail
