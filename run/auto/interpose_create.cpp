// In place of ARKODE's calls that define a problem: each module's Create and ReInit, and the calls
// that make an integrator the stepper of another.
#include <utility>

#include "auto/registry.hpp"

#if RFRK_SUNDIALS_SINCE(6, 6)
#include <arkode/arkode_sprkstep.h>
#endif
#if RFRK_HAVE_SUNSTEPPER
#include <arkode/arkode_forcingstep.h>
#include <arkode/arkode_lsrkstep.h>
#include <arkode/arkode_splittingstep.h>
#endif

using namespace rfrk::run;

namespace {

using Parts = std::vector<ARKRhsFn>;
using Inner = std::vector<std::shared_ptr<Integrator>>;

void set_inner(Integrator& outer, Inner inner) {
  for (const auto& one : inner) {
    if (one == nullptr) continue;
    one->off_limits = true;
    one->release_vectors();
  }
  outer.inner = std::move(inner);
}

template <class Call>
auto nested(Call call) {
  const Nested inside;
  return call();
}

template <class Create>
void* create(Module module, Parts parts, Inner inner, real t0, N_Vector y0, Create call) {
  void* memory = nested(call);
  if (memory == nullptr || Nested::active()) return memory;
  const auto integrator = add_integrator(module, memory);
  integrator->parts = std::move(parts);
  set_inner(*integrator, std::move(inner));
  integrator->start_from(t0, y0);
  return memory;
}

/// Without `inner`, the inner integrators stay as they are.
template <class ReInit>
int reinit(void* memory, Parts parts, Inner inner, real t0, N_Vector y0, ReInit call) {
  const int flag = nested(call);
  const auto integrator = flag == ARK_SUCCESS ? find_integrator(memory) : nullptr;
  if (integrator == nullptr) return flag;
  integrator->parts = std::move(parts);
  if (!inner.empty() && inner != integrator->inner) {
    integrator->release_vectors();  // the hook knows the old ones
    set_inner(*integrator, std::move(inner));
  }
  integrator->start_from(t0, y0);
  return flag;
}

void* content_of(MRIStepInnerStepper stepper) {
  void* content = nullptr;
  if (stepper != nullptr) SUNDIALS_FN(MRIStepInnerStepper_GetContent)(stepper, &content);
  return content;
}

#if RFRK_HAVE_SUNSTEPPER
void* content_of(SUNStepper stepper) {
  void* content = nullptr;
  if (stepper != nullptr) SUNDIALS_FN(SUNStepper_GetContent)(stepper, &content);
  return content;
}
#endif

template <class Stepper>
Inner behind(const Stepper* steppers, int count) {
  Inner inner;
  for (int i = 0; steppers != nullptr && i < count; ++i) {
    inner.push_back(find_by_stepper(steppers[i], content_of(steppers[i])));
  }
  return inner;
}

template <class Stepper>
int note_stepper(int flag, Stepper* stepper, const std::shared_ptr<Integrator>& integrator) {
  if (flag == ARK_SUCCESS) add_stepper(*stepper, content_of(*stepper), integrator);
  return flag;
}

}  // namespace

// SUNDIALS's names for the parameters differ between its versions.
// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)

void* ERKStepCreate(ARKRhsFn f, real t0, N_Vector y0, SUNContext context) {
  return create(Module::erk, {f}, {}, t0, y0,
                [&] { return SUNDIALS_FN(ERKStepCreate)(f, t0, y0, context); });
}

int ERKStepReInit(void* memory, ARKRhsFn f, real t0, N_Vector y0) {
  return reinit(memory, {f}, {}, t0, y0,
                [&] { return SUNDIALS_FN(ERKStepReInit)(memory, f, t0, y0); });
}

void* ARKStepCreate(ARKRhsFn fe, ARKRhsFn fi, real t0, N_Vector y0, SUNContext context) {
  return create(Module::ark, {fe, fi}, {}, t0, y0,
                [&] { return SUNDIALS_FN(ARKStepCreate)(fe, fi, t0, y0, context); });
}

int ARKStepReInit(void* memory, ARKRhsFn fe, ARKRhsFn fi, real t0, N_Vector y0) {
  return reinit(memory, {fe, fi}, {}, t0, y0,
                [&] { return SUNDIALS_FN(ARKStepReInit)(memory, fe, fi, t0, y0); });
}

void* MRIStepCreate(ARKRhsFn fe, ARKRhsFn fi, real t0, N_Vector y0, MRIStepInnerStepper stepper,
                    SUNContext context) {
  void* memory = create(Module::mri, {fe, fi}, behind(&stepper, 1), t0, y0, [&] {
    return SUNDIALS_FN(MRIStepCreate)(fe, fi, t0, y0, stepper, context);
  });
  const auto integrator = find_integrator(memory);
  const MRIStepInnerFullRhsFn rhs = own_rhs_of(stepper);
  if (integrator != nullptr && rhs != nullptr) {
    integrator->own_inner_slope = [=](real t, N_Vector y, N_Vector f) {
      return rhs(stepper, t, y, f, ARK_FULLRHS_OTHER) == 0 ? 0 : 1;  // then it goes unmeasured
    };
  }
  return memory;
}

int MRIStepInnerStepper_Create(SUNContext context, MRIStepInnerStepper* stepper) {
  const int flag = SUNDIALS_FN(MRIStepInnerStepper_Create)(context, stepper);
  if (flag == ARK_SUCCESS) set_own_rhs(*stepper, nullptr);  // the address may have been another's
  return flag;
}

int MRIStepInnerStepper_SetFullRhsFn(MRIStepInnerStepper stepper, MRIStepInnerFullRhsFn rhs) {
  if (!Nested::active()) set_own_rhs(stepper, rhs);
  return SUNDIALS_FN(MRIStepInnerStepper_SetFullRhsFn)(stepper, rhs);
}

int MRIStepReInit(void* memory, ARKRhsFn fe, ARKRhsFn fi, real t0, N_Vector y0) {
  return reinit(memory, {fe, fi}, {}, t0, y0,
                [&] { return SUNDIALS_FN(MRIStepReInit)(memory, fe, fi, t0, y0); });
}

int ARKStepCreateMRIStepInnerStepper(void* memory, MRIStepInnerStepper* stepper) {
  const int flag = SUNDIALS_FN(ARKStepCreateMRIStepInnerStepper)(memory, stepper);
  return note_stepper(flag, stepper, find_integrator(memory));
}

#if RFRK_SUNDIALS_SINCE(6, 6)
void* SPRKStepCreate(ARKRhsFn f1, ARKRhsFn f2, real t0, N_Vector y0, SUNContext context) {
  return create(Module::sprk, {f1, f2}, {}, t0, y0,
                [&] { return SUNDIALS_FN(SPRKStepCreate)(f1, f2, t0, y0, context); });
}

int SPRKStepReInit(void* memory, ARKRhsFn f1, ARKRhsFn f2, real t0, N_Vector y0) {
  return reinit(memory, {f1, f2}, {}, t0, y0,
                [&] { return SUNDIALS_FN(SPRKStepReInit)(memory, f1, f2, t0, y0); });
}
#endif

#if RFRK_HAVE_SUNSTEPPER
int ARKodeCreateMRIStepInnerStepper(void* memory, MRIStepInnerStepper* stepper) {
  const int flag = SUNDIALS_FN(ARKodeCreateMRIStepInnerStepper)(memory, stepper);
  return note_stepper(flag, stepper, find_integrator(memory));
}

int ARKodeCreateSUNStepper(void* memory, SUNStepper* stepper) {
  const int flag = SUNDIALS_FN(ARKodeCreateSUNStepper)(memory, stepper);
  return note_stepper(flag, stepper, find_integrator(memory));
}

int MRIStepInnerStepper_CreateFromSUNStepper(SUNStepper source, MRIStepInnerStepper* stepper) {
  const Nested inside;
  const int flag = SUNDIALS_FN(MRIStepInnerStepper_CreateFromSUNStepper)(source, stepper);
  return note_stepper(flag, stepper, behind(&source, 1).front());
}

void* LSRKStepCreateSTS(ARKRhsFn f, real t0, N_Vector y0, SUNContext context) {
  return create(Module::lsrk, {f}, {}, t0, y0,
                [&] { return SUNDIALS_FN(LSRKStepCreateSTS)(f, t0, y0, context); });
}

int LSRKStepReInitSTS(void* memory, ARKRhsFn f, real t0, N_Vector y0) {
  return reinit(memory, {f}, {}, t0, y0,
                [&] { return SUNDIALS_FN(LSRKStepReInitSTS)(memory, f, t0, y0); });
}

void* LSRKStepCreateSSP(ARKRhsFn f, real t0, N_Vector y0, SUNContext context) {
  return create(Module::lsrk, {f}, {}, t0, y0,
                [&] { return SUNDIALS_FN(LSRKStepCreateSSP)(f, t0, y0, context); });
}

int LSRKStepReInitSSP(void* memory, ARKRhsFn f, real t0, N_Vector y0) {
  return reinit(memory, {f}, {}, t0, y0,
                [&] { return SUNDIALS_FN(LSRKStepReInitSSP)(memory, f, t0, y0); });
}

void* SplittingStepCreate(SUNStepper* steppers, int count, real t0, N_Vector y0,
                          SUNContext context) {
  return create(Module::splitting, {}, behind(steppers, count), t0, y0,
                [&] { return SUNDIALS_FN(SplittingStepCreate)(steppers, count, t0, y0, context); });
}

int SplittingStepReInit(void* memory, SUNStepper* steppers, int count, real t0, N_Vector y0) {
  return reinit(memory, {}, behind(steppers, count), t0, y0,
                [&] { return SUNDIALS_FN(SplittingStepReInit)(memory, steppers, count, t0, y0); });
}

void* ForcingStepCreate(SUNStepper first, SUNStepper second, real t0, N_Vector y0,
                        SUNContext context) {
  return create(Module::forcing, {}, behind(std::vector{first, second}.data(), 2), t0, y0,
                [&] { return SUNDIALS_FN(ForcingStepCreate)(first, second, t0, y0, context); });
}

int ForcingStepReInit(void* memory, SUNStepper first, SUNStepper second, real t0, N_Vector y0) {
  return reinit(memory, {}, behind(std::vector{first, second}.data(), 2), t0, y0,
                [&] { return SUNDIALS_FN(ForcingStepReInit)(memory, first, second, t0, y0); });
}
#endif

// An adjoint makes an integrator of its own, and evolves it from outside any other's Evolve.
#if RFRK_SUNDIALS_SINCE(7, 3)
int ARKStepCreateAdjointStepper(void* memory, SUNAdjRhsFn fe, SUNAdjRhsFn fi, real end, N_Vector y,
                                SUNContext context, SUNAdjointStepper* stepper) {
  const Nested inside;
  return SUNDIALS_FN(ARKStepCreateAdjointStepper)(memory, fe, fi, end, y, context, stepper);
}

int ERKStepCreateAdjointStepper(void* memory, SUNAdjRhsFn f, real end, N_Vector y,
                                SUNContext context, SUNAdjointStepper* stepper) {
  const Nested inside;
  return SUNDIALS_FN(ERKStepCreateAdjointStepper)(memory, f, end, y, context, stepper);
}
#endif

#if RFRK_SUNDIALS_SINCE(7, 9)
void* MRIStepCreateExtSTS(ARKRhsFn fd, ARKRhsFn fe, ARKRhsFn fi, real t0, N_Vector y0,
                          SUNContext context) {
  return create(Module::ext_sts, {fd, fe, fi}, {}, t0, y0,
                [&] { return SUNDIALS_FN(MRIStepCreateExtSTS)(fd, fe, fi, t0, y0, context); });
}

int MRIStepReInitExtSTS(void* memory, ARKRhsFn fd, ARKRhsFn fe, ARKRhsFn fi, real t0, N_Vector y0) {
  return reinit(memory, {fd, fe, fi}, {}, t0, y0,
                [&] { return SUNDIALS_FN(MRIStepReInitExtSTS)(memory, fd, fe, fi, t0, y0); });
}
#endif

// NOLINTEND(readability-inconsistent-declaration-parameter-name)
