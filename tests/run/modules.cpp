#include "run/modules.hpp"

#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_pcg.h>
#include <sunmatrix/sunmatrix_dense.h>

#include <array>
#include <map>

#if RFRK_SUNDIALS_SINCE(6, 6)
#include <arkode/arkode_sprkstep.h>
#endif
#if RFRK_HAVE_SUNSTEPPER
#include <arkode/arkode_forcingstep.h>
#include <arkode/arkode_lsrkstep.h>
#include <arkode/arkode_splittingstep.h>
#endif

namespace subject {
namespace {

double* data(N_Vector v) { return N_VGetArrayPointer(v); }

// Only the sum of these two conserves, so a part that is overlooked shows as physics.
int drift(double /*t*/, N_Vector y, N_Vector f, void* /*model*/) {
  N_VConst(0, f);
  data(f)[0] = 2 * data(y)[2] + data(y)[3] / 2;
  data(f)[1] = data(y)[2] / 2 + data(y)[3];
  return 0;
}

int kick(double /*t*/, N_Vector y, N_Vector f, void* model) {
  N_VScale(-static_cast<Model*>(model)->damping, y, f);
  data(f)[2] -= 2 * data(y)[0] + data(y)[1] / 2;
  data(f)[3] -= data(y)[0] / 2 + data(y)[1];
  return 0;
}

int whole(double t, N_Vector y, N_Vector f, void* model) {
  drift(t, y, f, model);
  const std::array first = {data(f)[0], data(f)[1]};
  kick(t, y, f, model);
  data(f)[0] += first[0];
  data(f)[1] += first[1];
  return 0;
}

double mass_entry(sunindextype i, sunindextype j) {
  return i == j ? 1 + static_cast<double>(i) / 2 : std::abs(i - j) == 1 ? 0.25 : 0;
}

int fill_mass(double /*t*/, SUNMatrix m, void* /*model*/, N_Vector /*a*/, N_Vector /*b*/,
              N_Vector /*c*/) {
  for (sunindextype i = 0; i < kSize; ++i) {
    for (sunindextype j = 0; j < kSize; ++j) SM_ELEMENT_D(m, i, j) = mass_entry(i, j);
  }
  return 0;
}

int apply_mass(N_Vector x, N_Vector result, double /*t*/, void* /*data*/) {
  N_VConst(0, result);
  for (sunindextype i = 0; i < kSize; ++i) {
    for (sunindextype j = 0; j < kSize; ++j) data(result)[i] += mass_entry(i, j) * data(x)[j];
  }
  return 0;
}

/// Its last stage is at the step's end but is not the step's result, which 6.4 overlooks unless
/// there is a step function.
void set_classical_table(void* memory) {
  std::array<double, 4> c = {0, 0.5, 0.5, 1};
  std::array<double, 4> b = {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6};
  std::array<double, 16> a{};
  a[4] = a[9] = 0.5;
  a[14] = 1;
  ARKodeButcherTable table =
      ARKodeButcherTable_Create(4, 4, 0, c.data(), a.data(), b.data(), nullptr);
  ERKStepSetTable(memory, table);
  ARKodeButcherTable_Free(table);
}

#if RFRK_HAVE_SUNSTEPPER
int largest_eigenvalue(double /*t*/, N_Vector /*y*/, N_Vector /*f*/, double* real,
                       double* imaginary, void* /*model*/, N_Vector /*a*/, N_Vector /*b*/,
                       N_Vector /*c*/) {
  *real = -10;
  *imaginary = 0;
  return 0;
}

void* stabilised(void* memory) {
  LSRKStepSetDomEigFn(memory, largest_eigenvalue);
  return memory;
}
#endif

}  // namespace

#define CALL(family, name)                                \
  ((family) == Family::erk   ? RFRK_ARKODE(ERKStep, name) \
   : (family) == Family::ark ? RFRK_ARKODE(ARKStep, name) \
                             : RFRK_ARKODE(MRIStep, name))

// NOLINTBEGIN(bugprone-branch-clone, misc-redundant-expression): one name from 7.1 on
void* Integrator::adopt(void* created, Family family, double step) {
  CALL(family, SetUserData)(created, &model_);
  CALL(family, SStolerances)(created, 1e-5, 1e-5);
  if (step > 0) CALL(family, SetFixedStep)(created, step);
  evolve = CALL(family, Evolve);
  printers_.emplace_back([=] {
    CALL(family, PrintAllStats)(created, stdout, SUN_OUTPUTFORMAT_TABLE);
  });
  clean_ups_.emplace_back([=]() mutable { CALL(family, Free)(&created); });
  return created;
}
// NOLINTEND(bugprone-branch-clone, misc-redundant-expression)

void* Integrator::explicit_part(ARKRhsFn f) {
  return adopt(ARKStepCreate(f, nullptr, t0_, y_, y_->sunctx), Family::ark, kStep / 2);
}

void* Integrator::implicit(ARKRhsFn fe, ARKRhsFn fi) {
  SUNMatrix matrix = SUNDenseMatrix(kSize, kSize, y_->sunctx);
  SUNLinearSolver solver = SUNLinSol_Dense(y_, matrix, y_->sunctx);
  clean_ups_.emplace_back([=] { SUNMatDestroy(matrix), SUNLinSolFree(solver); });
  void* made = adopt(ARKStepCreate(fe, fi, t0_, y_, y_->sunctx), Family::ark, 0);
  RFRK_ARKODE(ARKStep, SetLinearSolver)(made, solver, matrix);
  return made;
}

void* Integrator::with_mass(bool has_matrix, bool varies) {
  SUNMatrix matrix = has_matrix ? SUNDenseMatrix(kSize, kSize, y_->sunctx) : nullptr;
  SUNLinearSolver solver = has_matrix ? SUNLinSol_Dense(y_, matrix, y_->sunctx)
                                      : SUNLinSol_PCG(y_, SUN_PREC_NONE, kSize, y_->sunctx);
  clean_ups_.emplace_back([=] { SUNMatDestroy(matrix), SUNLinSolFree(solver); });
  void* made = adopt(ARKStepCreate(whole, nullptr, t0_, y_, y_->sunctx), Family::ark, 0);
  RFRK_ARKODE(ARKStep, SetMassLinearSolver)(made, solver, matrix, varies ? 1 : 0);
  if (has_matrix) {
    RFRK_ARKODE(ARKStep, SetMassFn)(made, fill_mass);
  } else {
    RFRK_ARKODE(ARKStep, SetMassTimes)(made, nullptr, apply_mass, nullptr);
  }
  has_mass_ = true;
  return made;
}

void* Integrator::multirate(bool own_stepper) {
  MRIStepInnerStepper stepper = nullptr;
  if (own_stepper) {  // the fast part is nothing, so it only adds the forcing's mean
    MRIStepInnerStepper_Create(y_->sunctx, &stepper);
    MRIStepInnerStepper_SetEvolveFn(
        stepper, [](MRIStepInnerStepper self, double from, double to, N_Vector y) {
          double shift = 0;
          double scale = 0;
          N_Vector* forcing = nullptr;
          int count = 0;
          MRIStepInnerStepper_GetForcingData(self, &shift, &scale, &forcing, &count);
          for (int i = 0; i < count; ++i) N_VLinearSum(1, y, (to - from) / (i + 1), forcing[i], y);
          return 0;
        });
    MRIStepInnerStepper_SetFullRhsFn(stepper,
                                     [](MRIStepInnerStepper, double, N_Vector, N_Vector f, int) {
                                       N_VConst(0, f);
                                       return 0;
                                     });
  } else {
    rfrk::compat::create_inner_stepper(explicit_part(drift), &stepper);
  }
  clean_ups_.emplace_back([=]() mutable { MRIStepInnerStepper_Free(&stepper); });
  void* made =
      adopt(MRIStepCreate(own_stepper ? whole : kick, nullptr, t0_, y_, stepper, y_->sunctx),
            Family::mri);
  RFRK_ARKODE(MRIStep, SetInterpolantType)(made, ARK_INTERP_LAGRANGE);
  return made;
}

#if RFRK_HAVE_SUNSTEPPER
void* Integrator::partitioned(bool forcing) {
  std::array<SUNStepper, 2> parts{};
  ARKodeCreateSUNStepper(explicit_part(kick), parts.data());
  ARKodeCreateSUNStepper(explicit_part(drift), &parts[1]);
  clean_ups_.emplace_back([=]() mutable {
    for (SUNStepper& part : parts) SUNStepper_Destroy(&part);
  });
  return adopt(forcing ? ForcingStepCreate(parts[0], parts[1], t0_, y_, y_->sunctx)
                       : SplittingStepCreate(parts.data(), 2, t0_, y_, y_->sunctx),
               Family::erk, kStep / 16);
}
#endif

Integrator::Integrator(const std::string& module, Model& model, double t0, N_Vector y)
    : model_(model), t0_(t0), y_(y) {
  SUNContext context = y->sunctx;
  std::map<std::string, std::function<void*()>> makers;
  makers["erk"] = [&] {
    void* made = adopt(ERKStepCreate(whole, t0, y, context), Family::erk);
    set_classical_table(made);
    return made;
  };
  makers["adaptive"] = [&] {
    void* made = adopt(ERKStepCreate(whole, t0, y, context), Family::erk, 0);
    ERKStepSetTableNum(made, ARKODE_BOGACKI_SHAMPINE_4_2_3);
    return made;
  };
  makers["implicit"] = [&] { return implicit(nullptr, whole); };
  makers["imex"] = [&] { return implicit(drift, kick); };
  makers["mass"] = [&] { return with_mass(true, false); };
  makers["matrix_free_mass"] = [&] { return with_mass(false, false); };
  makers["varying_mass"] = [&] { return with_mass(true, true); };
  makers["multirate"] = [&] { return multirate(false); };
  makers["own_inner_stepper"] = [&] { return multirate(true); };
#if RFRK_SUNDIALS_SINCE(7, 1)
  makers["symplectic"] = [&] { return adopt(SPRKStepCreate(kick, drift, t0, y, context), {}); };
#endif
#if RFRK_HAVE_SUNSTEPPER
  makers["ssp"] = [&] { return adopt(LSRKStepCreateSSP(whole, t0, y, context), {}); };
  makers["sts"] = [&] {
    return stabilised(adopt(LSRKStepCreateSTS(whole, t0, y, context), {}, kStep / 4));
  };
  makers["splitting"] = [&] { return partitioned(false); };
  makers["forcing"] = [&] { return partitioned(true); };
#endif
#if RFRK_SUNDIALS_SINCE(7, 9)
  makers["ext_sts"] = [&] {
    void* made = adopt(MRIStepCreateExtSTS(drift, kick, nullptr, t0, y, context), {}, kStep / 4);
    void* inner = nullptr;
    MRIStepGetSTS(made, &inner);
    stabilised(inner);
    return made;
  };
#endif
  memory = makers.at(module)();
}

Integrator::~Integrator() {
  for (auto next = clean_ups_.rbegin(); next != clean_ups_.rend(); ++next) (*next)();
}

double Integrator::energy(N_Vector y) const {
  double sum = 0;
  for (sunindextype i = 0; i < kSize; ++i) {
    for (sunindextype j = 0; j < kSize; ++j) {
      sum += data(y)[i] * (has_mass_ ? mass_entry(i, j) : i == j ? 1 : 0) * data(y)[j];
    }
  }
  return sum;
}

void Integrator::print_statistics() const {
  for (const auto& print : printers_) print();
}

}  // namespace subject
