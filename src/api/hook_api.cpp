// The C entry points of the hooks. rfrk.h documents them.
#include "api/handles.hpp"
#include "hook/multirate_hook.hpp"
#include "hook/stage_hook.hpp"

using namespace rfrk::detail;

namespace {

template <class Create>
int attach(const char* call, void* memory, ARKRhsFn f, real t0, N_Vector y0, RFRK* rf,
           Create create) {
  return call_alone(call, [&] {
    output(rf) = nullptr;
    if (memory == nullptr) fail(ARK_MEM_NULL, "arkode_mem is NULL");
    if (tag_of(memory) == RFRK_::Tag::stepper || tag_of(memory) == RFRK_::Tag::hook) {
      fail(ARK_ILL_INPUT,
           "arkode_mem is a handle of rfrk, not of ARKODE; an RFRKStep needs no hook, and "
           "RFRKStepGetCorrection gives its correction");
    }
    check_problem(f, t0, y0);
    *rf = create();
  });
}

}  // namespace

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
    return new MultirateHook(host_of_module(mri_step, arkode_mem), fs, inner, t0, y0);
  });
}

int RFRKReInit(RFRK rf, ARKRhsFn f, sunrealtype t0, N_Vector y0) {
  if (rf != nullptr && tag_of(rf) == RFRK_::Tag::loop) {
    return call_on<Loop, kOutsideEvolve>(rf, __func__, [&](Loop& loop) { loop.reinit(f, t0, y0); });
  }
  return call_on<Hook, kOutsideEvolve>(rf, __func__, [&](Hook& hook) { hook.reinit(f, t0, y0); });
}

int RFRKEvolve(RFRK rf, sunrealtype tout, N_Vector yout, sunrealtype* tret, int itask) {
  return call_on<Hook, kOutsideEvolve>(
      rf, __func__, [&](Hook& hook) { return hook.evolve(tout, yout, tret, itask); });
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
