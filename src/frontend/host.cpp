#include "frontend/host.hpp"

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

const Module erk_step = {"ERKStep", ERKStepReInit, RFRK_SHARED_CALLS(ERKStep),
                         RFRK_ARKODE(ERKStep, GetCurrentStep), erk_table};
const Module ark_step = {"ARKStep", ark_reinit, RFRK_SHARED_CALLS(ARKStep),
                         RFRK_ARKODE(ARKStep, GetCurrentStep), ark_table};
const Module mri_step = {"MRIStep", mri_reinit, RFRK_SHARED_CALLS(MRIStep), nullptr, nullptr};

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
  const std::string name = module_.name;
  const std::string text =
      printed_by([&](std::FILE* file) { module_.write_parameters(memory_, file); });
  const auto says = [&](const std::string& words) { return text.find(words) != std::string::npos; };
  // An ERKStep's order is never 0. Before 7.1 that is all that gives another module away.
  const bool foreign = compat::kNamesItsModule ? !says(name + " time step module")
                                               : &module_ == &erk_step && says("Method order 0\n");
  if (foreign) {
    fail(ARK_ILL_INPUT, "arkode_mem does not come from %sCreate; use the attach call of its module",
         module_.name);
  }
  if (says("  ImEx ") || says("  Implicit integrator") || says("  Implicit slow")) {
    fail_implicit(module_.name);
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
