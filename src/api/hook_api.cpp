// The C entry points of the hooks. rfrk.h documents them.
#include <rfrk/cpp/callbacks.hpp>

#include "api/handles.hpp"
#include "hook/mri_step_hook.hpp"
#include "hook/stage_hook.hpp"

using namespace rfrk::detail;

namespace {

bool is_ours(void* memory) {
  const RFRK_::Tag tag = tag_of(memory);
  return tag == RFRK_::Tag::stepper || tag == RFRK_::Tag::hook || tag == RFRK_::Tag::loop;
}

template <class Create>
int attach(const char* call, void* memory, N_Vector y0, RFRK* rf, Create create) {
  return call_to_create(call, context_of(y0), rf, [&] {
    if (memory == nullptr) fail(ARK_MEM_NULL, "arkode_mem is NULL");
    if (is_ours(memory)) {
      fail(ARK_ILL_INPUT,
           "arkode_mem is a handle of rfrk, not of ARKODE; an RFRKStep needs no hook, and "
           "RFRKStepGetCorrection gives its correction");
    }
    return create();
  });
}

template <class Create>
int attach(const char* call, void* memory, ARKRhsFn f, real t0, N_Vector y0, RFRK* rf,
           Create create) {
  return attach(call, memory, y0, rf, [&] {
    check_problem(f, t0, y0);
    return create();
  });
}

}  // namespace

int RFRKAttach(void* arkode_mem, sunrealtype t0, N_Vector y0, RFRK* rf) {
  return attach(__func__, arkode_mem, y0, rf, [&] {
    if (y0 != nullptr || !std::isfinite(t0)) check_state(t0, y0);
    return new StepHook(Host(arkode_mem), t0, y0);
  });
}

int RFRKSetInnerIntegrator(RFRK rf, void* inner_mem) {
  return call_on<FrontEnd>(rf, __func__, [&](FrontEnd& front) {
    auto* hook = dynamic_cast<StepHook*>(&front);
    if (hook == nullptr) fail(ARK_ILL_INPUT, "the handle does not come from RFRKAttach");
    if (inner_mem == nullptr) {
      hook->declare_no_inner();
    } else if (!is_ours(inner_mem)) {
      hook->add_inner(Host(inner_mem));
    } else if (tag_of(inner_mem) == RFRK_::Tag::stepper) {
      hook->add_inner(object_of<Stepper>(inner_mem));
    } else {
      fail(ARK_ILL_INPUT, "inner_mem is neither an ARKODE integrator nor an RFRKStep");
    }
  });
}

int RFRKAttachERKStep(void* arkode_mem, ARKRhsFn f, sunrealtype t0, N_Vector y0, RFRK* rf) {
  return attach(__func__, arkode_mem, f, t0, y0, rf,
                [&] { return new StageHook(host_of_module(erk_step, arkode_mem), f, t0, y0); });
}

int RFRKAttachARKStep(void* arkode_mem, ARKRhsFn fe, sunrealtype t0, N_Vector y0, RFRK* rf) {
  return attach(__func__, arkode_mem, fe, t0, y0, rf,
                [&] { return new StageHook(host_of_module(ark_step, arkode_mem), fe, t0, y0); });
}

int RFRKAttachMRIStep(void* arkode_mem, ARKRhsFn fs, void* rfrkstep_mem, sunrealtype t0,
                      N_Vector y0, RFRK* rf) {
  return attach(__func__, arkode_mem, fs, t0, y0, rf, [&] {
    auto& inner = object_of<Stepper>(rfrkstep_mem);
    return new MriStepHook(host_of_module(mri_step, arkode_mem), fs, inner, t0, y0);
  });
}

int RFRKReInit(RFRK rf, ARKRhsFn f, sunrealtype t0, N_Vector y0) {
  if (rf != nullptr && tag_of(rf) == RFRK_::Tag::loop) {
    return call_on<Loop, kOutsideEvolve>(rf, __func__, [&](Loop& loop) { loop.reinit(f, t0, y0); });
  }
  return call_on<Hook, kOutsideEvolve>(rf, __func__, [&](Hook& hook) { hook.reinit(f, t0, y0); });
}

int RFRKEvolve(RFRK rf, sunrealtype tout, N_Vector yout, sunrealtype* tret, int itask) {
  int task = itask;
  for (const int plain : {ARK_NORMAL, ARK_ONE_STEP}) {
    if (itask == rfrk::binding::rethrowing(plain)) task = plain;
  }
  const int flag = call_on<Hook, kOutsideEvolve>(
      rf, __func__, [&](Hook& hook) { return hook.evolve(tout, yout, tret, task); });
  if (flag == ARK_UNRECOGNIZED_ERROR && task != itask) object_of<Hook>(rf).log().rethrow_foreign();
  return flag;
}

void RFRKFree(RFRK* rf) {
  if (rf == nullptr || *rf == nullptr) return;
  call_alone(__func__, [&] {
    object_of<FrontEnd>(*rf).require_at_most(kOutsideEvolve);
    const RFRK_::Tag tag = tag_of(*rf);
    if (tag == RFRK_::Tag::hook) delete &object_of<Hook>(*rf);
    if (tag == RFRK_::Tag::loop) delete &object_of<Loop>(*rf);
    *rf = nullptr;
  });
}
