// RFRKStep as the fast integrator of an MRIStep.
#include <memory>
#include <new>

#include "stepper/inner_steppers.hpp"
#include "support/compat.hpp"

namespace rfrk::detail {
namespace {

constexpr const char* kCall = "RFRKStep inside MRIStep";
constexpr int kTryShorterStep = 1;

/// `body` returns ARK_SUCCESS or kTryShorterStep.
template <class Body>
int with_stepper(MRIStepInnerStepper inner, Body body) {
  void* content = nullptr;
  if (MRIStepInnerStepper_GetContent(inner, &content) != 0) return ARK_MEM_NULL;
  Stepper& stepper = *static_cast<Stepper*>(content);
  const int flag = guarded(stepper.log(), kCall, [&] { return body(stepper); });
  stepper.set_forcing({});
  if (flag < 0 && stepper.outer_hook() != nullptr) stepper.outer_hook()->interval_failed();
  return flag;
}

/// ARKODE's own inner stepper hands a NaN on to MRIStep's error test, which tries a shorter step.
int cover(Stepper& stepper, real tout, N_Vector y) try {
  stepper.cover(tout, y);
  if (stepper.time() != tout) {
    fail(ARK_ILL_INPUT, "its stop time %g lies inside a slow step; set stop times on MRIStep",
         shown(stepper.time()));
  }
  return ARK_SUCCESS;
} catch (const StepFailure&) {
  // An MRIStep that cannot adapt takes a positive flag for a success.
  if (!compat::kMriStepAdapts) throw;
  stepper.log().record_setback(kCall, "; an adaptive MRIStep tries a shorter step");
  return kTryShorterStep;
}

int evolve(MRIStepInnerStepper inner, real t0, real tout, N_Vector y) {
  return with_stepper(inner, [&](Stepper& stepper) {
    // y is the application's output vector, and may hold an interpolated value or nothing at all,
    // so the stepper goes on from its own state. But after a failed slow step MRIStep starts over
    // without a reset; then the times differ, and y holds the slow step's start.
    const real size = std::abs(t0) + std::abs(tout - t0);
    if (std::abs(t0 - stepper.time()) > 200 * kEps * size) stepper.take_state(t0, y);

    Forcing forcing;
    N_Vector* vectors = nullptr;
    MRIStepInnerStepper_GetForcingData(inner, &forcing.shift, &forcing.scale, &vectors,
                                       &forcing.count);
    forcing.vectors = vectors;
    stepper.set_forcing(forcing);
    if (stepper.outer_hook() != nullptr) stepper.outer_hook()->before_interval();
    return cover(stepper, tout, y);
  });
}

int full_rhs(MRIStepInnerStepper inner, real t, N_Vector y, N_Vector slope, int /*mode*/) {
  return with_stepper(inner, [&](Stepper& stepper) {
    stepper.full_rhs(t, y, slope);
    return ARK_SUCCESS;
  });
}

int reset(MRIStepInnerStepper inner, real t, N_Vector y) {
  return with_stepper(inner, [&](Stepper& stepper) {
    stepper.take_state(t, y);
    return ARK_SUCCESS;
  });
}

/// Without these operations MRIStep refuses its H-Tol controller too, but names no way out.
void explain_missing_tolerance([[maybe_unused]] MRIStepInnerStepper inner) {
#if RFRK_HAVE_SUNSTEPPER
  static constexpr auto kRefuse = [](MRIStepInnerStepper self, auto... /*ignored*/) {
    return with_stepper(self, [](Stepper& /*stepper*/) -> int {
      fail(ARK_ILL_INPUT,
           "it has a fixed step and no tolerance for an H-Tol controller to set; give MRIStep a "
           "single-rate controller, or put an adaptive ERKStep inside and use RFRKAttach");
    });
  };
  MRIStepInnerStepper_SetAccumulatedErrorResetFn(inner, kRefuse);
  MRIStepInnerStepper_SetAccumulatedErrorGetFn(inner, kRefuse);
  MRIStepInnerStepper_SetRTolFn(inner, kRefuse);
#endif
}

struct FreeInnerStepper {
  void operator()(MRIStepInnerStepper inner) const { MRIStepInnerStepper_Free(&inner); }
};

}  // namespace

void make_inner(Stepper& stepper, bool forced) {
  stepper.correction().change([&](Settings& settings) {
    Refusals& refusals = settings.refusals = Refusals();
    refusals.relaxation =
        "it moves t, and an inner stepper must end at the outer integrator's times";
    // A part of a problem need not conserve what the whole does.
    settings.expects_change = true;
    if (!forced) return;
    refusals.pinning = refusals.invariants =
        "the outer integrator's forcing changes what it would hold constant; RFRKAttach on the "
        "outer integrator holds it over a whole step";
  });
}

MRIStepInnerStepper create_mri_inner_stepper(Stepper& stepper) {
  make_inner(stepper, true);
  MRIStepInnerStepper inner = nullptr;
  if (MRIStepInnerStepper_Create(stepper.context(), &inner) != 0) throw std::bad_alloc();
  std::unique_ptr<std::remove_pointer_t<MRIStepInnerStepper>, FreeInnerStepper> owned(inner);
  if (MRIStepInnerStepper_SetContent(inner, &stepper) != 0 ||
      MRIStepInnerStepper_SetEvolveFn(inner, evolve) != 0 ||
      MRIStepInnerStepper_SetFullRhsFn(inner, full_rhs) != 0 ||
      MRIStepInnerStepper_SetResetFn(inner, reset) != 0) {
    fail(ARK_INNERSTEP_ATTACH_ERR, "SUNDIALS refused the inner stepper's operations");
  }
  explain_missing_tolerance(inner);
  return owned.release();
}

}  // namespace rfrk::detail
