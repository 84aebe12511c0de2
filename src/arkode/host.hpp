// The application's ARKODE integrator, through SUNDIALS's public calls.
#pragma once

#include <optional>

#include "support/real.hpp"

namespace rfrk::detail {

/// The calls of one ARKODE module.
struct Module {
  const char* name;
  int (*reinit)(void*, ARKRhsFn, real, N_Vector);
  int (*reset)(void*, real, N_Vector);
  int (*evolve)(void*, real, N_Vector, real*, int);
  int (*set_step_hook)(void*, ARKPostProcessFn);
  int (*set_stop_time)(void*, real);
  int (*get_time)(void*, real*);
  int (*get_steps)(void*, long*);
  int (*get_attempts)(void*, long*);
  int (*write_parameters)(void*, FILE*);
  void (*print_memory)(void*, FILE*);

  // Not for MRIStep.
  int (*get_step_size)(void*, real*) = nullptr;
  ARKodeButcherTable (*get_table)(void*) = nullptr;
  int (*get_accuracy_limited)(void*, long*) = nullptr;
  int (*get_stability_limited)(void*, long*) = nullptr;
};

extern const Module erk_step;
extern const Module ark_step;
extern const Module mri_step;

class Host {
 public:
  Host(const Module& module, void* memory) : module_(module), memory_(memory) {}

  [[nodiscard]] const Module& module() const { return module_; }
  [[nodiscard]] void* memory() const { return memory_; }
  [[nodiscard]] real time() const { return get(module_.get_time); }
  [[nodiscard]] real step_size() const { return get(module_.get_step_size); }
  [[nodiscard]] long steps() const { return get(module_.get_steps); }
  [[nodiscard]] long attempts() const { return get(module_.get_attempts); }
  [[nodiscard]] ARKodeButcherTable table() const { return module_.get_table(memory_); }

  /// How often the step size controller has run. It does not with a fixed step.
  [[nodiscard]] long adaptations() const {
    return get(module_.get_accuracy_limited) + get(module_.get_stability_limited);
  }

  /// Fails if `flag`, from the module's call of this name, is a failure.
  void require(int flag, const char* call) const;

  // ARKODE has no getters for what follows, so it is read from what ARKODE prints.

  /// Fails if the memory is known to be another module's, or to have an implicit part.
  void check_module() const;

  /// Fails if an ARKStep has a mass matrix.
  void check_no_mass_matrix() const;

  /// The time of the last accepted state. Good to 15 digits.
  [[nodiscard]] std::optional<real> state_time() const;

  /// Not for MRIStep, whose PrintMem crashes before the first step. Good to 15 digits.
  [[nodiscard]] std::optional<real> stop_time() const;

 private:
  template <class Value>
  Value get(int (*getter)(void*, Value*)) const {
    Value value{};
    getter(memory_, &value);
    return value;
  }

  const Module& module_;
  void* memory_;
};

[[noreturn]] void fail_implicit(const char* module);

}  // namespace rfrk::detail
