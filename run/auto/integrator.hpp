// What the program has told ARKODE about one integrator.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "auto/mass.hpp"

namespace rfrk::run {

#if RFRK_HAVE_POST_STEP_FN
using StepFn = ARKPostStepFn;
#else
using StepFn = ARKPostProcessFn;
#endif

enum class Module { erk, ark, mri, sprk, lsrk, splitting, forcing, ext_sts };
const char* name_of(Module module);

class Attachment;

struct Integrator {
  Integrator(Module its_module, void* its_memory);
  ~Integrator();
  Integrator(const Integrator&) = delete;
  Integrator& operator=(const Integrator&) = delete;

  /// Whether slope() has all that it needs.
  [[nodiscard]] bool knows_slope() const;

  /// The whole y', from the program's own functions, so that ARKODE counts nothing.
  int slope(real t, N_Vector y, N_Vector result);

  /// Keeps a copy, since the program may reuse y before it integrates.
  void start_from(real t, N_Vector y);

  /// For a state of another size.
  void release_vectors();

  Module module;
  void* memory;  ///< null once it is freed

  /// The right-hand side is the sum of the parts that are not null and of the inner integrators'.
  std::vector<ARKRhsFn> parts;
  std::vector<std::shared_ptr<Integrator>> inner;  ///< null for a stepper of the program's own
  Mass mass;

  /// In place of a null in `inner`, for an MRIStep whose stepper has a right-hand side.
  std::function<int(real t, N_Vector y, N_Vector f)> own_inner_slope;

  StepFn step_fn = nullptr;
  ARKPostProcessFn stage_fn = nullptr;
  ARKPostProcessFn before_rhs = nullptr;
  bool constrained = false;
  bool differentiated = false;

  /// It is inside another integrator, or has an rfrk of the program's own, or could not be hooked.
  bool off_limits = false;

  real start_time = 0;
  WorkVector start;
  std::unique_ptr<Attachment> attachment;

 private:
  WorkVector term_;
};

}  // namespace rfrk::run
