#include "hook/stage_hook.hpp"

#include <utility>

#include "support/compat.hpp"

namespace rfrk::detail {
namespace {

/// Looking for a limiter costs a few products.
constexpr long kLimiterPeriod = 32;

/// Looking for a forcing costs the products of all slopes, and it is there from the start.
constexpr long kForcingPeriod = 1024;

}  // namespace

StageHook::StageHook(const Host& host, ARKRhsFn f, real t0, N_Vector y0)
    : Hook(host, Source::host_stages, f, y0) {
  correction().change([](Settings& settings) {
    settings.refusals.relaxation = "it moves t, which a hook cannot; use RFRKStep";
  });
  host.check_explicit();
  host.check_no_mass_matrix();
  // Only ReInit can swap the wrapper in, and it clears the stop time.
  const std::optional<real> stop_time = host.stop_time();
  reinit(f, t0, y0);
  if (stop_time)
    host.require(host.module().set_stop_time(host.memory(), *stop_time), "SetStopTime");
}

void StageHook::reinit(ARKRhsFn f, real t0, N_Vector y0) {
  check_problem(f, t0, y0);
  host().reinit(slot().rhs(), t0, y0);
  set_rhs(f);
  begin(t0);
  if (host().reports_acceptance()) {
    host().require(host().module().set_step_fn(host().memory(), slot().step_fn()),
                   "SetPostprocessStepFn");
  }
  correction().space().rebind(y0);
  stage_log_.clear();
  slopes_ = 0;
  proposal_ = Proposal();
  checked_ = may_be_inner_ = false;
  start_square_.reset();
  settled_attempt_ = -1;
}

const Table& StageHook::current_table() {
  const std::optional<Table>& known = correction().settings().table;
  ARKodeButcherTable table = host().table();
  if (!known || !known->equals(table)) {
    Table checked(table);
    fsal_ = checked.fsal();
    correction().change([&](Settings& settings) { settings.set_table(std::move(checked)); });
  }
  return *known;  // NOLINT(bugprone-unchecked-optional-access): just set
}

bool StageHook::looks_for_limiter() {
  return is_spot_checked(corrected(), kLimiterPeriod) && correction().trusts_stages() &&
         correction().space().traits().dot != nullptr;
}

bool StageHook::looks_for_forcing(long step) {
  return may_be_inner_ && is_spot_checked(step, kForcingPeriod) &&
         correction().settings().corrects() && correction().space().traits().dot != nullptr;
}

real StageHook::local_product(N_Vector x, N_Vector y) {
  Space& space = correction().space();
  space.notice_override(y);
  space.prepare(y);
  real product = 0;
  space.backend().dots(x, &y, 1, &product);
  return product;
}

/// Every rank takes all the products, since they may be collective calls.
bool StageHook::audit(const LoggedStep& step, int last_stage) {
  Space& space = correction().space();
  bool changed = false;
  if (looks_for_limiter()) {
    changed |= stage_was_changed(space, step, 1);
    if (last_stage > 1) changed |= stage_was_changed(space, step, last_stage);
  }
  // An outer integrator gives this one a stop time for every interval.
  if (corrected() == 0) may_be_inner_ = host().stop_time().has_value();
  const StageLog::Call& first = stage_log_.stage(step.stages, 0);
  if (first.fresh) start_square_ = first.square;
  if (start_square_ && looks_for_forcing(corrected())) {
    changed |= result_was_forced(space, step, *start_square_);
  }
  return changed;
}

int StageHook::evaluate(real t, N_Vector y, N_Vector slope, void* user_data) {
  if (stage_log_.is_out_of_turn(slope)) check_not_displaced();
  if (!checked_) {
    host().check_no_mass_matrix();
    checked_ = true;
  }
  const bool is_last = std::exchange(proposal_.last_slope_is_due, false) && t == proposal_.end;
  const int code = call_rhs(t, y, slope, user_data);
  // The initial step estimate and dense output evaluate away from the integrator's own time.
  const bool is_stage = t == host().time();
  if (code != 0) {
    // The initial step estimate may try again.
    if (!is_stage) return code;
    review_last_step();
    fail_rhs(code, t);
  }
  if (!is_stage) return 0;
  if (is_last) {
    proposal_.last_slope = slope;
    return 0;
  }

  StageLog::Call& call = stage_log_.record(slope, t);
  if (looks_for_limiter()) call.rate = local_product(slope, y);
  if (looks_for_forcing(corrected())) {
    call.square = local_product(y, y);
    call.slope_square = local_product(slope, slope);
  }
  if (correction().has_functionals()) take_entropy_rate(call, y, user_data);
  return 0;
}

/// Here the stage's state is at hand, which the correction would have to form again.
void StageHook::take_entropy_rate(StageLog::Call& call, N_Vector y, void* user_data) {
  auto* corrector = correction().rate_taker();
  Space& space = correction().space();
  if (corrector == nullptr || space.traits().hides_size()) return;
  // Between attempts the application may resize, so the ranks settle that once within each.
  const long attempt = host().attempts();
  if (attempt == proposal_.attempt) return;
  Alarms alarms;
  if (std::exchange(settled_attempt_, attempt) != attempt) space.settle(y, alarms);
  if (!space.fits(y)) return;
  space.prepare(y);
  call.entropy_rate = corrector->rate_at(y, call.slope, callback_data(user_data));
  call.attempt = attempt;
}

void StageHook::notice_start(real t, real h) {
  const bool moved = !same_time(t, start_time(), h);
  set_start_time(t);
  if (!moved) return;
  correction().restart();
  // A reset at every step, as SplittingStep makes, must not hide a run of skips.
  if (log().count() != failures_) correction().end_skip_run();
}

StageLog::Stages StageHook::find_stages(const Table& table, real end) {
  if (const auto stages = stage_log_.recognise(table, start_time(), end)) {
    const bool reused = fsal_ && (compat::kReusesLastSlope || stages->count < table.stages());
    if (!advanced() || reused || stage_log_.stage(*stages, 0).fresh) return *stages;
    fail(RFRK_BAD_STAGES,
         "ARKODE did not evaluate the first slope of the step to t = %g, as happens after a Resize "
         "straight after a ReInit or an attach; resize first",
         shown(end));
  }
  // One call may be the first slope, evaluated at the end of the step before.
  if (stage_log_.fresh_calls() <= 1) {
    fail(RFRK_HOOK_DISPLACED,
         "the hook saw no stage of the step to t = %g, so %sReInit has displaced its wrapper of "
         "the right-hand side; call RFRKReInit instead",
         shown(end), host().module().name);
  }
  fail(RFRK_BAD_STAGES,
       "the %d slopes evaluated for the step to t = %g are not the stages of its %d-stage table; "
       "h may be lost in the round-off of t, ARKODE's own relaxation may be on, or this SUNDIALS "
       "may order its calls in a new way; RFRKAttach needs no stages",
       stage_log_.fresh_calls(), shown(end), table.stages());
}

void StageHook::propose(real t, N_Vector y, void* user_data) {
  review_last_step();
  review_size(y);
  proposal_.attempt = host().attempts();
  proposal_.end = t;
  proposal_.last_slope = nullptr;
  slopes_ = 0;
  const Table& table = current_table();
  const StageLog::Stages stages = find_stages(table, t);
  proposal_.last_slope_is_due = stages.count < table.stages();
  if (fsal_ && !proposal_.last_slope_is_due) {
    proposal_.last_slope = stage_log_.stage(stages, stages.count - 1).slope;
  }

  Step& step = proposal_.step;
  step.t = stages.start;
  // The difference of the times has lost digits; ARKODE's own h ignores a stop time.
  step.h = host().step_size();
  if (step.t + step.h != t) step.h = t - step.t;
  step.vectors = vectors_.data();
  step.at_end = step.may_jump = true;
  step.rates = settled_attempt_ == proposal_.attempt ? rates_.data() : nullptr;
  describe_control(step);
  notice_start(step.t, step.h);

  correction().space().notice_override(y);
  const Scheme& scheme = correction().prepare(y);
  const int last_stage = scheme.stage(scheme.size() - 1);
  if (last_stage >= stages.count) {
    fail(RFRK_BAD_STAGES,
         "this SUNDIALS evaluates the table's last stage after the hook, so that stage's "
         "multiplier must be zero");
  }
  for (int i = 0; i < scheme.size(); ++i) {
    const StageLog::Call& call = stage_log_.stage(stages, scheme.stage(i));
    vectors_[i] = call.slope;
    if (step.rates == nullptr) continue;
    rates_[i] = call.attempt == proposal_.attempt ? std::optional(call.entropy_rate) : std::nullopt;
  }
  vectors_[scheme.size()] = y;
  proposal_.slopes = scheme.size();
  step.alarms.set(Alarm::stage_changed, audit({table, stage_log_, stages, step.h, y}, last_stage));
  stage_log_.close();

  proposal_.moved = correction().correct(step, callback_data(user_data)).moves();
}

/// Correcting here lets a first-same-as-last table's last stage see the corrected state. An attempt
/// that is too long may well hold a NaN, which is for ARKODE's error test to find.
void StageHook::attempt(real t, N_Vector y, void* user_data) {
  if (std::exchange(proposal_.is_open, true)) correction().discard();
  proposal_.failure = nullptr;
  try {
    propose(t, y, user_data);
  } catch (const Failure&) {
    proposal_.failure = std::current_exception();
    stage_log_.close();
  }
}

void StageHook::check_proposal(real t) {
  if (proposal_.attempt != host().attempts()) fail_displaced(1);
  if (proposal_.failure) std::rethrow_exception(proposal_.failure);
  if (!same_time(t, proposal_.end, proposal_.step.h)) {
    fail(RFRK_BAD_STAGES,
         "ARKODE moved the end of the corrected step from t = %.15g to %.15g, so its own "
         "relaxation is on; switch that off with ARKodeSetRelaxFn(mem, NULL, NULL)",
         shown(proposal_.end), shown(t));
  }
}

void StageHook::accept(real t, N_Vector y, void* user_data) {
  const bool proposed = host().reports_acceptance();
  if (proposed) {
    check_proposal(t);
  } else {
    propose(t, y, user_data);
  }
  correction().judge(adaptive());
  postprocess(t, y, user_data);

  const bool moved_since = has_postprocess() || (!proposed && proposal_.moved);
  if ((compat::kReusesLastSlope || proposed) && moved_since && proposal_.last_slope != nullptr) {
    const int code = call_rhs(t, y, proposal_.last_slope, user_data);
    if (code != 0) fail_rhs(code, t);
  }
  start_square_.reset();
  if (looks_for_forcing(corrected() + 1)) start_square_ = local_product(y, y);
  correction().commit(t);
  proposal_.is_open = false;
  failures_ = log().count();
  slopes_ = proposal_.slopes;
}

/// The slopes are ARKODE's vectors, which a Resize frees.
void StageHook::correct_output(real t, N_Vector y) {
  if (corrected() > 0 && correction().holds_values() && (slopes_ == 0 || host().starts_anew())) {
    fail(ARK_BAD_T,
         "the last step's slopes are gone; correct an output straight after the Evolve that "
         "passed it, and before a Reset or Resize");
  }
  Hook::correct_output(t, y);
}

void StageHook::move_output(real t, N_Vector y, void* user_data, bool lenient) {
  correction().correct_output(t, y, vectors_.data(), slopes_, user_data, lenient);
}

}  // namespace rfrk::detail
