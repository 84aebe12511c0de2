#include "hook/multirate_hook.hpp"

#include <utility>

#include "support/compat.hpp"

namespace rfrk::detail {
namespace {

enum Work { kNearby, kFirstSlope, kDirection, kFastSlope, kWorkVectors };

}  // namespace

MultirateHook::MultirateHook(const Host& host, ARKRhsFn slow, Stepper& inner, real t0, N_Vector y0)
    : Hook(host, slow, y0), inner_(&inner) {
  Refusals refusals;
  refusals.relaxation = refusals.idt = refusals.multipliers =
      "the MRIStep hook has no weights to change; it moves along a difference of two slopes";
  refusals.entropy = refusals.invariants = "the MRIStep hook holds the energy only";
  refusals.unpinning = "the MRIStep hook serves conservative problems only";
  correction().set_conservative(true);
  correction().set_refusals(refusals);
  host.check_explicit();
  if (inner.outer_hook() != nullptr) {
    fail(ARK_ILL_INPUT, "the RFRKStep serves another hook already; free that one first");
  }
  if (!inner.correction().space().fits(y0)) {
    fail(ARK_ILL_INPUT, "y0 has another length or type than the RFRKStep's state");
  }
  // A reset would clear MRIStep's stop time, so it is made only if it changes something.
  if (!host_is_at(t0, y0)) {
    host.require(host.module().reset(host.memory(), t0, y0), "Reset");
    inner.reset(t0, y0);
  }
  begin(t0);
  inner.set_outer_hook(this);
}

MultirateHook::~MultirateHook() {
  if (inner_ != nullptr) inner_->set_outer_hook(nullptr);
}

void MultirateHook::reinit(ARKRhsFn slow, real t0, N_Vector y0) {
  check_problem(slow, t0, y0);
  inner().reset(t0, y0);
  host().require(host().module().reinit(host().memory(), slow, t0, y0), "ReInit");
  set_rhs(slow);
  begin(t0);
  attempt_ = -1;
}

Stepper& MultirateHook::inner() {
  if (inner_ == nullptr) fail(ARK_MEM_NULL, "the RFRKStep that the hook was given has been freed");
  return *inner_;
}

/// Readies the work vectors, and returns the space whose inner product defines the energy.
Space& MultirateHook::prepare(N_Vector like) {
  Space& own = correction().space();
  own.prepare(like, kWorkVectors, 2);
  Correction& fast = inner().correction();
  if (!own.has_metric() && fast.space().has_metric() && fast.has_functionals()) {
    fail(ARK_ILL_INPUT,
         "the inner stepper has put its inner product aside for an entropy; give the hook its own");
  }
  Space& measuring = own.has_metric() ? own : fast.space();
  measuring.prepare(like, 0, 2);
  return measuring;
}

/// MRIStep does not show its state, but it shares it with its inner stepper.
bool MultirateHook::host_is_at(real t, N_Vector y) {
  if (host().time() != t || inner().time() != t) return false;
  Space& space = correction().space();
  space.prepare(y, kWorkVectors);
  N_Vector difference = space.work(kDirection);
  Terms minus_inner;
  minus_inner.add(-1, inner().state());
  space.combine(difference, y, minus_inner);
  real square = 0;
  Alarms alarms;
  space.energy_gram(&difference, 1, space.work(kNearby), &square, alarms);
  return square == 0;
}

/// MRIStepReInit clears the counters, and does not hand its new state to the inner stepper.
void MultirateHook::check_inner_has_state(long attempt) {
  reinitialised_ =
      (reinitialised_ || attempt <= attempt_) && inner().states_taken() == states_taken_;
  if (!reinitialised_) return;
  fail(RFRK_HOOK_DISPLACED,
       "MRIStepReInit has left the inner stepper with its old state; call RFRKReInit instead");
}

void MultirateHook::before_interval(real t, N_Vector yout) {
  const long attempt = host().attempts();
  if (attempt == attempt_ && start_seen_) return;
  check_inner_has_state(attempt);
  attempt_ = attempt;
  check_not_displaced();
  review_last_step();
  set_start_time(t);
  if (compat::implicit_slow_evaluations(host().memory()) > 0) fail_implicit("MRIStep");

  Step step;
  step.t = t;
  correction().space().settle(yout, step.alarms);
  N_Vector state = inner().state();
  Space& measuring = prepare(state);
  real energy = 0;
  measuring.energy_gram(&state, 1, correction().space().work(kNearby), &energy, step.alarms);
  raise_alarms(step.alarms, step);
  correction().observe_energy(energy);
  start_seen_ = true;
}

void MultirateHook::interval_failed() noexcept {
  try {
    fail(inner().log().flag(), "%s", inner().log().message());
  } catch (...) {
    record_failure();
  }
}

void MultirateHook::total_slope(real t, N_Vector y, N_Vector slope, void* user_data,
                                Alarms& alarms) {
  Space& space = correction().space();
  const int code = call_rhs(t, y, slope, user_data);
  if (code != 0 && !space.traits().distributed) fail_rhs(code, t);
  if (code != 0) alarms.set(Alarm::rhs_failed);
  inner().evaluate(t, y, space.work(kFastSlope), alarms);
  Terms fast;
  fast.add(1, space.work(kFastSlope));
  space.combine(slope, slope, fast);
}

/// With F the total slope, d = F(y + delta F(y)) - F(y) has <y, d> = -delta |F|^2 to first order,
/// as the slopes' difference in RF-RK has. It keeps what F keeps, and does not move the time.
Outcome MultirateHook::restore(const Step& step, N_Vector y, void* user_data) {
  Space& measuring = prepare(y);
  Space& space = correction().space();
  N_Vector direction = space.work(kDirection);
  const real t = step.t + step.h;
  const real delta = std::min(std::abs(inner().fixed_step()), std::abs(step.h)) / 4;
  const auto first_slope = [&](real factor) {
    Terms terms;
    terms.add(factor, space.work(kFirstSlope));
    return terms;
  };
  Alarms alarms;
  total_slope(t, y, space.work(kFirstSlope), user_data, alarms);
  space.combine(space.work(kNearby), y, first_slope(delta));
  total_slope(t, space.work(kNearby), direction, user_data, alarms);
  space.combine(direction, direction, first_slope(-1));

  const std::array<N_Vector, 2> vectors = {direction, y};
  std::array<real, 3> gram{};
  measuring.energy_gram(vectors.data(), 2, space.work(kNearby), gram.data(), alarms);
  raise_alarms(alarms, step);
  if (!std::isfinite(gram[0] + gram[1] + gram[2])) fail_not_finite(step);

  Outcome outcome = restore_energy(gram.data(), correction().begin_energy());
  Terms shift;
  shift.add(outcome.epsilon, direction);
  if (shift.size() > 0) space.combine(y, y, shift);
  outcome.epsilon /= step.h;
  return outcome;
}

void MultirateHook::accept(real t, N_Vector y, void* user_data) {
  if (!start_seen_) {
    fail(ARK_ILL_INPUT,
         "the RFRKStep that the hook was given is not this MRIStep's inner stepper; create that "
         "from it with RFRKStepCreateMRIStepInnerStepper");
  }
  start_seen_ = false;
  Step step;
  step.t = start_time();
  step.h = t - step.t;
  Outcome outcome{Outcome::Kind::idle};
  if (correction().method() == RFRK_NONE) {
    correction().begin_energy();
  } else {
    outcome = restore(step, y, user_data);
  }
  correction().judge(outcome, step);
  postprocess(t, y, user_data);
  inner().take_state(t, y);
  states_taken_ = inner().states_taken();
  correction().commit();
}

}  // namespace rfrk::detail
