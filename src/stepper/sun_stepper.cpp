// RFRKStep as a SUNStepper, for SplittingStep and ForcingStep.
#include <new>

#include "stepper/inner_steppers.hpp"
#include "support/compat.hpp"

namespace rfrk::detail {

#if RFRK_HAVE_SUNSTEPPER
namespace {

template <class Body>
SUNErrCode with_stepper(SUNStepper outer, Body body) {
  void* content = nullptr;
  if (SUNStepper_GetContent(outer, &content) != SUN_SUCCESS) return SUN_ERR_ARG_CORRUPT;
  Stepper& stepper = *static_cast<Stepper*>(content);
  const int flag = guarded(stepper.log(), "RFRKStep as a SUNStepper", [&] {
    body(stepper);
    return ARK_SUCCESS;
  });
  SUNStepper_SetLastFlag(outer, flag);
  if (flag == ARK_SUCCESS) return SUN_SUCCESS;
  // The outer integrator does not take its forcing back after a failure.
  stepper.set_forcing({});
  return SUN_ERR_OP_FAIL;
}

template <bool OneStep>
SUNErrCode evolve(SUNStepper outer, real tout, N_Vector y, real* tret) {
  return with_stepper(outer, [&](Stepper& stepper) {
    stepper.cover(tout, y, OneStep);
    *tret = stepper.time();
  });
}

SUNErrCode full_rhs(SUNStepper outer, real t, N_Vector y, N_Vector slope, SUNFullRhsMode /*mode*/) {
  return with_stepper(outer, [&](Stepper& stepper) {
    stepper.full_rhs(t, y, slope);
    stepper.add_forcing(t, slope);
  });
}

SUNErrCode reset(SUNStepper outer, real t, N_Vector y) {
  return with_stepper(outer, [&](Stepper& stepper) { stepper.take_state(t, y); });
}

SUNErrCode set_stop_time(SUNStepper outer, real t) {
  return with_stepper(outer, [&](Stepper& stepper) { stepper.set_stop_time(t); });
}

SUNErrCode set_direction(SUNStepper outer, real direction) {
  return with_stepper(outer, [&](Stepper& stepper) {
    if (direction * stepper.fixed_step() < 0) stepper.set_fixed_step(-stepper.fixed_step());
  });
}

SUNErrCode set_forcing(SUNStepper outer, real shift, real scale, N_Vector* vectors, int count) {
  return with_stepper(outer, [&](Stepper& stepper) {
    if (count > 0) make_inner(stepper, true);
    stepper.set_forcing({vectors, count, shift, scale});
  });
}

}  // namespace

SUNStepper_* create_sun_stepper(Stepper& stepper) {
  make_inner(stepper, false);
  SUNStepper outer = nullptr;
  if (SUNStepper_Create(stepper.context(), &outer) != SUN_SUCCESS) throw std::bad_alloc();
  // These only store their argument.
  SUNStepper_SetContent(outer, &stepper);
  SUNStepper_SetEvolveFn(outer, evolve<false>);
  SUNStepper_SetOneStepFn(outer, evolve<true>);
  SUNStepper_SetFullRhsFn(outer, full_rhs);
  SUNStepper_SetResetFn(outer, reset);
  SUNStepper_SetStopTimeFn(outer, set_stop_time);
  SUNStepper_SetStepDirectionFn(outer, set_direction);
  SUNStepper_SetForcingFn(outer, set_forcing);
  return outer;
}

#else

SUNStepper_* create_sun_stepper(Stepper& /*stepper*/) {
  fail(RFRK_UNSUPPORTED, "SUNStepper needs SUNDIALS 7.2 or later; rfrk was built with %s",
       SUNDIALS_VERSION);
}

#endif

}  // namespace rfrk::detail
