#include "correction/step.hpp"

#include "correction/front_end.hpp"
#include "support/error.hpp"

namespace rfrk::detail {

void fail_ranks_differ(const char* kind, real t) {
  fail(RFRK_CALLBACK_FAIL,
       "the ranks got different values from the %s callback in the step from t = %g; it must "
       "return the sum over all ranks",
       kind, shown(t));
}

void fail_misfit() {
  fail(ARK_ILL_INPUT,
       "the state has another length or type than before; RFRKReInit changes that, or for RFRKStep "
       "RFRKStepResize");
}

void raise_alarms(const Alarms& alarms, const Step& step) {
  if (alarms.has(Alarm::misfit)) fail_misfit();
  if (alarms.has(Alarm::rhs_failed)) {
    if (alarms.rhs_code != 0) fail_rhs(alarms.rhs_code, alarms.rhs_time);
    fail(ARK_RHSFUNC_FAIL, "the right-hand side failed on some rank in the step from t = %g",
         shown(step.t));
  }
  if (alarms.has(Alarm::rate_failed)) {
    fail(RFRK_CALLBACK_FAIL,
         "the rate callback failed, or its value is not finite, in the step from t = %g",
         shown(step.t));
  }
  if (alarms.has(Alarm::callback_failed)) {
    fail(RFRK_CALLBACK_FAIL, "the inner product callback failed in the step from t = %g",
         shown(step.t));
  }
  if (alarms.has(Alarm::ranks_differ)) fail_ranks_differ("inner product", step.t);
  if (alarms.has(Alarm::stage_changed)) {
    fail(RFRK_BAD_STAGES,
         "a stage state was changed in the step from t = %g, which voids the conservation; if by a "
         "limiter, apply that after the step with RFRKSetPostprocessStepFn, or pin a conservative "
         "problem with RFRKSetConservative; if by the forcing of an MRIStep or ForcingStep, use "
         "RFRKStep inside that, or RFRKAttach on it",
         shown(step.t));
  }
}

void fail_not_finite(const Step& step) {
  fail_for_this_step(
      ARK_RHSFUNC_FAIL,
      "the right-hand side, the state or their inner product is not finite (NaN, infinite, or too "
      "large to square) in the step from t = %g with h = %g; if the solution blew up, h is past "
      "the table's stability limit",
      shown(step.t), shown(step.h));
}

}  // namespace rfrk::detail
