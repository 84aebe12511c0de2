#include "problems/multirate.hpp"

#include <sunlinsol/sunlinsol_spgmr.h>

#include <algorithm>
#include <array>

namespace problems {

void SoundAndBurgers::initial(real* u) const {
  Burgers::initial(u);
  std::fill_n(u + partition().count(), partition().count(), real(0));
}

void SoundAndBurgers::slow_slope(real t, const real* u, real* f) {
  Burgers::slope(t, u, f);
  std::fill_n(f + partition().count(), partition().count(), real(0));
}

void SoundAndBurgers::add_fast_slope(const real* u, real* f) const {
  const Index n = partition().count();
  if (n == 0) return;
  const std::array<real, 2> first = {u[0], u[n]};
  const std::array<real, 2> last = {u[n - 1], u[2 * n - 1]};
  std::array<real, 2> before{};
  std::array<real, 2> after{};
  partition().exchange(first.data(), last.data(), before.data(), after.data(), 2);
  for (Index field = 0; field < 2; ++field) {
    const real* q = u + field * n;
    for (Index i = 0; i < n; ++i) {
      const real left = i > 0 ? q[i - 1] : before[field];
      const real right = i + 1 < n ? q[i + 1] : after[field];
      f[(1 - field) * n + i] += speed_ * (left - right) / (2 * dx());
    }
  }
}

void SoundAndBurgers::slope(real t, const real* u, real* f) {
  slow_slope(t, u, f);
  add_fast_slope(u, f);
}

int SoundAndBurgers::slow(real t, N_Vector y, N_Vector f, void* self) {
  static_cast<SoundAndBurgers*>(self)->slow_slope(t, data(y), data(f));
  return 0;
}

int SoundAndBurgers::fast(real /*t*/, N_Vector y, N_Vector f, void* self) {
  N_VConst(0, f);
  static_cast<SoundAndBurgers*>(self)->add_fast_slope(data(y), data(f));
  return 0;
}

Multirate::Multirate(const Setup& setup, N_Vector y, SUNContext context) {
  MRIStepInnerStepper stepper = nullptr;
  if (setup.inner == Inner::rfrk) {
    rfrk_fast = RfrkStep(RFRKStepCreate(setup.fast, 0, y, context));
    check(RFRKStepSetUserData(rfrk_fast, setup.user_data));
    check(RFRKStepSetFixedStep(rfrk_fast, setup.fast_step));
    check(RFRKStepCreateMRIStepInnerStepper(rfrk_fast, &stepper));
  } else {
    arkode_fast = ArkStep(ARKStepCreate(setup.fast, nullptr, 0, y, context));
    check(ARKStepSetTables(arkode_fast, 4, 0, nullptr, Table(RFRKLoadTable("RFRK_RK_4_4"))));
    check(RFRK_ARKODE(ARKStep, SetUserData)(arkode_fast, setup.user_data));
    check(RFRK_ARKODE(ARKStep, SetFixedStep)(arkode_fast, setup.fast_step));
    check(rfrk::compat::create_inner_stepper(arkode_fast, &stepper));
  }
  inner = InnerStepper(stepper);

  slow = MriStep(MRIStepCreate(setup.slow_explicit, setup.slow_implicit, 0, y, inner, context));
  check(MRIStepSetCoupling(
      slow, Owned<MRIStepCoupling, MRIStepCoupling_Free>(MRIStepCoupling_LoadTable(setup.table))));
  check(RFRK_ARKODE(MRIStep, SetUserData)(slow, setup.user_data));
  check(RFRK_ARKODE(MRIStep, SetFixedStep)(slow, setup.slow_step));
  check(RFRK_ARKODE(MRIStep, SetMaxNumSteps)(slow, -1));
  if (setup.slow_implicit != nullptr) {
    solver = LinearSolver(SUNLinSol_SPGMR(y, SUN_PREC_NONE, 20, context));
    check(RFRK_ARKODE(MRIStep, SetLinearSolver)(slow, solver, nullptr));
    check(RFRK_ARKODE(MRIStep, SStolerances)(slow, 1000 * SUN_UNIT_ROUNDOFF,
                                             100 * SUN_UNIT_ROUNDOFF));
    check(RFRK_ARKODE(MRIStep, SetMaxNonlinIters)(slow, 30));
  }
  if (!setup.hooked) return;
  RFRK rf = nullptr;
  check(RFRKAttachMRIStep(slow, setup.slow_explicit, rfrk_fast, 0, y, &rf), "RFRKAttachMRIStep");
  hook = Hook(rf);
}

int Multirate::advance_to(real tout, N_Vector y) {
  check(RFRK_ARKODE(MRIStep, SetStopTime)(slow, tout));
  return RFRK_ARKODE(MRIStep, Evolve)(slow, tout, y, &t, ARK_NORMAL);
}

}  // namespace problems
