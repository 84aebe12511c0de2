// The program's integrators, by their memory and by the handles of their steppers.
#pragma once

#include <memory>
#include <vector>

#include "auto/integrator.hpp"

namespace rfrk::run {

/// While one lives, this thread is inside ARKODE or rfrk. What it creates or evolves there serves
/// another integrator, and is not the program's simulation.
class Nested {
 public:
  Nested() { ++depth_; }
  ~Nested() { --depth_; }
  Nested(const Nested&) = delete;
  Nested& operator=(const Nested&) = delete;

  static bool active() { return depth_ > 0; }

 private:
  static inline thread_local int depth_ = 0;
};

std::shared_ptr<Integrator> add_integrator(Module module, void* memory);

/// Null if there is none.
std::shared_ptr<Integrator> find_integrator(void* memory);

/// Call it before ARKODE frees the memory.
void remove_integrator(void* memory);

std::vector<std::shared_ptr<Integrator>> all_integrators();
bool any_integrator_was_created();

/// `stepper` is an MRIStepInnerStepper or a SUNStepper that steps this integrator. Its `content`
/// tells it from a later one at the same address.
void add_stepper(void* stepper, void* content, const std::shared_ptr<Integrator>& integrator);
std::shared_ptr<Integrator> find_by_stepper(void* stepper, void* content);

/// The right-hand side that the program gave a stepper of its own, or null.
void set_own_rhs(MRIStepInnerStepper stepper, MRIStepInnerFullRhsFn rhs);
MRIStepInnerFullRhsFn own_rhs_of(MRIStepInnerStepper stepper);

}  // namespace rfrk::run
