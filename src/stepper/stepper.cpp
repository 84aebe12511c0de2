// RFRKStep's set-up, and one step.
#include "stepper/stepper.hpp"

#include <utility>

#include "method/named_tables.hpp"

namespace rfrk::detail {
namespace {

[[noreturn]] void fail_misfit_of(const char* name) {
  fail(ARK_ILL_INPUT, "%s has another length or type than the state; RFRKStepResize changes that",
       name);
}

}  // namespace

Stepper::Stepper(ARKRhsFn f, real t0, N_Vector y0, SUNContext context)
    : FrontEnd(Source::own_stages, f, y0), context_(context) {
  space().prepare(y0);
  state_ = space().backend().create(y0);
  stage_ = space().backend().create(y0);
  reset(t0, y0);
  set_table(load_table(table_of_order(0)).get());
  prepare();
}

Stepper::~Stepper() {
  if (outer_hook_ != nullptr) outer_hook_->inner_stepper_freed();
}

/// The other ranks' shares may fit. So a rank with peers goes on, leaves v alone, and tells them in
/// the next step's reduction.
void Stepper::check_fit(N_Vector v, const char* name) {
  if (v == nullptr || v->ops == nullptr) fail(ARK_ILL_INPUT, "%s is NULL", name);
  misfit_ = !space().fits(v);
  if (misfit_ && (!space().has_peers() || id_of(v) != space().traits().id)) fail_misfit_of(name);
  space().notice_override(v);
  space().prepare(state());
}

void Stepper::give_state(N_Vector out) {
  if (misfit_) fail_misfit_of("the output");
  space().combine(out, state());
}

void Stepper::take_state(real t, N_Vector y) {
  check_state(t, y);
  check_fit(y, "the new state");
  if (!misfit_) space().combine(state(), y);
  grid_.restart(t);
  stop_time_.reset();
  state_replaced_ = true;
  ++states_taken_;
}

void Stepper::reset(real t, N_Vector y) {
  check_state(t, y);
  if (!space().fits_everywhere(y, state())) fail_misfit_of("the new state");
  correction().complete_budget(state());
  take_state(t, y);
  correction().restart();
  correction().end_skip_run();
}

void Stepper::reinit(ARKRhsFn f, real t0, N_Vector y0) {
  check_problem(f, t0, y0);
  reset(t0, y0);
  set_rhs(f);
  correction().clear_statistics();
  steps_ = evaluations_ = 0;
  last_step_ = 0;
}

void Stepper::resize(real t, N_Vector y) {
  check_state(t, y);
  correction().complete_budget(state());
  slopes_.clear();
  try {
    space().bind(y);
    space().prepare(y);
    OwnedVector state = space().backend().create(y);
    stage_ = space().backend().create(y);
    state_ = std::move(state);
  } catch (...) {
    space().bind(state());
    throw;
  }
  const std::optional<real> stop_time = stop_time_;
  reset(t, y);
  stop_time_ = stop_time;
}

void Stepper::set_table(ARKodeButcherTable table) {
  correction().change([&](Settings& settings) { settings.set_table(Table(table)); });
}

void Stepper::set_fixed_step(real h) {
  if (!std::isfinite(h) || h == 0) {
    fail(ARK_ILL_INPUT, "the step size is %g; it must be finite and not zero", shown(h));
  }
  if (activity() == Activity::postprocessing) {
    next_h_ = h;
  } else {
    grid_.set_step(h);
  }
}

void Stepper::set_stop_time(real t) {
  if (std::isnan(t)) fail(ARK_ILL_INPUT, "the stop time is NaN");
  stop_time_ = t;
}

void Stepper::set_forcing(const Forcing& forcing) {
  if (forcing.count > kMaxStages) {
    fail(ARK_ILL_INPUT, "the forcing has %d terms; the limit is %d", forcing.count, kMaxStages);
  }
  forcing_ = forcing;
}

void Stepper::prepare() {
  scheme_ = &correction().prepare(state());
  const int s = scheme_->size();
  rows_.resize(s);
  step_ = Step();
  step_.vectors = vectors_.data();
  if (static_cast<int>(slopes_.size()) == s) return;
  if (static_cast<int>(slopes_.size()) > s) slopes_.resize(s);
  while (static_cast<int>(slopes_.size()) < s) slopes_.push_back(space().backend().create(state()));
  for (int j = 0; j < s; ++j) vectors_[j] = slopes_[j].get();
}

void Stepper::full_rhs(real t, N_Vector y, N_Vector slope) {
  ++evaluations_;
  const int code = call_rhs(t, y, slope, user_data_);
  if (code != 0) fail_rhs(code, t);
}

void Stepper::add_forcing(real t, N_Vector slope) {
  if (forcing_.count == 0) return;
  Terms terms;
  real power = 1;
  for (int i = 0; i < forcing_.count; ++i) {
    // A constant forcing comes with a scale of zero.
    if (i > 0) power *= (t - forcing_.shift) / forcing_.scale;
    terms.add(power, forcing_.vectors[i]);
  }
  space().prepare(state());
  space().combine(slope, slope, terms);
}

void Stepper::note_failure(int code, real t, N_Vector slope, Alarms& alarms) {
  if (!space().has_peers()) fail_rhs(code, t);
  if (!space().traits().distributed && alarms.rhs_code == 0) {
    alarms.rhs_code = code;
    alarms.rhs_time = t;
  }
  // The other ranks may be waiting in the next stage's halo exchange, so this one goes on to the
  // step's reduction, which tells them.
  alarms.set(Alarm::rhs_failed);
  space().combine(slope, nullptr);
}

const StepReport& Stepper::compute(real h, bool is_last) {
  const Busy busy(*this, Activity::stepping);
  const Scheme& scheme = *scheme_;
  Step& step = step_;
  if (std::exchange(step.h, h) != h) {
    for (int i = 1; i < scheme.size(); ++i) {
      rows_[i].assign(vectors_.data(), i, [&](int j) { return h * scheme.row(i)[j]; });
    }
  }
  step.t = time();
  step.alarms = Alarms();
  step.alarms.set(Alarm::misfit, misfit_);
  step.may_jump = state_replaced_;
  step.is_last = is_last;
  step.scratch = stage_.get();

  // y_i = u + h sum a_ij f_j and f_i = f(t + c_i h, y_i)
  StageFunctionals* const rate_taker = correction().rate_taker();
  step.rates = rate_taker != nullptr ? rates_.data() : nullptr;
  N_Vector y = state();
  for (int i = 0, stages = scheme.size(); i < stages; ++i) {
    if (i > 0) space().combine(y = stage_.get(), state(), rows_[i]);
    evaluate(i > 0 ? step.t + scheme.c(i) * h : step.t, y, vectors_[i], step.alarms);
    if (rate_taker == nullptr || !scheme.weighs(i)) continue;
    rates_[i] = rate_taker->rate_at(y, vectors_[i], callback_data(user_data_));
  }
  vectors_[scheme.size()] = state();
  return correction().correct(step, callback_data(user_data_));
}

void Stepper::commit(real end) {
  correction().judge(false);
  // In place saves a memory stream, but only where nothing can fail any more.
  const bool in_place = space().tuned() && !has_postprocess() && !correction().has_functionals() &&
                        !correction().settings().projects();
  correction().write(in_place ? state() : stage_.get());
  const bool postprocesses = has_postprocess();
  if (!in_place) {
    postprocess(end, stage_.get(), user_data_);
    std::swap(state_, stage_);
  }
  correction().commit(end);
  state_replaced_ = postprocesses;
  ++steps_;
  last_step_ = step_.h;
}

/// Takes up what the post-processing function has set, once the time has advanced.
void Stepper::follow_postprocess() {
  if (next_h_ != 0) grid_.set_step(std::exchange(next_h_, 0));
  prepare();
}

void Stepper::side_step(real tout, N_Vector yout) {
  compute(tout - time());
  correction().judge_side_step();
  correction().write(yout);
}

void Stepper::correct_output(real t, N_Vector y) {
  const Busy busy(*this, Activity::stepping);
  correction().correct_output(t, y, vectors_.data(), static_cast<int>(slopes_.size()),
                              callback_data(user_data_));
}

void Stepper::report(Report& report) {
  report.add("Current time", time());
  report.add("Steps", steps_);
  report.add("Last step size", last_step_);
  report.add("RHS fn evals", evaluations_);
  report_correction(report);
}

}  // namespace rfrk::detail
