#include "problems/banded.hpp"

#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunmatrix/sunmatrix_band.h>

#include <algorithm>
#include <vector>

#define ARK(call) RFRK_ARKODE(ARKStep, call)

namespace problems {
namespace {

using Product = void (BandedProblem::*)(const real*, real*) const;

/// Reads a band matrix off its products with combs, whose teeth are too far apart to share a row.
void fill(SUNMatrix matrix, const BandedProblem& problem, Product apply) {
  const Index n = problem.size();
  const Index band = SUNBandMatrix_LowerBandwidth(matrix);
  const Index spacing = 2 * band + 1;
  std::vector<real> comb(n);
  std::vector<real> product(n);
  for (Index first = 0; first < spacing; ++first) {
    for (Index j = 0; j < n; ++j) comb[j] = j % spacing == first ? 1 : 0;
    (problem.*apply)(comb.data(), product.data());
    for (Index j = first; j < n; j += spacing) {
      real* diagonal = SUNBandMatrix_Column(matrix, j);
      for (Index i = std::max<Index>(j - band, 0); i <= std::min(j + band, n - 1); ++i) {
        diagonal[i - j] = product[i];
      }
    }
  }
}

BandedRun& run_of(void* user_data) { return *static_cast<BandedRun*>(user_data); }

}  // namespace

BandedRun::BandedRun(BandedProblem& problem, const Setup& setup)
    : problem_(problem), setup_(setup), y_(problem.state(context_)) {
  check(N_VEnableFusedOps_Serial(y_, setup.fused ? SUNTRUE : SUNFALSE));
  output_ = Vector(N_VClone(y_));
  product_ = Vector(N_VClone(y_));
  const ARKRhsFn mild = [](real t, N_Vector y, N_Vector f, void* self) {
    return Problem::rhs(t, y, f, &run_of(self).problem_);
  };
  const ARKRhsFn stiff = [](real, N_Vector y, N_Vector f, void* self) {
    return run_of(self).problem_.apply_stiff(data(y), data(f)), 0;
  };
  ark_ = ArkStep(ARKStepCreate(mild, problem.bands().stiff ? stiff : nullptr, 0, y_, context_));
  check(ARK(SetUserData)(ark_, this));
  check(ARK(SetOrder)(ark_, setup.order), "SetOrder");
  // The default up to 7.2. The later one is unstable at the soliton's step.
  if (setup.order == 4 && problem.bands().stiff) {
    check(ARKStepSetTableNum(ark_, ARKODE_ARK436L2SA_DIRK_6_3_4, ARKODE_ARK436L2SA_ERK_6_3_4));
  }
  check(ARK(SetFixedStep)(ark_, setup.h), "SetFixedStep");
  set_solvers();
  if (setup.correction == Correction::step_hook) attach_step_hook();
  if (setup.correction == Correction::relaxation) switch_on_relaxation();
}

void BandedRun::set_solvers() {
  if (const auto band = problem_.bands().stiff) {
    stiff_ = Matrix(SUNBandMatrix(problem_.size(), *band, *band, context_));
    stiff_solver_ = LinearSolver(SUNLinSol_Band(y_, stiff_, context_));
    check(ARK(SetLinearSolver)(ark_, stiff_solver_, stiff_), "SetLinearSolver");
    check(ARK(SetJacFn)(ark_, [](real, N_Vector, N_Vector, SUNMatrix matrix, void* self, N_Vector,
                                 N_Vector, N_Vector) {
      return fill(matrix, run_of(self).problem_, &BandedProblem::apply_stiff), 0;
    }));
    check(ARK(SetLinear)(ark_, 0));
  }
  if (const auto band = problem_.bands().mass) {
    mass_ = Matrix(SUNBandMatrix(problem_.size(), *band, *band, context_));
    mass_solver_ = LinearSolver(SUNLinSol_Band(y_, mass_, context_));
    check(ARK(SetMassLinearSolver)(ark_, mass_solver_, mass_, SUNFALSE), "SetMassLinearSolver");
    check(
        ARK(SetMassFn)(ark_, [](real, SUNMatrix matrix, void* self, N_Vector, N_Vector, N_Vector) {
          return fill(matrix, run_of(self).problem_, &BandedProblem::apply_mass), 0;
        }));
  }
}

void BandedRun::attach_step_hook() {
  RFRK rf = nullptr;
  check(RFRKAttach(ark_, 0, y_, &rf), "RFRKAttach");
  hook_ = Hook(rf);
  const RFRKDotProdFn with_mass = [](N_Vector a, N_Vector b, real* result, void* self) {
    return *result = N_VDotProd(a, run_of(self).times_mass(b)), 0;
  };
  if (problem_.bands().mass) check(RFRKSetDotProdFn(rf, with_mass, this));
  // The loss is meant, so it needs no warning.
  if (!problem_.is_conservative()) check(RFRKSetConservative(rf, 0));
  // From 7.2 on the hook asks ARKODE for the slope.
  if (RFRK_HAVE_SUNSTEPPER == 0) give_whole_slope();
}

void BandedRun::give_whole_slope() {
  if (const auto band = problem_.bands().mass) {
    mass_factors_ = Matrix(SUNBandMatrix(problem_.size(), *band, *band, context_));
    slope_solver_ = LinearSolver(SUNLinSol_Band(y_, mass_factors_, context_));
    fill(mass_factors_, problem_, &BandedProblem::apply_mass);
    check(SUNLinSolSetup(slope_solver_, mass_factors_), "SUNLinSolSetup");
  }
  check(RFRKSetRhsFn(hook_, [](real t, N_Vector y, N_Vector f, void* self) {
    return run_of(self).whole_slope(t, y, f);
  }));
}

/// u' itself: both parts of the right-hand side, and the solve with M.
int BandedRun::whole_slope(real t, N_Vector u, N_Vector f) {
  problem_.evaluate(t, data(u), data(f));
  if (problem_.bands().stiff) {
    problem_.apply_stiff(data(u), data(product_));
    N_VLinearSum(1, f, 1, product_, f);
  }
  return problem_.bands().mass ? SUNLinSolSolve(slope_solver_, mass_factors_, f, f, 0) : 0;
}

void BandedRun::switch_on_relaxation() {
#if RFRK_HAVE_ARKODE_RELAXATION
  const ARKRelaxFn value = [](N_Vector y, real* result, void* self) {
    return *result = N_VDotProd(y, run_of(self).times_mass(y)), 0;
  };
  const ARKRelaxJacFn gradient = [](N_Vector y, N_Vector result, void* self) {
    return N_VScale(2, run_of(self).times_mass(y), result), 0;
  };
  check(ARK(SetRelaxFn)(ark_, value, gradient), "SetRelaxFn");
  // It is absolute, and has to clear the round-off of the sum.
  check(ARK(SetRelaxResTol)(ark_, 16 * SUN_UNIT_ROUNDOFF * static_cast<real>(energy(y_))));
  // A table that it refuses is a result here, and step() reports it.
#if RFRK_SUNDIALS_SINCE(7, 0)
  SUNContext_ClearErrHandlers(context_);
#else
  ARKStepSetErrFile(ark_, nullptr);
#endif
#else
  throw Refusal("SUNDIALS " SUNDIALS_VERSION " has no relaxation");
#endif
}

void BandedRun::step() {
  const bool first = t_ == 0;
  const int flag = ARK(Evolve)(ark_, t_ + 4 * setup_.h, y_, &t_, ARK_ONE_STEP);
  if (flag == ARK_ILL_INPUT && first && setup_.correction == Correction::relaxation) {
    throw Refusal("ARKODE's relaxation refuses the table");
  }
  check(flag, "ARKStep");
  if (first) require_order();
}

/// ARKODE takes another order in silence where it has no table of the one asked for.
void BandedRun::require_order() const {
  ARKodeButcherTable implicit_table = nullptr;
  ARKodeButcherTable explicit_table = nullptr;
  check(ARKStepGetCurrentButcherTables(ark_, &implicit_table, &explicit_table));
  if (explicit_table->q == setup_.order) return;
  throw std::runtime_error("SUNDIALS " SUNDIALS_VERSION " has no such table of order " +
                           std::to_string(setup_.order));
}

N_Vector BandedRun::at(real t) {
  if (std::abs(t - t_) <= setup_.h / 1000000) return y_;
  check(ARK(GetDky)(ark_, t, 0, output_), "GetDky");
  return output_;
}

N_Vector BandedRun::times_mass(N_Vector u) const {
  if (!problem_.bands().mass) return u;
  problem_.apply_mass(data(u), data(product_));
  return product_;
}

long double BandedRun::energy(N_Vector u) const {
  const real* left = data(u);
  const real* right = data(times_mass(u));
  long double sum = 0;
  for (Index i = 0; i < problem_.size(); ++i) sum += static_cast<long double>(left[i]) * right[i];
  return sum;
}

}  // namespace problems
