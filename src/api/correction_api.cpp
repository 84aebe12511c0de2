// The C entry points of the correction. rfrk.h documents them.
#include <algorithm>

#include "api/handles.hpp"
#include "method/named_tables.hpp"

using namespace rfrk::detail;

namespace {

template <FrontEnd::Activity Allowed = FrontEnd::Activity::postprocessing, class Body>
int on_correction(RFRK rf, const char* call, Body body) {
  return call_on<FrontEnd, Allowed>(rf, call, [&](FrontEnd& front) { body(front.correction()); });
}

template <class Edit>
int on_settings(RFRK rf, const char* call, Edit edit) {
  return on_correction(rf, call, [&](Correction& c) { c.change(edit); });
}

}  // namespace

int RFRKSetMethod(RFRK rf, RFRKMethod method) {
  return on_settings(rf, __func__, [&](Settings& s) {
    s.method = static_cast<RFRKMethod>(checked(method, RFRK_OBSERVE, "RFRKMethod"));
  });
}

int RFRKSetMultipliers(RFRK rf, int stages, const sunrealtype* k) {
  return on_settings(rf, __func__, [&](Settings& s) { s.set_multipliers(stages, k); });
}

int RFRKGetMultipliers(RFRK rf, int* stages, sunrealtype* k) {
  return on_correction<kAnyTime>(rf, __func__, [&](Correction& c) {
    const std::vector<real> multipliers = c.settings().k();
    output(stages) = static_cast<int>(multipliers.size());
    std::copy(multipliers.begin(), multipliers.end(), &output(k));
  });
}

int RFRKSetDotProdFn(RFRK rf, RFRKDotProdFn dot, void* data) {
  return on_correction(rf, __func__, [&](Correction& c) { c.set_dot_product(dot, data); });
}

int RFRKSetLocalDotProdFn(RFRK rf, RFRKDotProdFn local, RFRKSumFn sum, void* data) {
  return on_correction(rf, __func__,
                       [&](Correction& c) { c.set_local_dot_product(local, sum, data); });
}

int RFRKSetWeights(RFRK rf, N_Vector weights) {
  return on_correction(rf, __func__, [&](Correction& c) { c.set_weights(weights); });
}

int RFRKSetConservative(RFRK rf, int enabled) {
  return call_on<FrontEnd>(rf, __func__, [&](FrontEnd& front) {
    const Settings& now = front.correction().settings();
    if (enabled == 0 && now.rate == nullptr && !front.can_measure()) {
      fail(ARK_ILL_INPUT,
           "0 is refused: a handle from RFRKCreate cannot see how the problem "
           "changes the quantity; call RFRKSetRhsFn or RFRKSetRateFn first");
    }
    front.correction().change([&](Settings& s) { s.set_conservative(enabled != 0); });
  });
}

int RFRKSetMaxSkippedSteps(RFRK rf, int in_a_row) {
  return on_settings(rf, __func__, [&](Settings& s) { s.set_skip_limit(in_a_row); });
}

int RFRKSetEntropyFn(RFRK rf, RFRKFunctionalFn eta, RFRKGradientFn gradient) {
  return on_settings(rf, __func__, [&](Settings& s) { s.set_entropy({eta, gradient}); });
}

int RFRKAddInvariant(RFRK rf, RFRKFunctionalFn g, RFRKGradientFn gradient) {
  return on_settings(rf, __func__, [&](Settings& s) { s.add({g, gradient}); });
}

int RFRKAddInvariantWithData(RFRK rf, RFRKFunctionalFn g, RFRKGradientFn gradient, void* data) {
  return on_settings(rf, __func__, [&](Settings& s) { s.add({g, gradient, data}); });
}

int RFRKAddEntropy(RFRK rf, RFRKFunctionalFn eta, RFRKGradientFn gradient, void* data) {
  return on_settings(rf, __func__, [&](Settings& s) { s.add({eta, gradient, data, true}); });
}

int RFRKSetProjectionFn(RFRK rf, RFRKProjectionFn project) {
  return on_settings(rf, __func__, [&](Settings& s) { s.projection = project; });
}

int RFRKSetDirections(RFRK rf, RFRKDirections directions) {
  return on_settings(rf, __func__, [&](Settings& s) {
    s.along_gradients =
        checked(directions, RFRK_ALONG_GRADIENTS, "RFRKDirections") == RFRK_ALONG_GRADIENTS;
  });
}

int RFRKSetSafeguard(RFRK rf, int enabled) {
  return on_settings(rf, __func__, [&](Settings& s) { s.safeguard = enabled != 0; });
}

int RFRKSetConstrained(RFRK rf, int enabled) {
  return call_on<FrontEnd>(rf, __func__, [&](FrontEnd& front) {
    if (enabled != 0 && front.tag == RFRK_::Tag::stepper) {
      fail(ARK_ILL_INPUT, "RFRKStep has no inequality constraints; use a hook on ERKStep");
    }
    front.set_constrained(enabled != 0);
  });
}

int RFRKSetRateFn(RFRK rf, RFRKRateFn rate) {
  return on_settings(rf, __func__, [&](Settings& s) { s.set_rate(rate); });
}

int RFRKSetRhsFn(RFRK rf, ARKRhsFn f) {
  return call_on<FrontEnd>(rf, __func__, [&](FrontEnd& front) { front.set_whole_rhs(f); });
}

int RFRKAddLinearInvariant(RFRK rf, N_Vector w) {
  return on_correction(rf, __func__, [&](Correction& c) { c.add_linear_invariant(w); });
}

int RFRKSetTargets(RFRK rf, int count, const sunrealtype* values) {
  return on_settings(rf, __func__, [&](Settings& s) { s.set_targets(count, values); });
}

int RFRKGetTargets(RFRK rf, int* count, sunrealtype* values) {
  return call_on<FrontEnd>(rf, __func__, [&](FrontEnd& front) {
    output(count) = front.correction().settings().quantities();
    if (values == nullptr) return;
    const std::vector<real> held = front.held_values();
    std::copy(held.begin(), held.end(), values);
  });
}

int RFRKCorrectOutput(RFRK rf, sunrealtype t, N_Vector y) {
  return call_on<FrontEnd, kOutsideEvolve>(rf, __func__,
                                           [&](FrontEnd& front) { front.correct_output(t, y); });
}

int RFRKSetVectorPath(RFRK rf, RFRKVectorPath path) {
  return on_correction(rf, __func__, [&](Correction& c) {
    c.space().set_portable(checked(path, RFRK_PATH_PORTABLE, "RFRKVectorPath") ==
                           RFRK_PATH_PORTABLE);
  });
}

int RFRKGetVectorPath(RFRK rf, RFRKVectorPath* path) {
  return on_correction<kAnyTime>(rf, __func__, [&](Correction& c) {
    output(path) = c.space().tuned() ? RFRK_PATH_TUNED : RFRK_PATH_PORTABLE;
  });
}

int RFRKSetCallbackData(RFRK rf, void* rhs_data, void* callback_data) {
  return call_on<FrontEnd>(
      rf, __func__, [&](FrontEnd& front) { front.set_callback_data(rhs_data, callback_data); });
}

int RFRKSetPostprocessStepFn(RFRK rf, ARKPostProcessFn fn) {
  return call_on<FrontEnd>(rf, __func__, [&](FrontEnd& front) { front.set_postprocess(fn); });
}

int RFRKSetErrFile(RFRK rf, FILE* file) {
  return on_correction<kAnyTime>(rf, __func__, [&](Correction& c) { c.log().set_file(file); });
}

int RFRKGetLastEpsilon(RFRK rf, sunrealtype* epsilon) {
  return on_correction<kAnyTime>(
      rf, __func__, [&](Correction& c) { output(epsilon) = c.statistics().last_epsilon; });
}

int RFRKGetNumSkippedSteps(RFRK rf, long* count) {
  return on_correction<kAnyTime>(rf, __func__,
                                 [&](Correction& c) { output(count) = c.statistics().skipped; });
}

int RFRKGetNumGuardedSteps(RFRK rf, long* redirected, long* left_alone) {
  return on_correction<kAnyTime>(rf, __func__, [&](Correction& c) {
    if (redirected != nullptr) *redirected = c.statistics().redirected;
    if (left_alone != nullptr) *left_alone = c.statistics().left_alone;
  });
}

int RFRKGetBudget(RFRK rf, int index, sunrealtype* physics, sunrealtype* defect,
                  sunrealtype* removed) {
  return call_on<FrontEnd>(rf, __func__, [&](FrontEnd& front) {
    const Budget budget = front.account(index).budget;
    if (physics != nullptr) *physics = budget.physics;
    if (defect != nullptr) *defect = budget.defect;
    if (removed != nullptr) *removed = budget.removed;
    return std::isnan(budget.physics) ? ARK_WARNING : ARK_SUCCESS;
  });
}

int RFRKSetTraceFile(RFRK rf, FILE* file) {
  return on_correction(rf, __func__, [&](Correction& c) { c.set_trace_file(file); });
}

int RFRKGetLastFailure(RFRK rf, int* flag, const char** message) {
  return on_correction<kAnyTime>(rf, __func__, [&](Correction& c) {
    if (flag != nullptr) *flag = c.log().flag();
    if (message != nullptr) *message = c.log().message();
  });
}

const char* RFRKGetLastMessage() { return FailureLog::thread_message(); }

int RFRKPrintAllStats(RFRK rf, FILE* out, SUNOutputFormat format) {
  return call_on<FrontEnd, kAnyTime>(rf, __func__, [&](FrontEnd& front) {
    Report report(format);
    front.report_correction(report);
    report.print(out);
  });
}

ARKodeButcherTable RFRKLoadTable(const char* name) {
  ARKodeButcherTable table = nullptr;
  call_alone(__func__, [&] {
    require_own_sundials();
    table = load_table(name).release();
  });
  return table;
}
