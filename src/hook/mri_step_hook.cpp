#include "hook/mri_step_hook.hpp"

#include <utility>

#include "support/compat.hpp"

namespace rfrk::detail {
namespace {

/// The largest entry of |base + terms|.
real largest_of(Space& space, N_Vector base, const Terms& terms) {
  const OwnedVector sum = OwnedVector::clone(base);
  space.prepare(base);
  space.combine(sum.get(), base, terms);
  return N_VMaxNorm(sum.get());
}

/// MRIStep does not show its state, but it shares it with its inner stepper.
bool is_at(const Host& host, Stepper& inner, real t, N_Vector y) {
  if (host.time() != t || inner.time() != t) return false;
  Terms minus_y;
  minus_y.add(-1, y);
  Space& space = inner.correction().space();
  return !space.on_any_rank(y, largest_of(space, inner.state(), minus_y) != 0);
}

}  // namespace

MriStepHook::MriStepHook(const Host& host, ARKRhsFn slow, Stepper& inner, real t0, N_Vector y0)
    : StepHook(host, slow, y0) {
  host.check_explicit();
  add_inner(inner);
  if (!inner.correction().space().fits_everywhere(y0, inner.state())) {
    fail(ARK_ILL_INPUT, "y0 has another length or type than the RFRKStep's state");
  }
  // A reset would clear MRIStep's stop time, so it is made only if it changes something.
  if (!is_at(host, inner, t0, y0)) {
    host.reset(t0, y0);
    inner.reset(t0, y0);
  }
  if (!inner.correction().has_functionals()) borrow_metric(inner.correction());
  start(t0, y0);
}

void MriStepHook::reinit(ARKRhsFn slow, real t0, N_Vector y0) {
  check_problem(slow, t0, y0);
  inner().hand_over(t0, y0, true);
  host().reinit(slow, t0, y0);
  set_rhs(slow);
  start(t0, y0);
}

void MriStepHook::borrow_metric(Correction& lender) {
  Space& own = correction().space();
  const bool has_its_own = own.has_metric() && own.metrics_set() != own_metric_;
  if (has_its_own || correction().has_functionals()) return;
  if (lender.space().has_metric() && lender.has_functionals()) {
    fail(ARK_ILL_INPUT,
         "the inner stepper does not use its inner product, but an entropy; give the hook its own");
  }
  if (own.metrics_set() == own_metric_ && lender.space().metrics_set() == lent_metric_) return;
  own.copy_metric(lender.space());
  own_metric_ = own.metrics_set();
  lent_metric_ = lender.space().metrics_set();
  correction().restart();
}

/// Over a step's first interval, the mean of the forcing is the slow slope at its start. It is
/// something else if this MRIStep is itself forced by one around it.
void MriStepHook::check_not_forced(Stepper& inner) {
  const Forcing& forcing = inner.forcing();
  const OwnedVector slope = OwnedVector::clone(inner.state());
  const int code = call_rhs(inner.time(), inner.state(), slope.get(), host().user_data());
  if (code != 0) fail_rhs(code, inner.time());
  Terms minus_mean;
  for (int k = 0; k < forcing.count; ++k) {
    minus_mean.add(-1 / static_cast<real>(k + 1), forcing.vectors[k]);
  }
  Space& space = inner.correction().space();
  const real difference = largest_of(space, slope.get(), minus_mean);
  const bool differs = difference > half_precision() * N_VMaxNorm(slope.get());
  if (!space.on_any_rank(inner.state(), differs)) return;
  fail(ARK_ILL_INPUT,
       "the slow slope differs from fs, so this MRIStep is forced by one around it, which changes "
       "what "
       "the hook would hold; use RFRKAttach on the outermost, and RFRKSetInnerIntegrator");
}

void MriStepHook::before_interval(Stepper& inner, bool was_reset) {
  StepHook::before_interval(inner, was_reset);
  if (!compat::kNamesItsModule && compat::implicit_slow_evaluations(host().memory()) > 0) {
    fail_implicit("MRIStep");
  }
  borrow_metric(inner.correction());
  // Rates nest since MRIStep adapts, and the outer gives the inner a stop time for every interval.
  if (compat::kMriStepAdapts && !checked_ && host().stop_time()) check_not_forced(inner);
  checked_ = true;
}

}  // namespace rfrk::detail
