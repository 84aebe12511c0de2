// In place of the calls that ARKODE's modules share. Each is defined under every name that it has,
// since an old name need not pass through the new one.
#include "auto/attachment.hpp"
#include "auto/registry.hpp"

#if RFRK_SUNDIALS_SINCE(6, 6)
#include <arkode/arkode_sprkstep.h>
#endif

using namespace rfrk::run;

namespace {

/// Passes ARKODE's flag on, and notes what a successful call has set.
template <class Note>
int noted(int flag, void* memory, Note note) {
  const auto integrator = flag == ARK_SUCCESS ? find_integrator(memory) : nullptr;
  if (integrator != nullptr) note(*integrator);
  return flag;
}

template <class Call>
int evolve(Call call, void* memory, real tout, N_Vector yout, real* tret, int task) {
  if (const std::optional<int> flag = Attachment::finished_evolve(memory)) return *flag;
  const auto integrator = Nested::active() ? nullptr : find_integrator(memory);
  const Nested inside;
  Attachment* attachment = integrator != nullptr ? Attachment::on(*integrator) : nullptr;
  return attachment != nullptr ? attachment->evolve(call, tout, yout, tret, task)
                               : call(memory, tout, yout, tret, task);
}

/// Inside a step, rfrk may leave `call` by longjmp, so nothing here may need destroying by then.
template <class Call>
int get_dky(Call call, void* memory, real t, int order, N_Vector y) {
  if (Nested::active() || order != 0) return call(memory, t, order, y);
  const Nested inside;
  return noted(call(memory, t, order, y), memory, [&](Integrator& integrator) {
    if (integrator.attachment) integrator.attachment->correct_dense_output(t, y);
  });
}

int after_reset(int flag, void* memory, real t, N_Vector y) {
  if (Nested::active()) return flag;
  return noted(flag, memory, [&](Integrator& integrator) { integrator.start_from(t, y); });
}

int after_resize(int flag, void* memory, real t, N_Vector y) {
  return noted(flag, memory, [&](Integrator& integrator) {
    integrator.release_vectors();
    integrator.start_from(t, y);
  });
}

template <class Call>
int set_step_fn(Call call, void* memory, StepFn fn) {
  if (Attachment::takes_step_fn(memory, fn)) return ARK_SUCCESS;
  return noted(call(memory, fn), memory, [&](Integrator& integrator) {
    integrator.step_fn = fn;
    if (belongs_to_rfrk(reinterpret_cast<void*>(fn))) {
      Attachment::keep_off(integrator, "the program attaches rfrk itself");
    }
  });
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name, bugprone-macro-parentheses)

#define DEFINE_RUNNING(prefix)                                                       \
  int prefix##Evolve(void* memory, real tout, N_Vector yout, real* tret, int task) { \
    return evolve(SUNDIALS_FN(prefix##Evolve), memory, tout, yout, tret, task);      \
  }                                                                                  \
  int prefix##GetDky(void* memory, real t, int order, N_Vector y) {                  \
    return get_dky(SUNDIALS_FN(prefix##GetDky), memory, t, order, y);                \
  }                                                                                  \
  int prefix##Reset(void* memory, real t, N_Vector y) {                              \
    return after_reset(SUNDIALS_FN(prefix##Reset)(memory, t, y), memory, t, y);      \
  }                                                                                  \
  void prefix##Free(void** memory) {                                                 \
    if (memory != nullptr) remove_integrator(*memory);                               \
    SUNDIALS_FN(prefix##Free)(memory);                                               \
  }

#define DEFINE_STEP_FN(name) \
  int name(void* memory, StepFn fn) { return set_step_fn(SUNDIALS_FN(name), memory, fn); }

#define DEFINE_STAGE_FN(prefix)                                                  \
  int prefix##SetPostprocessStageFn(void* memory, ARKPostProcessFn fn) {         \
    return noted(SUNDIALS_FN(prefix##SetPostprocessStageFn)(memory, fn), memory, \
                 [&](Integrator& integrator) { integrator.stage_fn = fn; });     \
  }

#define DEFINE_RESIZE_AND_CONSTRAINTS(prefix)                                                      \
  int prefix##Resize(void* memory, N_Vector y, real scale, real t, ARKVecResizeFn fn,              \
                     void* data) {                                                                 \
    return after_resize(SUNDIALS_FN(prefix##Resize)(memory, y, scale, t, fn, data), memory, t, y); \
  }                                                                                                \
  int prefix##SetConstraints(void* memory, N_Vector signs) {                                       \
    return noted(SUNDIALS_FN(prefix##SetConstraints)(memory, signs), memory,                       \
                 [&](Integrator& integrator) { integrator.constrained = signs != nullptr; });      \
  }

#define DEFINE_MASS(prefix)                                                                      \
  int prefix##SetMassLinearSolver(void* memory, SUNLinearSolver solver, SUNMatrix matrix,        \
                                  int varies) {                                                  \
    return noted(                                                                                \
        SUNDIALS_FN(prefix##SetMassLinearSolver)(memory, solver, matrix, varies), memory,        \
        [&](Integrator& integrator) { integrator.mass.set_solver(matrix, varies != 0); });       \
  }                                                                                              \
  int prefix##SetMassTimes(void* memory, ARKLsMassTimesSetupFn setup, ARKLsMassTimesVecFn times, \
                           void* data) {                                                         \
    return noted(SUNDIALS_FN(prefix##SetMassTimes)(memory, setup, times, data), memory,          \
                 [&](Integrator& integrator) { integrator.mass.set_product(times, data); });     \
  }

DEFINE_RUNNING(ERKStep)
DEFINE_RUNNING(ARKStep)
DEFINE_RUNNING(MRIStep)
DEFINE_RESIZE_AND_CONSTRAINTS(ERKStep)
DEFINE_RESIZE_AND_CONSTRAINTS(ARKStep)
DEFINE_MASS(ARKStep)

int MRIStepResize(void* memory, N_Vector y, real t, ARKVecResizeFn fn, void* data) {
  return after_resize(SUNDIALS_FN(MRIStepResize)(memory, y, t, fn, data), memory, t, y);
}

#if RFRK_SUNDIALS_SINCE(6, 6)
DEFINE_RUNNING(SPRKStep)
#endif

#if !RFRK_SUNDIALS_SINCE(6, 7)
DEFINE_STAGE_FN(ERKStep)
DEFINE_STAGE_FN(ARKStep)
#endif

#if RFRK_SUNDIALS_SINCE(7, 1)
DEFINE_RUNNING(ARKode)
DEFINE_RESIZE_AND_CONSTRAINTS(ARKode)
DEFINE_MASS(ARKode)
#endif

#if RFRK_SUNDIALS_SINCE(7, 3)
int ARKodeSetAdjointCheckpointScheme(void* memory, SUNAdjointCheckpointScheme scheme) {
  return noted(SUNDIALS_FN(ARKodeSetAdjointCheckpointScheme)(memory, scheme), memory,
               [&](Integrator& integrator) { integrator.differentiated = scheme != nullptr; });
}
#endif

// Only the function that the step hook takes for itself needs keeping.
#if RFRK_HAVE_POST_STEP_FN
DEFINE_STEP_FN(ARKodeSetPostStepFn)

int ARKodeSetPreRhsFn(void* memory, ARKPreRhsFn fn) {
  return noted(SUNDIALS_FN(ARKodeSetPreRhsFn)(memory, fn), memory,
               [&](Integrator& integrator) { integrator.before_rhs = fn; });
}
#else
DEFINE_STEP_FN(ERKStepSetPostprocessStepFn)
DEFINE_STEP_FN(ARKStepSetPostprocessStepFn)
DEFINE_STEP_FN(MRIStepSetPostprocessStepFn)
#if RFRK_SUNDIALS_SINCE(6, 6)
DEFINE_STEP_FN(SPRKStepSetPostprocessStepFn)
#endif
#if RFRK_SUNDIALS_SINCE(7, 1)
DEFINE_STEP_FN(ARKodeSetPostprocessStepFn)
#endif
#endif

// NOLINTEND(readability-inconsistent-declaration-parameter-name, bugprone-macro-parentheses)
