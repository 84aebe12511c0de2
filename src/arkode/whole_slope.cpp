#include "arkode/whole_slope.hpp"

#include "support/compat.hpp"

namespace rfrk::detail {

#if RFRK_HAVE_SUNSTEPPER

bool WholeSlope::evaluate(const Host& host, real t, N_Vector y, N_Vector slope, Mode mode) {
  if (!stepper_) {
    SUNStepper made = nullptr;
    host.require(ARKodeCreateSUNStepper(host.memory(), &made), "CreateSUNStepper");
    stepper_.reset(made, [](SUNStepper stepper) { SUNStepper_Destroy(&stepper); });
  }
  const SUNFullRhsMode its_mode = mode == Mode::start ? SUN_FULLRHS_START
                                  : mode == Mode::end ? SUN_FULLRHS_END
                                                      : SUN_FULLRHS_OTHER;
  return SUNStepper_FullRhs(stepper_.get(), t, y, slope, its_mode) == 0;
}

#else

// NOLINTNEXTLINE(readability-convert-member-functions-to-static): a member on later versions
bool WholeSlope::evaluate(const Host& /*host*/, real /*t*/, N_Vector /*y*/, N_Vector /*slope*/,
                          Mode /*mode*/) {
  return false;
}

#endif

}  // namespace rfrk::detail
