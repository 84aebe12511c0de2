#include "arkode/host.hpp"

#include "support/compat.hpp"
#include "support/error.hpp"

namespace rfrk::detail {

Host host_of_module(const Module& expected, void* memory) {
  const Host host(memory);
  if (&host.module() != &expected) {
    fail(ARK_ILL_INPUT,
         "arkode_mem does not come from %sCreate, but from %sCreate; RFRKAttach takes any module",
         expected.name, host.module().name);
  }
  return host;
}

void Host::require(int flag, const char* call) const {
  if (flag < 0) fail(flag, "%s%s failed with flag %d", module_->name, call, flag);
}

bool Host::was_set_up_early() const {
  // MRIStep's PrintMem crashes before the first step.
  if (module_->set_up == nullptr || module_->get_table == nullptr || attempts() > 0) return false;
  const Printout text = dump();
  const auto is_set = [&](const char* line) { return text.number(line).value_or(0) != 0; };
  // An Evolve that ended before its first attempt has done the set-up too, and gone on to choose h.
  const bool evolved = is_set("h0u = ") || (is_set("h = ") && !is_set("hin = "));
  return is_set("call_fullrhs = ") && !evolved;
}

void Host::reset(real t, N_Vector y) const {
  const bool repeats = was_set_up_early();
  require(module_->reset(memory_, t, y), "Reset");
  if (repeats) require(module_->set_up(memory_), "Init");
}

void Host::reinit(ARKRhsFn f, real t, N_Vector y) {
  set_up_early_ = set_up_early_ || was_set_up_early();
  require(module_->reinit(memory_, f, t, y), "ReInit");
  if (set_up_early_) require(module_->set_up(memory_), "Init");
}

void fail_implicit(const char* module) {
  fail(ARK_ILL_INPUT, "the %s has an implicit part, which this call cannot serve; use RFRKAttach",
       module);
}

Printout Host::dump() const {
  return Printout([&](FILE* file) {
    if (module_->print_memory != nullptr) module_->print_memory(memory_, file);
  });
}

void Host::check_explicit() const {
  // Before 7.1 MRIStep does not say; it gives an implicit part away only by evaluating it.
  if (module_ != &ark_step && !(module_ == &mri_step && compat::kNamesItsModule)) return;
  const Printout parameters([&](FILE* file) { module_->write_parameters(memory_, file); });
  if (parameters.has_line("  Explicit integrator") || parameters.has_line("  Explicit slow")) {
    return;
  }
  if (!parameters.has_line("  ImEx ") && !parameters.has_line("  Implicit ")) {
    fail_not_printed("Explicit integrator");
  }
  fail_implicit(module_->name);
}

bool Host::takes_super_steps() const {
  const Printout parameters([&](FILE* file) { module_->write_parameters(memory_, file); });
  return parameters.has_line("LSRKStep RK");
}

int Host::stage() const {
  return static_cast<int>(dump().number("ARKStep: istage = ").value_or(-1));
}

bool Host::has_mass_matrix() const {
  return module_ == &ark_step && dump().required("ARKStep: msolve_type = ") >= 0;
}

void Host::check_no_mass_matrix() const {
  if (!has_mass_matrix()) return;
  fail(ARK_ILL_INPUT,
       "the ARKStep has a mass matrix M, whose solves the stage hook cannot see; use RFRKAttach, "
       "and conserve u'Mu with RFRKSetDotProdFn");
}

std::optional<real> Host::state_time() const {
  if (module_->get_last_time != nullptr) return get(module_->get_last_time);
  // MRIStep's PrintMem crashes before the first step.
  return attempts() > 0 ? dump().number("tn = ") : time();
}

std::optional<real> Host::stop_time() const {
  const Printout text = dump();
  if (text.required("tstopset = ") == 0) return std::nullopt;
  return text.required("tstop = ");
}

Host::Start Host::start_of_step() const {
  constexpr real kResize = 2;
  const Printout text = dump();
  const std::optional<real> anew = text.number("initsetup = ");
  if (!anew) return Start::unknown;
  if (*anew == 0) return Start::last_step;
  return text.number("init_type = ") == kResize ? Start::resize : Start::other_call;
}

bool Host::declares_constraints() const {
  if (module_->get_constraint_failures == nullptr) return false;
  if (compat::kPrintsConstraints) return dump().number("constraintsSet = ").value_or(1) != 0;
  // Only an application with constraints has a reason to change their limit.
  constexpr real kDefaultLimit = 10;
  return dump().number("maxconstrfails = ").value_or(kDefaultLimit) != kDefaultLimit;
}

int Host::interpolant_degree() const {
  const Printout text = dump();
  if (text.has_line("interpolation = NULL")) return 0;
  // Lagrange's degree varies from step to step. Where nothing is printed, GetDky will tell.
  return static_cast<int>(text.number("arkode_interp (Hermite): degree = ").value_or(1));
}

}  // namespace rfrk::detail
