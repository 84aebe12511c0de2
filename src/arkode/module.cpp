#include "arkode/module.hpp"

#include <cstdint>

#include "arkode/printout.hpp"
#include "support/compat.hpp"

namespace rfrk::detail {
namespace {

ARKodeButcherTable erk_table(void* memory) {
  ARKodeButcherTable table;  // unset, as in Host::get()
  return ERKStepGetCurrentButcherTable(memory, &table) == ARK_SUCCESS ? table : nullptr;
}

ARKodeButcherTable ark_table(void* memory) {
  ARKodeButcherTable implicit_table;
  ARKodeButcherTable table;
  const int flag = ARKStepGetCurrentButcherTables(memory, &implicit_table, &table);
  return flag == ARK_SUCCESS ? table : nullptr;
}

int ark_reinit(void* memory, ARKRhsFn f, real t0, N_Vector y0) {
  return ARKStepReInit(memory, f, nullptr, t0, y0);
}

int mri_reinit(void* memory, ARKRhsFn f, real t0, N_Vector y0) {
  return MRIStepReInit(memory, f, nullptr, t0, y0);
}

enum class Steps { fixed, adaptive };

/// Before 7.1 these are ERKStep's calls, which only forward to code that all modules share.
constexpr Module with_shared_calls(const char* name, Steps steps, bool nests) {
  Module module{};
  module.name = name;
  module.nests = nests;
  module.reset = RFRK_ARKODE(ERKStep, Reset);
  module.evolve = RFRK_ARKODE(ERKStep, Evolve);
  module.set_step_fn = RFRK_ARKODE(ERKStep, SetPostprocessStepFn);
  module.set_stop_time = RFRK_ARKODE(ERKStep, SetStopTime);
  module.get_dky = RFRK_ARKODE(ERKStep, GetDky);
  module.get_time = RFRK_ARKODE(ERKStep, GetCurrentTime);
  module.get_step_size = RFRK_ARKODE(ERKStep, GetCurrentStep);
  module.get_steps = RFRK_ARKODE(ERKStep, GetNumSteps);
  module.get_attempts = RFRK_ARKODE(ERKStep, GetNumStepAttempts);
  module.get_user_data = RFRK_ARKODE(ERKStep, GetUserData);
  module.write_parameters = RFRK_ARKODE(ERKStep, WriteParameters);
  module.print_memory = RFRK_ARKODE(ERKStep, PrintMem);
  if (steps == Steps::adaptive) {
    module.get_accuracy_limited = RFRK_ARKODE(ERKStep, GetNumAccSteps);
    module.get_stability_limited = RFRK_ARKODE(ERKStep, GetNumExpSteps);
    module.get_constraint_failures = RFRK_ARKODE(ERKStep, GetNumConstrFails);
  }
#if RFRK_HAVE_POST_STEP_FN
  // The loader resolves an address at once, but a call only when it is made. On an older SUNDIALS
  // it would end the program before require_own_sundials() can say why.
  module.set_acceptance_fn = [](void* m, AcceptanceFn fn) { return ARKodeSetPostStepFn(m, fn); };
  module.get_last_time = [](void* m, real* t) { return ARKodeGetLastTime(m, t); };
  module.get_last_state = [](void* m, N_Vector* y) { return ARKodeGetLastState(m, y); };
  module.set_up = [](void* m) { return ARKodeInit(m); };
#endif
  return module;
}

constexpr Module kSprkStep = [] {
  Module module = with_shared_calls("SPRKStep", Steps::fixed, false);
  module.hides_slope = true;
  // Before 7.1 it has no PrintMem, and ERKStep's would misread it.
  if (!compat::kNamesItsModule) module.print_memory = nullptr;
  return module;
}();
constexpr Module kSplittingStep = with_shared_calls("SplittingStep", Steps::fixed, false);
constexpr Module kForcingStep = with_shared_calls("ForcingStep", Steps::fixed, true);
constexpr Module kUnknown = with_shared_calls("ARKode", Steps::fixed, true);

const Module& named_module(void* memory) {
  const Printout statistics([&](FILE* file) {
    RFRK_ARKODE(ERKStep, PrintAllStats)(memory, file, SUN_OUTPUTFORMAT_TABLE);
  });
  // SPRKStep's WriteParameters crashes before the first step, and ForcingStep has none.
  if (statistics.has("f1 RHS fn evals")) return kSprkStep;
  const bool partitioned = statistics.has("Partition 1 evolves");
  const Printout parameters([&](FILE* file) { erk_step.write_parameters(memory, file); });
  for (const Module* module : {&erk_step, &ark_step, &mri_step, &lsrk_step, &kSplittingStep}) {
    if (parameters.has_line(module->name)) return *module;
  }
  return partitioned ? kForcingStep : kUnknown;
}

/// Before 7.1 a module's calls take any memory for their own, so a module gives itself away only by
/// what the others' calls make of it.
const Module& guessed_module(void* memory) {
  const auto order_read_by = [&](const Module& reader) {
    return Printout([&](FILE* file) { reader.write_parameters(memory, file); })
        .required("  Method order ");
  };
  // Where ERKStep has its order and its table, SPRKStep has an address, and the others have flags.
  const real order = order_read_by(erk_step);
  if (order < 0 || order > kMaxStages) return kSprkStep;
  if (order > 1 || (order == 1 && reinterpret_cast<std::uintptr_t>(erk_table(memory)) > 1)) {
    return erk_step;
  }
  // Where MRIStep has its coupling, ARKStep has a vector. Both are null before the first step.
  MRIStepCoupling coupling = nullptr;
  MRIStepGetCurrentCoupling(memory, &coupling);
  if (coupling == nullptr) return order_read_by(ark_step) == 0 ? mri_step : ark_step;
  const auto is_count = [](int value) { return value > 0 && value <= kMaxStages; };
  return is_count(coupling->nmat) && is_count(coupling->stages) ? mri_step : ark_step;
}

}  // namespace

constexpr Module erk_step = [] {
  Module module = with_shared_calls("ERKStep", Steps::adaptive, false);
  module.reinit = ERKStepReInit;
  module.get_table = erk_table;
  return module;
}();

constexpr Module ark_step = [] {
  Module module = with_shared_calls("ARKStep", Steps::adaptive, false);
  module.reset = RFRK_ARKODE(ARKStep, Reset);
  module.write_parameters = RFRK_ARKODE(ARKStep, WriteParameters);
  module.print_memory = RFRK_ARKODE(ARKStep, PrintMem);
  module.reinit = ark_reinit;
  module.get_table = ark_table;
  return module;
}();

constexpr Module mri_step = [] {
  Module module =
      with_shared_calls("MRIStep", compat::kMriStepAdapts ? Steps::adaptive : Steps::fixed, true);
  module.reset = RFRK_ARKODE(MRIStep, Reset);
  module.write_parameters = RFRK_ARKODE(MRIStep, WriteParameters);
  module.print_memory = RFRK_ARKODE(MRIStep, PrintMem);
  module.reinit = mri_reinit;
  return module;
}();

constexpr Module lsrk_step = with_shared_calls("LSRKStep", Steps::adaptive, false);

const Module& module_of(void* memory) {
  return compat::kNamesItsModule ? named_module(memory) : guessed_module(memory);
}

}  // namespace rfrk::detail
