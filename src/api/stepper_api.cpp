// The C entry points of RFRKStep. rfrk.h documents them.
#include <array>
#include <utility>

#include "api/handles.hpp"
#include "method/named_tables.hpp"
#include "stepper/inner_steppers.hpp"
#include "support/compat.hpp"

using namespace rfrk::detail;

void* RFRKStepCreate(ARKRhsFn f, sunrealtype t0, N_Vector y0, SUNContext ctx) {
  RFRK handle = nullptr;
  call_to_create(__func__, ctx, &handle, [&] {
    check_problem(f, t0, y0);
    if (ctx == nullptr) fail(ARK_ILL_INPUT, "the SUNContext is NULL");
    return new Stepper(f, t0, y0, ctx);
  });
  return handle;
}

int RFRKStepReInit(void* mem, ARKRhsFn f, sunrealtype t0, N_Vector y0) {
  return call_on<Stepper, kOutsideEvolve>(mem, __func__, [&](Stepper& s) { s.reinit(f, t0, y0); });
}

int RFRKStepReset(void* mem, sunrealtype tR, N_Vector yR) {
  return call_on<Stepper, kOutsideEvolve>(mem, __func__, [&](Stepper& s) { s.reset(tR, yR); });
}

int RFRKStepResize(void* mem, N_Vector y0, sunrealtype /*hscale*/, sunrealtype t0,
                   ARKVecResizeFn /*resize*/, void* /*resize_data*/) {
  return call_on<Stepper, kOutsideEvolve>(mem, __func__, [&](Stepper& s) { s.resize(t0, y0); });
}

int RFRKStepEvolve(void* mem, sunrealtype tout, N_Vector yout, sunrealtype* tret, int itask) {
  return call_on<Stepper, kOutsideEvolve>(
      mem, __func__, [&](Stepper& s) { return s.evolve(tout, yout, tret, itask); });
}

void RFRKStepFree(void** mem) {
  if (mem == nullptr || *mem == nullptr) return;
  call_alone(__func__, [&] {
    object_of<Stepper>(*mem).require_at_most(kOutsideEvolve);
    delete &object_of<Stepper>(*mem);
    *mem = nullptr;
  });
}

int RFRKStepSetFixedStep(void* mem, sunrealtype h) {
  return call_on<Stepper>(mem, __func__, [&](Stepper& s) { s.set_fixed_step(h); });
}

int RFRKStepSetUserData(void* mem, void* user_data) {
  return call_on<Stepper, kAnyTime>(mem, __func__, [&](Stepper& s) { s.set_user_data(user_data); });
}

int RFRKStepSetStopTime(void* mem, sunrealtype tstop) {
  return call_on<Stepper>(mem, __func__, [&](Stepper& s) { s.set_stop_time(tstop); });
}

int RFRKStepSetMaxNumSteps(void* mem, long mxsteps) {
  return call_on<Stepper>(mem, __func__, [&](Stepper& s) { s.set_max_steps(mxsteps); });
}

int RFRKStepSetOrder(void* mem, int order) {
  return call_on<Stepper>(
      mem, __func__, [&](Stepper& s) { s.set_table(load_table(table_of_order(order)).get()); });
}

int RFRKStepSetTable(void* mem, ARKodeButcherTable table) {
  return call_on<Stepper>(mem, __func__, [&](Stepper& s) { s.set_table(table); });
}

int RFRKStepSetTableNum(void* mem, ARKODE_ERKTableID id) {
  return call_on<Stepper>(mem, __func__, [&](Stepper& s) {
    const int number = checked(id, ARKODE_MAX_ERK_NUM, "number of an explicit ARKODE table");
    s.set_table(
        OwnedTable(ARKodeButcherTable_LoadERK(static_cast<ARKODE_ERKTableID>(number))).get());
  });
}

int RFRKStepSetTableName(void* mem, const char* name) {
  return call_on<Stepper>(mem, __func__, [&](Stepper& s) { s.set_table(load_table(name).get()); });
}

int RFRKStepSetPostprocessStepFn(void* mem, ARKPostProcessFn fn) {
  return call_on<Stepper>(mem, __func__, [&](Stepper& s) { s.set_postprocess(fn); });
}

int RFRKStepGetNumSteps(void* mem, long* nsteps) {
  return call_on<Stepper, kAnyTime>(mem, __func__, [&](Stepper& s) { output(nsteps) = s.steps(); });
}

int RFRKStepGetNumRhsEvals(void* mem, long* nfevals) {
  return call_on<Stepper, kAnyTime>(mem, __func__,
                                    [&](Stepper& s) { output(nfevals) = s.evaluations(); });
}

int RFRKStepGetCurrentTime(void* mem, sunrealtype* tcur) {
  return call_on<Stepper, kAnyTime>(mem, __func__, [&](Stepper& s) { output(tcur) = s.time(); });
}

int RFRKStepGetLastStep(void* mem, sunrealtype* hlast) {
  return call_on<Stepper, kAnyTime>(mem, __func__,
                                    [&](Stepper& s) { output(hlast) = s.last_step(); });
}

int RFRKStepPrintAllStats(void* mem, FILE* out, SUNOutputFormat format) {
  return call_on<Stepper, kAnyTime>(mem, __func__, [&](Stepper& s) {
    Report report(format);
    s.report(report);
    report.print(out);
  });
}

char* RFRKStepGetReturnFlagName(long flag) {
  // The first two are ARKODE's, but 6.4 does not name them.
  constexpr std::array<std::pair<long, const char*>, 8> kNames = {
      {{ARK_INVALID_TABLE, "ARK_INVALID_TABLE"},
       {ARK_UNRECOGNIZED_ERROR, "ARK_UNRECOGNIZED_ERROR"},
       {RFRK_NO_CORRECTION, "RFRK_NO_CORRECTION"},
       {RFRK_CALLBACK_FAIL, "RFRK_CALLBACK_FAIL"},
       {RFRK_HOOK_DISPLACED, "RFRK_HOOK_DISPLACED"},
       {RFRK_BAD_STAGES, "RFRK_BAD_STAGES"},
       {RFRK_TOO_MANY_HOOKS, "RFRK_TOO_MANY_HOOKS"},
       {RFRK_UNSUPPORTED, "RFRK_UNSUPPORTED"}}};
  for (const auto& [value, name] : kNames) {
    if (value == flag) return strdup(name);
  }
  return rfrk::compat::flag_name(flag);
}

int RFRKStepGetCorrection(void* mem, RFRK* rf) {
  return call_on<Stepper, kAnyTime>(mem, __func__, [&](Stepper& s) { output(rf) = &s; });
}

int RFRKStepCreateMRIStepInnerStepper(void* mem, MRIStepInnerStepper* stepper) {
  return call_on<Stepper, kOutsideEvolve>(mem, __func__, [&](Stepper& s) {
    output(stepper) = nullptr;
    *stepper = create_mri_inner_stepper(s);
  });
}

int RFRKStepCreateSUNStepper(void* mem, SUNStepper_** stepper) {
  return call_on<Stepper, kOutsideEvolve>(mem, __func__, [&](Stepper& s) {
    output(stepper) = nullptr;
    *stepper = create_sun_stepper(s);
  });
}
