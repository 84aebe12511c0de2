// ARKODE's modules, each as the table of its public calls.
#pragma once

#include "support/real.hpp"

namespace rfrk::detail {

/// ARKPostStepFn, which SUNDIALS has from 7.7 on.
using AcceptanceFn = int (*)(real t, N_Vector y, long step, void* user_data);

struct Module {
  const char* name;

  int (*reset)(void*, real, N_Vector);
  int (*evolve)(void*, real, N_Vector, real*, int);
  int (*set_step_fn)(void*, ARKPostProcessFn);
  int (*set_stop_time)(void*, real);
  int (*get_dky)(void*, real, int, N_Vector);
  int (*get_time)(void*, real*);
  int (*get_step_size)(void*, real*);
  int (*get_steps)(void*, long*);
  int (*get_attempts)(void*, long*);
  int (*get_user_data)(void*, void**);
  int (*write_parameters)(void*, FILE*);
  void (*print_memory)(void*, FILE*);

  // Null for a module that has fixed steps only.
  int (*get_accuracy_limited)(void*, long*);
  int (*get_stability_limited)(void*, long*);
  int (*get_constraint_failures)(void*, long*);

  // Null before 7.7, where the step function itself runs for accepted steps only.
  int (*set_acceptance_fn)(void*, AcceptanceFn);
  int (*get_last_time)(void*, real*);
  int (*get_last_state)(void*, N_Vector*);
  int (*set_up)(void*);  ///< ARKodeInit

  // Null where no hook needs them.
  int (*reinit)(void*, ARKRhsFn, real, N_Vector);
  ARKodeButcherTable (*get_table)(void*);

  /// An integrator inside it may go on from its own copy of the state.
  bool nests;

  /// Its whole slope is not to be trusted. SPRKStep has its two functions write to one vector, and
  /// the second may well erase what the first wrote.
  bool hides_slope;
};

extern const Module erk_step;
extern const Module ark_step;
extern const Module mri_step;
extern const Module lsrk_step;

/// The module that made `memory`. One that is not known gets the calls that all share.
const Module& module_of(void* memory);

}  // namespace rfrk::detail
