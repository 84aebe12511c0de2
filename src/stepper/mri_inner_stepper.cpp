// RFRKStep as the fast integrator of an MRIStep.
#include <memory>
#include <new>

#include "stepper/inner_steppers.hpp"

namespace rfrk::detail {
namespace {

// Every failure is negative: MRIStep 6.4 takes a positive flag for a success.
template <class Body>
int with_stepper(MRIStepInnerStepper inner, Body body) {
  void* content = nullptr;
  if (MRIStepInnerStepper_GetContent(inner, &content) != 0) return ARK_MEM_NULL;
  Stepper& stepper = *static_cast<Stepper*>(content);
  const int flag = guarded(stepper.log(), "RFRKStep inside MRIStep", [&] {
    body(stepper);
    return ARK_SUCCESS;
  });
  stepper.set_forcing({});
  if (flag != ARK_SUCCESS && stepper.outer_hook() != nullptr) {
    stepper.outer_hook()->interval_failed();
  }
  return flag;
}

int evolve(MRIStepInnerStepper inner, real t0, real tout, N_Vector y) {
  return with_stepper(inner, [&](Stepper& stepper) {
    // y is the application's output vector, and may hold an interpolated value or nothing at all,
    // so the stepper goes on from its own state. But after a failed slow step MRIStep starts over
    // without a reset; then the times differ, and y holds the slow step's start.
    const real size = std::abs(t0) + std::abs(tout - t0);
    if (std::abs(t0 - stepper.time()) > 200 * kEps * size) stepper.take_state(t0, y);
    if (stepper.outer_hook() != nullptr) stepper.outer_hook()->before_interval(t0, y);

    Forcing forcing;
    N_Vector* vectors = nullptr;
    MRIStepInnerStepper_GetForcingData(inner, &forcing.shift, &forcing.scale, &vectors,
                                       &forcing.count);
    forcing.vectors = vectors;
    stepper.set_forcing(forcing);
    stepper.cover(tout, y);
    if (stepper.time() != tout) {
      fail(ARK_ILL_INPUT, "its stop time %g lies inside a slow step; set stop times on MRIStep",
           shown(stepper.time()));
    }
  });
}

int full_rhs(MRIStepInnerStepper inner, real t, N_Vector y, N_Vector slope, int /*mode*/) {
  return with_stepper(inner, [&](Stepper& stepper) { stepper.full_rhs(t, y, slope); });
}

int reset(MRIStepInnerStepper inner, real t, N_Vector y) {
  return with_stepper(inner, [&](Stepper& stepper) { stepper.take_state(t, y); });
}

struct FreeInnerStepper {
  void operator()(MRIStepInnerStepper inner) const { MRIStepInnerStepper_Free(&inner); }
};

}  // namespace

Refusals inner_refusals(bool forced) {
  Refusals refusals;
  refusals.relaxation = "it moves t, and an inner stepper must end at the outer integrator's times";
  if (forced) {
    refusals.pinning = refusals.invariants =
        "the outer integrator's forcing changes what it would hold constant; RFRKAttachMRIStep "
        "holds the energy of a whole multirate step";
  }
  return refusals;
}

MRIStepInnerStepper create_mri_inner_stepper(Stepper& stepper) {
  stepper.correction().set_refusals(inner_refusals(true));
  MRIStepInnerStepper inner = nullptr;
  if (MRIStepInnerStepper_Create(stepper.context(), &inner) != 0) throw std::bad_alloc();
  std::unique_ptr<std::remove_pointer_t<MRIStepInnerStepper>, FreeInnerStepper> owned(inner);
  if (MRIStepInnerStepper_SetContent(inner, &stepper) != 0 ||
      MRIStepInnerStepper_SetEvolveFn(inner, evolve) != 0 ||
      MRIStepInnerStepper_SetFullRhsFn(inner, full_rhs) != 0 ||
      MRIStepInnerStepper_SetResetFn(inner, reset) != 0) {
    fail(ARK_INNERSTEP_ATTACH_ERR, "SUNDIALS refused the inner stepper's operations");
  }
  return owned.release();
}

}  // namespace rfrk::detail
