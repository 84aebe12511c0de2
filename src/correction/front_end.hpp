// What every front end has: a correction and the application's callbacks. This is what an RFRK
// handle points to.
#pragma once

#include <cstdint>
#include <utility>

#include "correction/correction.hpp"

struct RFRK_ {
  /// Tells our handles from foreign pointers, such as another integrator's memory.
  enum class Tag : std::uint64_t {
    freed = 0,
    stepper = 0x5246524b53544550,  // "RFRKSTEP"
    hook = 0x5246524b484f4f4b,     // "RFRKHOOK"
    loop = 0x5246524b4c4f4f50      // "RFRKLOOP"
  };
  Tag tag;
};

namespace rfrk::detail {

class FrontEnd : public RFRK_, protected Origin {
 public:
  FrontEnd(const FrontEnd&) = delete;
  FrontEnd& operator=(const FrontEnd&) = delete;

  /// What the front end is in the middle of. Settings may change between steps, which includes the
  /// post-processing function; the state only between calls of Evolve.
  enum class Activity { idle, postprocessing, stepping };

  /// Fails if a callback makes a call that needs less to be going on than is.
  void require_at_most(Activity allowed) const {
    if (activity_ > allowed) fail_busy();
  }

  /// RFRKCorrectOutput. This is for a front end without slopes.
  virtual void correct_output(real t, N_Vector y) {
    correction_.correct_output(t, y, nullptr, 0, callback_data(user_data()));
  }

  /// RFRKGetBudget.
  Account account(int i) { return correction_.account(i, own_state()); }

  /// The correction's part of the statistics.
  void report_correction(Report& report) {
    correction_.report(report, activity_ == Activity::idle ? own_state() : nullptr);
  }

  /// RFRKSetRhsFn.
  void set_whole_rhs(ARKRhsFn f);
  [[nodiscard]] bool can_measure() const {
    return whole_rhs_ != nullptr || correction_.settings().source != Source::caller_ends;
  }

  /// RFRKGetTargets.
  std::vector<real> held_values() {
    return correction_.held_values(own_state(), callback_data(user_data()));
  }

  Correction& correction() { return correction_; }
  FailureLog& log() { return correction_.log(); }
  void set_postprocess(ARKPostProcessFn fn) { postprocess_ = fn; }
  void set_constrained(bool enabled) { declared_constrained_ = enabled; }
  void set_callback_data(void* rhs_data, void* callback_data) {
    rhs_data_ = rhs_data;
    callback_data_ = callback_data;
  }

 protected:
  FrontEnd(Source source, ARKRhsFn f, N_Vector like)
      : RFRK_{source == Source::own_stages    ? Tag::stepper
              : source == Source::caller_ends ? Tag::loop
                                              : Tag::hook},
        f_(f),
        correction_(like, source) {}
  // The store is volatile so that the compiler keeps it.
  ~FrontEnd() { *static_cast<volatile Tag*>(&tag) = Tag::freed; }

  class Busy {
   public:
    Busy(FrontEnd& front, Activity activity)
        : front_(front), before_(std::exchange(front.activity_, activity)) {}
    ~Busy() { front_.activity_ = before_; }
    Busy(const Busy&) = delete;
    Busy& operator=(const Busy&) = delete;

   private:
    FrontEnd& front_;
    Activity before_;
  };
  [[nodiscard]] Activity activity() const { return activity_; }

  /// For callbacks outside a step.
  [[nodiscard]] virtual void* user_data() const { return nullptr; }

  /// The state that the next step starts from, if the front end keeps it.
  [[nodiscard]] virtual N_Vector own_state() const { return nullptr; }

  [[nodiscard]] bool has_slope() const override { return whole_rhs_ != nullptr; }
  int slope(real t, N_Vector y, N_Vector f) override {
    return whole_rhs_(t, y, f, rhs_data_ != nullptr ? rhs_data_ : callback_data(user_data()));
  }

  void set_rhs(ARKRhsFn f) { f_ = f; }
  int call_rhs(real t, N_Vector y, N_Vector slope, void* user_data) const {
    return f_(t, y, slope, rhs_data_ != nullptr ? rhs_data_ : user_data);
  }
  [[nodiscard]] void* callback_data(void* user_data) const {
    return callback_data_ != nullptr ? callback_data_ : user_data;
  }
  [[nodiscard]] bool declared_constrained() const { return declared_constrained_; }
  [[nodiscard]] bool has_postprocess() const { return postprocess_ != nullptr; }
  void postprocess(real t, N_Vector y, void* user_data);

 private:
  [[noreturn]] void fail_busy() const;

  Activity activity_ = Activity::idle;
  ARKRhsFn f_;
  ARKRhsFn whole_rhs_ = nullptr;
  Correction correction_;
  ARKPostProcessFn postprocess_ = nullptr;
  bool declared_constrained_ = false;
  void* rhs_data_ = nullptr;
  void* callback_data_ = nullptr;
};

/// Fails unless these make an initial value problem.
void check_problem(ARKRhsFn f, real t0, N_Vector y0);
void check_state(real t, N_Vector y);

[[noreturn]] void fail_rhs(int code, real t);

}  // namespace rfrk::detail
