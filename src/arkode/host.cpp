#include "arkode/host.hpp"

#include <cstdlib>
#include <memory>
#include <new>
#include <string>

#include "support/compat.hpp"
#include "support/error.hpp"

namespace rfrk::detail {
namespace {

/// What `print` writes to a file.
template <class Print>
std::string printed_by(Print print) {
  char* buffer = nullptr;
  std::size_t size = 0;
  std::FILE* file = open_memstream(&buffer, &size);
  if (file == nullptr) throw std::bad_alloc();
  print(file);
  std::fclose(file);
  const std::unique_ptr<char, void (*)(void*)> owner(buffer, std::free);
  return {buffer, size};
}

std::string memory_dump(const Module& module, void* memory) {
  return printed_by([&](std::FILE* file) { module.print_memory(memory, file); });
}

std::string parameters(const Module& module, void* memory) {
  return printed_by([&](std::FILE* file) { module.write_parameters(memory, file); });
}

bool contains(const std::string& text, const std::string& words) {
  return text.find(words) != std::string::npos;
}

/// Before 7.1 a module's calls take any memory for their own, and only the order that they print
/// gives another module away: where ERKStep has its order, the others have a flag.
bool is_of_module(const Module& module, void* memory) {
  if (compat::kNamesItsModule) {
    return contains(parameters(module, memory), std::string(module.name) + " time step module");
  }
  const auto prints = [&](const Module& reader, const std::string& order) {
    return contains(parameters(reader, memory), "Method order " + order + "\n");
  };
  if (std::string(module.name) == erk_step.name) return !prints(module, "0");
  return (prints(erk_step, "0") || prints(erk_step, "1")) && !prints(module, "0");
}

/// The number on the line "name = number". strtold reads it in the locale that printed it.
std::optional<real> field(const std::string& text, const std::string& name) {
  const std::string key = "\n" + name + " = ";
  const std::size_t at = text.find(key);
  if (at == std::string::npos) return std::nullopt;
  const char* number = text.c_str() + at + key.size();
  // Rounding twice could miss the double that was printed.
  if constexpr (sizeof(real) <= sizeof(double)) {
    return static_cast<real>(std::strtod(number, nullptr));
  }
  return static_cast<real>(std::strtold(number, nullptr));
}

ARKodeButcherTable erk_table(void* memory) {
  ARKodeButcherTable table = nullptr;
  ERKStepGetCurrentButcherTable(memory, &table);
  return table;
}

ARKodeButcherTable ark_table(void* memory) {
  ARKodeButcherTable implicit_table = nullptr;
  ARKodeButcherTable table = nullptr;
  ARKStepGetCurrentButcherTables(memory, &implicit_table, &table);
  return table;
}

int ark_reinit(void* memory, ARKRhsFn f, real t0, N_Vector y0) {
  return ARKStepReInit(memory, f, nullptr, t0, y0);
}

int mri_reinit(void* memory, ARKRhsFn f, real t0, N_Vector y0) {
  return MRIStepReInit(memory, f, nullptr, t0, y0);
}

}  // namespace

// Before 7.1 MRIStep has no GetNumStepAttempts, but ARKStep's only forwards to code that all share.
#define RFRK_SHARED_CALLS(module)                                                     \
  RFRK_ARKODE(module, Reset), RFRK_ARKODE(module, Evolve),                            \
      RFRK_ARKODE(module, SetPostprocessStepFn), RFRK_ARKODE(module, SetStopTime),    \
      RFRK_ARKODE(module, GetCurrentTime), RFRK_ARKODE(module, GetNumSteps),          \
      RFRK_ARKODE(ARKStep, GetNumStepAttempts), RFRK_ARKODE(module, WriteParameters), \
      RFRK_ARKODE(module, PrintMem)

#define RFRK_RUNGE_KUTTA_CALLS(module, table)                                      \
  RFRK_ARKODE(module, GetCurrentStep), table, RFRK_ARKODE(module, GetNumAccSteps), \
      RFRK_ARKODE(module, GetNumExpSteps)

const Module erk_step = {"ERKStep", ERKStepReInit, RFRK_SHARED_CALLS(ERKStep),
                         RFRK_RUNGE_KUTTA_CALLS(ERKStep, erk_table)};
const Module ark_step = {"ARKStep", ark_reinit, RFRK_SHARED_CALLS(ARKStep),
                         RFRK_RUNGE_KUTTA_CALLS(ARKStep, ark_table)};
const Module mri_step = {"MRIStep", mri_reinit, RFRK_SHARED_CALLS(MRIStep)};

void Host::require(int flag, const char* call) const {
  if (flag < 0) fail(flag, "%s%s failed with flag %d", module_.name, call, flag);
}

void fail_implicit(const char* module) {
  fail(ARK_ILL_INPUT,
       "the %s has an implicit part, and the hook corrects explicit steps only; create it with an "
       "explicit right-hand side alone",
       module);
}

void Host::check_module() const {
  if (!is_of_module(module_, memory_)) {
    fail(ARK_ILL_INPUT, "arkode_mem does not come from %sCreate; use the attach call of its module",
         module_.name);
  }
  const std::string text = parameters(module_, memory_);
  for (const char* words : {"  ImEx ", "  Implicit integrator", "  Implicit slow"}) {
    if (contains(text, words)) fail_implicit(module_.name);
  }
}

void Host::check_no_mass_matrix() const {
  if (&module_ != &ark_step) return;
  if (field(memory_dump(module_, memory_), "ARKStep: msolve_type").value_or(-1) >= 0) {
    fail(ARK_ILL_INPUT,
         "the ARKStep has a mass matrix M, whose solves the hook cannot see; fold the inverse of M "
         "into the right-hand side, and conserve u'Mu with RFRKSetDotProdFn");
  }
}

std::optional<real> Host::state_time() const { return field(memory_dump(module_, memory_), "tn"); }

std::optional<real> Host::stop_time() const {
  const std::string text = memory_dump(module_, memory_);
  return field(text, "tstopset").value_or(0) != 0 ? field(text, "tstop") : std::nullopt;
}

}  // namespace rfrk::detail
