// The application's ARKODE integrator, through SUNDIALS's public calls.
#pragma once

#include <optional>

#include "arkode/module.hpp"
#include "arkode/printout.hpp"

namespace rfrk::detail {

class Host {
 public:
  Host(const Module& module, void* memory) : module_(&module), memory_(memory) {}
  explicit Host(void* memory) : Host(module_of(memory), memory) {}

  [[nodiscard]] const Module& module() const { return *module_; }
  [[nodiscard]] void* memory() const { return memory_; }
  [[nodiscard]] real time() const { return get(module_->get_time); }
  [[nodiscard]] long steps() const { return get(module_->get_steps); }
  [[nodiscard]] long attempts() const { return get(module_->get_attempts); }
  [[nodiscard]] void* user_data() const { return get(module_->get_user_data); }
  [[nodiscard]] ARKodeButcherTable table() const { return module_->get_table(memory_); }

  /// Of the step under way. A fixed step may have been cut shorter, to meet a stop time.
  [[nodiscard]] real step_size() const { return get(module_->get_step_size); }

  /// How often the step size controller has run. It does not with a fixed step.
  [[nodiscard]] long adaptations() const {
    return get(module_->get_accuracy_limited) + get(module_->get_stability_limited);
  }
  [[nodiscard]] long constraint_failures() const { return get(module_->get_constraint_failures); }

  /// From 7.7 on the step function runs in every attempt, and another one once a step is accepted.
  [[nodiscard]] bool reports_acceptance() const { return module_->set_acceptance_fn != nullptr; }

  /// The last accepted state, or null before 7.7.
  [[nodiscard]] N_Vector last_state() const { return get(module_->get_last_state); }

  // After ARKodeInit, ARKODE's first Evolve skips the set-up that these two undo. So they repeat
  // it.
  void reset(real t, N_Vector y) const;
  void reinit(ARKRhsFn f, real t, N_Vector y);

  /// Fails if `flag`, from the module's call of this name, is a failure.
  void require(int flag, const char* call) const;

  // What follows is read from what ARKODE prints, which takes some tens of microseconds.

  /// Fails if the integrator is known to have an implicit part.
  void check_explicit() const;

  /// Whether an LSRKStep has one of the methods for stiff diffusion, and not an SSP one.
  [[nodiscard]] bool takes_super_steps() const;

  /// The index of an ARKStep's latest stage, or -1 if it does not say.
  [[nodiscard]] int stage() const;

  [[nodiscard]] bool has_mass_matrix() const;

  /// Fails if an ARKStep has a mass matrix.
  void check_no_mass_matrix() const;

  /// The time of the last accepted state. Before 7.7 it is good to 15 digits.
  [[nodiscard]] std::optional<real> state_time() const;

  /// Good to 15 digits. An MRIStep must have begun a step.
  [[nodiscard]] std::optional<real> stop_time() const;

  /// Whether there has been a ReInit, Reset or Resize since the last step.
  [[nodiscard]] bool starts_anew() const { return dump().required("initsetup = ") != 0; }

  /// What has come before the step under way.
  enum class Start { last_step, resize, other_call, unknown };
  [[nodiscard]] Start start_of_step() const;

  /// Whether ARKODE says that it has inequality constraints. From 7.6 on it can only hint at them.
  [[nodiscard]] bool declares_constraints() const;

  /// The degree of the interpolant: 0 if there is none. The integrator must have begun a step.
  [[nodiscard]] int interpolant_degree() const;

 private:
  /// Zero where the module lacks the getter.
  template <class Value>
  Value get(int (*getter)(void*, Value*)) const {
    // Left unset: a processor that guessed the value from a store before the call would stall.
    Value value;
    return getter != nullptr && getter(memory_, &value) == ARK_SUCCESS ? value : Value();
  }
  [[nodiscard]] Printout dump() const;

  /// Whether ARKodeInit has been called. That shows only until the first step.
  [[nodiscard]] bool was_set_up_early() const;

  const Module* module_;
  void* memory_;
  bool set_up_early_ = false;  ///< as far as a reinit() has seen; ARKODE never forgets it
};

/// The integrator behind `memory`, which the caller takes for one of this module.
Host host_of_module(const Module& expected, void* memory);

[[noreturn]] void fail_implicit(const char* module);

/// Whether two times differ by no more than ARKODE's own doing: it sums the steps with or without
/// compensation, and moves a step's end by up to 100 units of round-off to meet a stop time.
inline bool same_time(real a, real b, real h) {
  return std::abs(a - b) <= 256 * kEps * (std::abs(a) + std::abs(h));
}

}  // namespace rfrk::detail
