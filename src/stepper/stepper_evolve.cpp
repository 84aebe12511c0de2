// Which steps RFRKStep takes: on its own grid, or over an outer integrator's interval.
#include "stepper/stepper.hpp"

namespace rfrk::detail {

void Stepper::require_step_size() const {
  if (grid_.h() == 0) fail(ARK_ILL_INPUT, "there is no step size; call RFRKStepSetFixedStep");
}

void Stepper::check_request(real tout, int task) const {
  if (task != ARK_NORMAL && task != ARK_ONE_STEP) {
    fail(ARK_ILL_INPUT, "itask is %d; it must be ARK_NORMAL or ARK_ONE_STEP", task);
  }
  require_step_size();
  if (std::isnan(tout)) fail(ARK_ILL_INPUT, "tout is NaN");
  if (task == ARK_NORMAL && std::isinf(tout) && !stop_time_ && max_steps_ <= 0) {
    fail(ARK_ILL_INPUT, "tout is infinite, and neither a stop time nor a step limit is set");
  }
  // As in ARKODE, one-step mode looks at tout only for the direction of the first step.
  if ((task == ARK_NORMAL || steps_ == 0) && grid_.before(tout, time())) {
    fail(ARK_ILL_INPUT, "tout = %.15g is behind t = %.15g in the direction of h = %g", shown(tout),
         shown(time()), shown(grid_.h()));
  }
  if (stop_time_ && grid_.before(*stop_time_, time())) {
    fail(ARK_ILL_INPUT, "the stop time %.15g is behind t = %.15g in the direction of h = %g",
         shown(*stop_time_), shown(time()), shown(grid_.h()));
  }
}

void Stepper::check_work(long taken) const {
  if (max_steps_ > 0 && taken >= max_steps_) {
    fail(ARK_TOO_MUCH_WORK,
         "%ld steps were taken and t = %g is still short of tout; call again, or raise the limit "
         "with RFRKStepSetMaxNumSteps",
         taken, shown(time()));
  }
  if (std::abs(grid_.h()) <= 4 * kEps * std::abs(time())) {
    fail(ARK_ILL_INPUT, "the step size %g is lost in the round-off of t = %g", shown(grid_.h()),
         shown(time()));
  }
}

/// Takes a step of h, unless R-RK would stretch it past `limit`.
bool Stepper::take_grid_step(const std::optional<real>& limit) {
  const StepReport& report = compute(grid_.h());
  const real stretch = correction().settings().method == RFRK_RELAXATION ? report.epsilon : 0;
  const real end = grid_.next(stretch);
  if (stretch > 0 && limit && grid_.before(*limit, end)) return false;
  commit(end);
  grid_.advance(stretch);
  last_step_ *= 1 + stretch;
  return true;
}

// A step to a given time does not move that time: under R-RK it is one of IDT-RK.
void Stepper::land_on_stop_time(real stop) {
  compute(grid_.same(grid_.next(), stop) ? grid_.h() : stop - time());
  commit(stop);
  grid_.restart(stop);
}

int Stepper::run(real tout, N_Vector yout, real* tret, bool one_step) {
  const auto finish = [&](real t, int flag) {
    give_state(yout);
    *tret = t;
    return flag;
  };
  for (long taken = 0;; ++taken) {
    if (taken > 0 && state_replaced_) {
      follow_postprocess();
      check_request(tout, one_step ? ARK_ONE_STEP : ARK_NORMAL);
    }
    // The stop time counts only if the run gets that far.
    const bool stops = stop_time_ && (one_step || !grid_.before(tout, *stop_time_));
    const real target = stops ? *stop_time_ : tout;
    const std::optional<real> limit = stops || !one_step ? std::optional(target) : std::nullopt;

    // Far from the target, no time needs a careful comparison.
    for (; !one_step && !has_postprocess() && grid_.far_before(target); ++taken) {
      check_work(taken);
      if (!take_grid_step(limit)) break;
    }
    if (limit && !grid_.before(time(), target)) {
      if (!stops) return finish(tout, ARK_SUCCESS);
      grid_.restart(target);
      stop_time_.reset();
      return finish(target, ARK_TSTOP_RETURN);
    }
    if (one_step && taken > 0) return finish(time(), ARK_SUCCESS);

    const bool whole_step = stops ? grid_.before(grid_.next(), target)
                                  : one_step || !grid_.before(target, grid_.next());
    if (whole_step || stops) check_work(taken);
    if (whole_step && take_grid_step(limit)) continue;
    if (!stops) break;
    land_on_stop_time(target);
  }
  side_step(tout, yout);
  *tret = tout;
  return ARK_SUCCESS;
}

int Stepper::evolve(real tout, N_Vector yout, real* tret, int task) {
  check_fit(yout, "yout");
  if (tret == nullptr) fail(ARK_ILL_INPUT, "tret is NULL");
  try {
    check_request(tout, task);
    prepare();
    return run(tout, yout, tret, task == ARK_ONE_STEP);
  } catch (...) {
    if (next_h_ != 0) grid_.set_step(std::exchange(next_h_, 0));
    if (!misfit_) N_VScale(1, state(), yout);
    *tret = time();
    throw;
  }
}

void Stepper::cover(real tout, N_Vector yout, bool one_step) {
  check_fit(yout, "the outer integrator's state");
  require_step_size();
  if (!std::isfinite(tout)) fail(ARK_ILL_INPUT, "the interval ends at %g", shown(tout));
  prepare();
  const real start = time();
  if (stop_time_ && (*stop_time_ - start) * (tout - *stop_time_) > 0) tout = *stop_time_;

  const real span = tout - start;
  const real slack = time_round_off(std::max(std::abs(start), std::abs(tout)), grid_.h());
  const real count = std::max(real(1), std::ceil((std::abs(span) - slack) / std::abs(grid_.h())));
  const real h = span / count;
  for (long taken = 0; span != 0 && static_cast<real>(taken) < (one_step ? 1 : count); ++taken) {
    check_work(taken);
    const auto done = static_cast<real>(taken + 1);
    const real end = done < count ? start + done * h : tout;
    compute(h, one_step || done == count);
    commit(end);
    grid_.restart(end);
    if (state_replaced_) follow_postprocess();
  }
  if (stop_time_ == time()) stop_time_.reset();
  give_state(yout);
}

}  // namespace rfrk::detail
