// A mass matrix: inside ARKStep under the step hook, and folded into the right-hand side.
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>

#include "support/checks.hpp"

namespace problems {
namespace {

using Matrix = Owned<SUNMatrix, SUNMatDestroy>;

/// Advection with linear elements on an uneven periodic mesh: M u' = -C u, with C skew.
class MassMatrix : public testing::Test {
 protected:
  static constexpr int kNodes = 24;

  MassMatrix() {
    SUNMatrix m = mass;
    for (int i = 0; i < kNodes; ++i) {
      const int j = (i + 1) % kNodes;
      const real width = (1 + std::sin(2 * kPi * i / kNodes) / 2) / kNodes;
      SM_ELEMENT_D(m, i, i) += width / 3;
      SM_ELEMENT_D(m, j, j) += width / 3;
      SM_ELEMENT_D(m, i, j) = SM_ELEMENT_D(m, j, i) = width / 6;
    }
    SUNMatCopy(mass, factors);
    check(SUNLinSolSetup(solver, factors));
  }

  static int rhs(real /*t*/, N_Vector y, N_Vector f, void* /*fixture*/) {
    for (int i = 0; i < kNodes; ++i) {
      data(f)[i] = (data(y)[(i + kNodes - 1) % kNodes] - data(y)[(i + 1) % kNodes]) / 2;
    }
    return 0;
  }

  static int folded_rhs(real t, N_Vector y, N_Vector f, void* fixture) {
    auto& self = *static_cast<MassMatrix*>(fixture);
    rhs(t, y, f, fixture);
    return SUNLinSolSolve(self.solver, self.factors, f, f, 0);
  }

  static int mass_product(N_Vector x, N_Vector y, real* result, void* fixture) {
    auto& self = *static_cast<MassMatrix*>(fixture);
    const int flag = SUNMatMatvec(self.mass, y, self.work);
    *result = N_VDotProd(x, self.work);
    return flag;
  }

  int give_arkstep_the_mass_matrix(void* mem) {
    check(RFRK_ARKODE(ARKStep, SetMassLinearSolver)(mem, solver, factors, SUNFALSE));
    return RFRK_ARKODE(ARKStep, SetMassFn)(
        mem, [](real, SUNMatrix m, void* fixture, N_Vector, N_Vector, N_Vector) {
          return SUNMatCopy(static_cast<MassMatrix*>(fixture)->mass, m);
        });
  }

  Vector pulse() { return Burgers(kNodes).state(context); }

  Context context;
  Vector work = pulse();
  Matrix mass{SUNDenseMatrix(kNodes, kNodes, context)};
  Matrix factors{SUNDenseMatrix(kNodes, kNodes, context)};
  LinearSolver solver{SUNLinSol_Dense(work, factors, context)};
};

TEST_F(MassMatrix, FoldedIntoTheRightHandSideItsEnergyIsConserved) {
  const auto drift = [&](RFRKMethod method) {
    Integrator run(folded_rhs, this, pulse(), context, {FrontEnd::ark_hook, kRk4, 0.02, method});
    EXPECT_EQ(RFRKSetDotProdFn(run.rf(), mass_product, this), 0);
    return largest_drift(run, 200, [&] {
      real energy = 0;
      mass_product(run.y(), run.y(), &energy, this);
      return energy;
    });
  };
  EXPECT_LE(drift(RFRK_RELAXATION_FREE), 1e-13);
  EXPECT_GT(drift(RFRK_NONE), 1e-4);
}

TEST_F(MassMatrix, InsideArkStepTheStepHookConservesItsEnergy) {
  const auto drift = [&](RFRKMethod method) {
    const Vector y = pulse();
    const ArkStep mem(ARKStepCreate(rhs, nullptr, 0, y, context));
    check(RFRK_ARKODE(ARKStep, SetUserData)(mem, this));
    check(RFRK_ARKODE(ARKStep, SetFixedStep)(mem, 0.01));
    check(give_arkstep_the_mass_matrix(mem));
    RFRK rf = nullptr;
    check(RFRKAttach(mem, 0, y, &rf));
    const Hook hook(rf);
    check(RFRKSetDotProdFn(rf, mass_product, this));
    check(RFRKSetMethod(rf, method));
    real t = 0;
    real before = 0;
    real after = 0;
    mass_product(y, y, &before, this);
    check(RFRKEvolve(rf, 2.005, y, &t, ARK_NORMAL));
    mass_product(y, y, &after, this);
    return std::abs(relative_change(after, before));
  };
  EXPECT_LE(drift(RFRK_RELAXATION_FREE), 1e-13);
  EXPECT_GT(drift(RFRK_NONE), 1e-6);
}

TEST_F(MassMatrix, SetBeforeAttachingItIsRefused) {
  const ArkStep mem(ARKStepCreate(folded_rhs, nullptr, 0, work, context));
  ASSERT_EQ(give_arkstep_the_mass_matrix(mem), 0);
  RFRK rf = nullptr;
  EXPECT_TRUE(
      refused(RFRKAttachARKStep(mem, folded_rhs, 0, work, &rf), ARK_ILL_INPUT, "mass matrix"));
}

TEST_F(MassMatrix, SetAfterAttachingItIsRefusedBeforeTheFirstStep) {
  Integrator run(folded_rhs, this, pulse(), context, {FrontEnd::ark_hook, kRk4, 0.02});
  ASSERT_EQ(give_arkstep_the_mass_matrix(run.memory()), 0);
  EXPECT_TRUE(failed(run.step(), run.rf(), ARK_ILL_INPUT, "RFRKSetDotProdFn"));
  EXPECT_EQ(run.steps(), 0);
}

}  // namespace
}  // namespace problems
