#include "support/modules.hpp"

#include <sunlinsol/sunlinsol_pcg.h>
#include <sunlinsol/sunlinsol_spgmr.h>

#include <algorithm>

#if RFRK_SUNDIALS_SINCE(7, 1)
#include <arkode/arkode_sprkstep.h>
#endif
#if RFRK_HAVE_SUNSTEPPER
#include <arkode/arkode_forcingstep.h>
#include <arkode/arkode_lsrkstep.h>
#include <arkode/arkode_splittingstep.h>
#endif

// Before 7.1, ERKStep's calls that only forward to shared code serve every module.
#define SHARED(call) RFRK_ARKODE(ERKStep, call)
#define OF_MODULE(call, ...)                                          \
  (std::array{RFRK_ARKODE(ERKStep, call), RFRK_ARKODE(ARKStep, call), \
              RFRK_ARKODE(MRIStep, call)}[column_of(module_.kind)](__VA_ARGS__))

namespace problems {
namespace {

using Kind = ModuleKind;

int column_of(Kind kind) { return kind == Kind::erk ? 0 : kind == Kind::mri ? 2 : 1; }

DrivenSound& problem_of(void* self) {
  auto& problem = *static_cast<DrivenSound*>(self);
  ++problem.calls;
  return problem;
}

/// The drive pushes v where u is large at first.
real push(const DrivenSound& problem, real t, Index cell) {
  return problem.drive * std::cos(2 * t) *
         std::sin(static_cast<real>(problem.partition().first() + cell));
}

int fast(real t, N_Vector y, N_Vector f, void* self) {
  return SoundAndBurgers::fast(t, y, f, &problem_of(self));
}

int slow(real t, N_Vector y, N_Vector f, void* self) {
  DrivenSound& problem = problem_of(self);
  SoundAndBurgers::slow(t, y, f, self);
  const Index n = problem.size() / 2;
  for (Index i = 0; i < 2 * n; ++i) data(f)[i] -= problem.damping * data(y)[i];
  for (Index i = 0; i < n; ++i) data(f)[n + i] += push(problem, t, i);
  return 0;
}

int whole(real t, N_Vector y, N_Vector f, void* self) {
  DrivenSound& problem = problem_of(self);
  problem.slope(t, data(y), data(f));
  const Index n = problem.size() / 2;
  for (Index i = 0; i < 2 * n; ++i) data(f)[i] -= problem.damping * data(y)[i];
  for (Index i = 0; i < n; ++i) data(f)[n + i] += push(problem, t, i);
  return 0;
}

/// The sound's slope of u (field 0) or of v, and zero for the other.
template <int Field>
int sound_of(real t, N_Vector y, N_Vector f, void* self) {
  fast(t, y, f, self);
  const auto& problem = *static_cast<DrivenSound*>(self);
  const Index n = problem.size() / 2;
  std::fill_n(data(f) + (1 - Field) * n, n, real(0));
  for (Index i = 0; i < Field * n; ++i) data(f)[n + i] += push(problem, t, i);
  return 0;
}

int times_mass(N_Vector v, N_Vector product, real /*t*/, void* self) {
  const auto& problem = *static_cast<DrivenSound*>(self);
  for (Index i = 0; i < problem.size(); ++i) data(product)[i] = problem.weight(i) * data(v)[i];
  return 0;
}

std::pair<ARKRhsFn, ARKRhsFn> halves_of(const ModuleCase& module) {
  if (module.kind == Kind::ark_imex) return {slow, fast};
  if (module.kind == Kind::ark_implicit) return {nullptr, whole};
  if (module.kind != Kind::mri) return {whole, nullptr};
  const bool implicit = module.name == "MRIStepImplicit";
  return {implicit ? nullptr : slow, implicit ? slow : nullptr};
}

}  // namespace

real DrivenSound::weight(Index i) const {
  return has_mass && (partition().first() + i % partition().count()) % 2 == 0 ? real(1.5) : 1;
}

int DrivenSound::rate(real t, N_Vector y, real* rate, void* self) {
  const auto& problem = *static_cast<DrivenSound*>(self);
  const Index n = problem.size() / 2;
  long double sum = 0;
  for (Index i = 0; i < 2 * n; ++i) sum -= problem.damping * data(y)[i] * data(y)[i];
  for (Index i = 0; i < n; ++i) sum += push(problem, t, i) * data(y)[n + i];
  *rate = 2 * static_cast<real>(problem.partition().sum(sum));
  return 0;
}

bool ModuleCase::adapts() const {
  if (kind == Kind::mri) return rfrk::compat::kMriStepAdapts;
  return kind != Kind::sprk && kind != Kind::splitting && kind != Kind::forcing;
}

const std::vector<ModuleCase>& module_cases() {
  static const std::vector<ModuleCase> cases = {
    {"ERKStep", Kind::erk, 3},
    {"ERKStepOfOrder5", Kind::erk, 5},
    {"ARKStepExplicit", Kind::ark_explicit, 4},
    {"ARKStepImplicit", Kind::ark_implicit, 4},
    {"ARKStepImex", Kind::ark_imex, 3},
    {"ARKStepExplicitWithMass", Kind::ark_explicit, 3, true},
    {"ARKStepImplicitWithMass", Kind::ark_implicit, 2, true},
    {"ARKStepImexWithMass", Kind::ark_imex, 4, true},
    {"MRIStep", Kind::mri, 3, false, false, "ARKODE_MRI_GARK_ERK33a"},
    {"MRIStepOnRFRKStep", Kind::mri, 4, false, true, "ARKODE_MRI_GARK_ERK45a"},
    {"MRIStepImplicit", Kind::mri, 3, false, true, "ARKODE_MRI_GARK_ESDIRK34a"},
#if RFRK_SUNDIALS_SINCE(7, 1)
    {"SPRKStep", Kind::sprk, 2},
#endif
#if RFRK_HAVE_SUNSTEPPER
    {"MRIStepMerk", Kind::mri, 3, false, false, "ARKODE_MERK32"},
    {"MRIStepSr", Kind::mri, 3, false, true, "ARKODE_IMEX_MRI_SR32"},
    {"LSRKStepSsp", Kind::lsrk_ssp, 3},
    {"LSRKStepRkc", Kind::lsrk_rkc, 2},
    {"SplittingStep", Kind::splitting, 2},
    {"ForcingStep", Kind::forcing, 1},
    {"ForcingStepOnRFRKStep", Kind::forcing, 1, false, true},
#endif
  };
  return cases;
}

const ModuleCase& module_case(const std::string& name) {
  const auto& cases = module_cases();
  return cases.at(std::find_if(cases.begin(), cases.end(),
                               [&](const ModuleCase& c) { return c.name == name; }) -
                  cases.begin());
}

ModuleRun::ModuleRun(const ModuleCase& module, DrivenSound& problem, real h)
    : module_(module), problem_(problem), y(problem.state(context_)) {
  problem.has_mass = module.mass;
  if (module.kind == Kind::erk) {
    mem = own(ErkStep(ERKStepCreate(whole, 0, y, context_)));
    check(SHARED(SetOrder)(mem, module.order));
  } else if (module.kind <= Kind::ark_imex) {
    create_ark_step();
  } else if (module.kind == Kind::mri) {
    create_mri_step(h);
  } else {
    create_later_module(h);
  }
  check(OF_MODULE(SetUserData, mem, &problem));
  check(SHARED(SetMaxNumSteps)(mem, -1));
  // With a fixed step, these are for the implicit solves.
  check(h != 0 ? SHARED(SStolerances)(mem, 1e-12, 1e-13) : SHARED(SStolerances)(mem, 1e-5, 1e-7));
  if (h != 0 || module.kind == Kind::mri) check(SHARED(SetFixedStep)(mem, h));
}

void ModuleRun::set_solver() {
  SUNLinearSolver solver = solvers_.emplace_back(SUNLinSol_SPGMR(y, SUN_PREC_NONE, 24, context_));
  const int which = module_.kind == Kind::mri ? 1 : 0;
  check(std::array{RFRK_ARKODE(ARKStep, SetLinearSolver),
                   RFRK_ARKODE(MRIStep, SetLinearSolver)}[which](mem, solver, nullptr));
  check(std::array{RFRK_ARKODE(ARKStep, SetMaxNonlinIters),
                   RFRK_ARKODE(MRIStep, SetMaxNonlinIters)}[which](mem, 30));
}

void ModuleRun::create_ark_step() {
  const auto [explicit_part, implicit_part] = halves_of(module_);
  mem = own(ArkStep(ARKStepCreate(explicit_part, implicit_part, 0, y, context_)));
  check(RFRK_ARKODE(ARKStep, SetOrder)(mem, module_.order));
  if (implicit_part != nullptr) set_solver();
  if (!module_.mass) return;
  SUNLinearSolver solver = solvers_.emplace_back(SUNLinSol_PCG(y, SUN_PREC_NONE, 5, context_));
  check(RFRK_ARKODE(ARKStep, SetMassLinearSolver)(mem, solver, nullptr, SUNFALSE));
  check(RFRK_ARKODE(ARKStep, SetMassTimes)(mem, nullptr, times_mass, &problem_));
  check(RFRK_ARKODE(ARKStep, SetMassEpsLin)(mem, 1e-6));
}

/// An integrator for part of the problem, accurate enough not to matter.
void* ModuleRun::create_part(ARKRhsFn f, real h) {
  const real step = h != 0 ? h / 4 : 0.01;
  if (module_.rfrk_inside) {
    void* part = own(RfrkStep(RFRKStepCreate(f, 0, y, context_)));
    check(RFRKStepSetUserData(part, &problem_));
    check(RFRKStepSetOrder(part, 5));
    check(RFRKStepSetFixedStep(part, step));
    return part;
  }
  void* part = own(ArkStep(ARKStepCreate(f, nullptr, 0, y, context_)));
  check(RFRK_ARKODE(ARKStep, SetUserData)(part, &problem_));
  check(RFRK_ARKODE(ARKStep, SetFixedStep)(part, step));
  return part;
}

void ModuleRun::create_mri_step(real h) {
  inner = create_part(fast, h);
  MRIStepInnerStepper stepper = nullptr;
  check(module_.rfrk_inside ? RFRKStepCreateMRIStepInnerStepper(inner, &stepper)
                            : rfrk::compat::create_inner_stepper(inner, &stepper));
  own(InnerStepper(stepper));
  const auto [explicit_part, implicit_part] = halves_of(module_);
  mem = own(MriStep(MRIStepCreate(explicit_part, implicit_part, 0, y, stepper, context_)));
  check(MRIStepSetCoupling(mem, Owned<MRIStepCoupling, MRIStepCoupling_Free>(
                                    MRIStepCoupling_LoadTableByName(module_.coupling))));
  if (implicit_part != nullptr) set_solver();
}

void ModuleRun::create_later_module([[maybe_unused]] real h) {
#if RFRK_SUNDIALS_SINCE(7, 1)
  if (module_.kind == Kind::sprk) {
    mem = own(ErkStep(SPRKStepCreate(sound_of<1>, sound_of<0>, 0, y, context_)));
    check(ARKodeSetOrder(mem, module_.order));
    return;
  }
#endif
#if RFRK_HAVE_SUNSTEPPER
  if (module_.kind == Kind::lsrk_ssp) {
    mem = own(ErkStep(LSRKStepCreateSSP(whole, 0, y, context_)));
    check(LSRKStepSetSSPMethod(mem, ARKODE_LSRK_SSP_S_3));
    check(LSRKStepSetNumSSPStages(mem, 4));
    return;
  }
  if (module_.kind == Kind::lsrk_rkc) {
    mem = own(ErkStep(LSRKStepCreateSTS(whole, 0, y, context_)));
    check(LSRKStepSetDomEigFn(
        mem, [](real, N_Vector, N_Vector, real* along, real* across, void*, N_Vector, N_Vector,
                N_Vector) { return *along = -10, *across = 0, 0; }));
    return;
  }
  for (const ARKRhsFn f : {slow, fast}) {
    inner = create_part(f, h);
    SUNStepper part = nullptr;
    check((module_.rfrk_inside ? RFRKStepCreateSUNStepper : ARKodeCreateSUNStepper)(inner, &part));
    own(Owned<SUNStepper, free_by_address<SUNStepper, SUNStepper_Destroy>>(part));
    parts_.push_back(part);
  }
  std::array<SUNStepper, 2> parts = {SUNStepper(parts_[0]), SUNStepper(parts_[1])};
  if (module_.kind == Kind::forcing) {
    mem = own(ErkStep(ForcingStepCreate(parts[0], parts[1], 0, y, context_)));
    return;
  }
  inner = nullptr;
  mem = own(ErkStep(SplittingStepCreate(parts.data(), 2, 0, y, context_)));
  check(ARKodeSetOrder(mem, module_.order));
#endif
}

RFRK ModuleRun::attach(bool gives_state, bool gives_inner) {
  RFRK attached = nullptr;
  check(RFRKAttach(mem, t, gives_state ? N_Vector{y} : nullptr, &attached), "RFRKAttach");
  rf = Hook(attached);
  if (inner != nullptr && gives_inner) check(RFRKSetInnerIntegrator(rf, inner));
  if (module_.mass) check(RFRKSetWeights(rf, problem_.weights(y)));
  return rf;
}

int ModuleRun::evolve(real tout, int task) { return SHARED(Evolve)(mem, tout, y, &t, task); }

int ModuleRun::step(long count) {
  int flag = 0;
  for (long n = 0; n < count && flag >= 0; ++n) flag = evolve(t + 1, ARK_ONE_STEP);
  return flag;
}

int ModuleRun::stop_at(real tout) {
  check(SHARED(SetStopTime)(mem, tout));
  return evolve(tout);
}

int ModuleRun::reset(real time) { return OF_MODULE(Reset, mem, t = time, y); }

int ModuleRun::reinit(real time) {
  t = time;
  const auto [explicit_part, implicit_part] = halves_of(module_);
  if (module_.kind == Kind::erk) return ERKStepReInit(mem, whole, t, y);
  if (module_.kind <= Kind::ark_imex) return ARKStepReInit(mem, explicit_part, implicit_part, t, y);
  if (module_.kind == Kind::mri) {
    check(module_.rfrk_inside ? RFRKStepReInit(inner, fast, t, y)
                              : ARKStepReInit(inner, fast, nullptr, t, y));
    return MRIStepReInit(mem, explicit_part, implicit_part, t, y);
  }
#if RFRK_SUNDIALS_SINCE(7, 1)
  if (module_.kind == Kind::sprk) {
#if !RFRK_SUNDIALS_SINCE(7, 4)
    // In 7.1 it crashes unless compensated sums have once been on.
    for (const int on : {SUNTRUE, SUNFALSE}) check(SPRKStepSetUseCompensatedSums(mem, on));
#endif
    return SPRKStepReInit(mem, sound_of<1>, sound_of<0>, t, y);
  }
#endif
#if RFRK_HAVE_SUNSTEPPER
  if (module_.kind == Kind::lsrk_ssp) return LSRKStepReInitSSP(mem, whole, t, y);
  if (module_.kind == Kind::lsrk_rkc) return LSRKStepReInitSTS(mem, whole, t, y);
  std::array<SUNStepper, 2> parts = {SUNStepper(parts_[0]), SUNStepper(parts_[1])};
  if (module_.kind == Kind::forcing) return ForcingStepReInit(mem, parts[0], parts[1], t, y);
  return SplittingStepReInit(mem, parts.data(), 2, t, y);
#else
  return ARK_ILL_INPUT;
#endif
}

int ModuleRun::resize() const {
  if (inner != nullptr) {
    check((module_.rfrk_inside ? RFRKStepResize : RFRK_ARKODE(ARKStep, Resize))(inner, y, 1, t,
                                                                                nullptr, nullptr));
  }
#if !RFRK_SUNDIALS_SINCE(7, 1)
  if (module_.kind == Kind::mri) return MRIStepResize(mem, y, t, nullptr, nullptr);
#endif
  const std::array resizes = {RFRK_ARKODE(ARKStep, Resize), SHARED(Resize)};
  return resizes[module_.kind == Kind::erk ? 1 : 0](mem, y, 1, t, nullptr, nullptr);
}

}  // namespace problems
