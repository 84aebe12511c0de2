// The step function that ARKODE calls during one Evolve. It runs rfrk's and the program's, and
// returns the program's code whatever becomes of rfrk's.
#pragma once

#include <exception>
#include <optional>

#include "auto/integrator.hpp"

namespace rfrk::run {

class StepRelay {
 public:
  /// `unseen`: ARKODE must step as it does with the program's step function alone.
  StepRelay(Integrator& integrator, StepFn hook, bool unseen);
  ~StepRelay();
  StepRelay(const StepRelay&) = delete;
  StepRelay& operator=(const StepRelay&) = delete;

  /// For RFRKSetPostprocessStepFn, so that rfrk knows a change by the program for what it is.
  static int run_program_fn(real t, N_Vector y, void* data);

  /// This thread's, or null.
  static StepRelay* current();

  [[nodiscard]] void* memory() const { return integrator_.memory; }

  /// The steps that the hook has taken in, and the end of the last.
  [[nodiscard]] long steps() const { return steps_; }
  [[nodiscard]] real time() const { return time_; }

  /// After a failure the hook is not called again.
  [[nodiscard]] bool hook_failed() const { return hook_failed_; }

 private:
  void install() const;
  int relay(real t, N_Vector y, long number, void* user_data);

  Integrator& integrator_;
  StepFn hook_;
  bool hides_;
  bool saw_stage_ = false;
  bool hook_failed_ = false;
  long steps_ = 0;
  real time_ = 0;

  // The step under way.
  long number_ = 0;
  void* user_data_ = nullptr;
  std::optional<int> program_code_;
  std::exception_ptr thrown_;
};

}  // namespace rfrk::run
