#include "hook/stage_hook.hpp"

#include <utility>

#include "support/compat.hpp"

namespace rfrk::detail {
namespace {

/// Looking for a limiter costs a few products, so only steps 0, 1, 2, 4, 8, 16 and every 32nd do.
bool is_audited(long step) { return step % 32 == 0 || (step & (step - 1)) == 0; }

}  // namespace

StageHook::StageHook(const Host& host, ARKRhsFn f, real t0, N_Vector y0) : Hook(host, f, y0) {
  Refusals refusals;
  refusals.relaxation = "it moves t, which a hook cannot; use RFRKStep";
  correction().set_refusals(refusals);
  host.check_module();
  host.check_no_mass_matrix();
  // Only ReInit can swap the wrapper in, and it clears the stop time.
  const std::optional<real> stop_time = host.stop_time();
  reinit(f, t0, y0);
  if (stop_time)
    host.require(host.module().set_stop_time(host.memory(), *stop_time), "SetStopTime");
}

void StageHook::reinit(ARKRhsFn f, real t0, N_Vector y0) {
  check_problem(f, t0, y0);
  host().require(host().module().reinit(host().memory(), slot().rhs(), t0, y0), "ReInit");
  set_rhs(f);
  begin(t0);
  correction().space().bind(y0);
  stage_log_.clear();
  checked_ = last_slope_pending_ = false;
  corrected_ = 0;
  adaptations_ = host().adaptations();
  finished_attempt_ = 0;
  settled_attempt_ = -1;
}

const Table& StageHook::current_table() {
  const std::optional<Table>& known = correction().table();
  ARKodeButcherTable table = host().table();
  if (!known || !known->equals(table)) {
    Table checked(table);
    fsal_ = checked.fsal();
    correction().set_table(std::move(checked));
  }
  return *known;  // NOLINT(bugprone-unchecked-optional-access): just set
}

bool StageHook::auditing() {
  return is_audited(corrected_) && correction().trusts_stages() &&
         correction().space().traits().dot != nullptr;
}

int StageHook::evaluate(real t, N_Vector y, N_Vector slope, void* user_data) {
  check_not_displaced();
  if (!checked_) {
    host().check_no_mass_matrix();
    checked_ = true;
  }
  const int code = call_rhs(t, y, slope, user_data);
  // The initial step estimate and dense output evaluate away from the integrator's own time.
  const bool is_stage = t == host().time();
  StageLog::Call call{slope, t, true};
  if (code != 0) {
    // The initial step estimate may try again.
    if (!is_stage) return code;
    review_last_step();
    fail_rhs(code, t);
  }
  if (!is_stage || std::exchange(last_slope_pending_, false)) return 0;

  if (auditing()) {
    Space& space = correction().space();
    space.notice_override(y);
    space.prepare(y);
    space.backend().dots(slope, &y, 1, &call.rate);
    call.audited = true;
  }
  take_entropy_rate(call, y, user_data);
  stage_log_.record(call);
  return 0;
}

/// Here the stage's state is at hand, which the correction would have to form again.
void StageHook::take_entropy_rate(StageLog::Call& call, N_Vector y, void* user_data) {
  auto* corrector = correction().rate_taker();
  Space& space = correction().space();
  if (corrector == nullptr || space.traits().hides_size()) return;
  // Between attempts the application may resize, so the ranks settle that once within each.
  const long attempt = host().attempts();
  if (attempt == finished_attempt_) return;
  Alarms alarms;
  if (std::exchange(settled_attempt_, attempt) != attempt) space.settle(y, alarms);
  if (!space.fits(y)) return;
  space.prepare(y);
  call.entropy_rate = corrector->rate_at(y, call.slope, callback_data(user_data));
  call.attempt = attempt;
}

/// Compares a stage's <y_i, f_i> with what the table makes of y_i. That product is where a changed
/// stage state enters the energy identity.
bool StageHook::stage_was_changed(const Table& table, const StageLog::Stages& stages, int i, real h,
                                  N_Vector y) {
  const StageLog::Call& call = stage_log_.stage(stages, i);
  if (!call.audited) return false;

  Space& space = correction().space();
  std::array<N_Vector, kMaxStages + 1> vectors{};
  std::array<real, kMaxStages + 1> products{};
  for (int j = 0; j < stages.count; ++j) vectors[j] = stage_log_.stage(stages, j).slope;
  vectors[stages.count] = y;
  space.backend().dots(call.slope, vectors.data(), stages.count + 1, products.data());
  real y_square = 0;
  space.backend().dots(y, &y, 1, &y_square);

  real rate = products[stages.count];
  real size = std::sqrt(y_square) * std::sqrt(products[i]) + std::abs(call.rate);
  for (int j = 0; j < stages.count; ++j) {
    const real term = h * (table.a(i, j) - table.b(j)) * products[j];
    rate += term;
    size += std::abs(term);
  }
  const auto entries = static_cast<real>(shape_of(y).global);
  return std::abs(rate - call.rate) >
         std::max(half_precision(), 4 * entries * kEps) * size + kTiny / kEps;
}

void StageHook::notice_start(real t) {
  if (t == start_time()) return;
  set_start_time(t);
  correction().restart();
  correction().end_skip_run();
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
       "may order its calls in a new way",
       stage_log_.fresh_calls(), shown(end), table.stages());
}

void StageHook::correct(real t, N_Vector y, void* user_data) {
  finished_attempt_ = host().attempts();
  const Table& table = current_table();
  const StageLog::Stages stages = find_stages(table, t);
  stage_log_.close();
  notice_start(stages.start);

  correction().space().notice_override(y);
  const Scheme& scheme = correction().prepare(y);
  if (scheme.stage(scheme.size() - 1) >= stages.count) {
    fail(RFRK_BAD_STAGES,
         "this SUNDIALS evaluates the table's last stage after the hook, so that stage's "
         "multiplier must be zero");
  }
  std::array<N_Vector, kMaxStages + 1> vectors;
  for (int i = 0; i < scheme.size(); ++i) {
    const StageLog::Call& call = stage_log_.stage(stages, scheme.stage(i));
    vectors[i] = call.slope;
    rates_[i] = call.attempt == finished_attempt_ ? std::optional(call.entropy_rate) : std::nullopt;
  }
  vectors[scheme.size()] = y;

  Step step;
  step.t = stages.start;
  // The difference of the times has lost digits; ARKODE's own h ignores a stop time in 6.4.
  step.h = host().step_size();
  if (step.t + step.h != t) step.h = t - step.t;
  step.vectors = vectors.data();
  step.at_end = step.may_jump = true;
  const long adaptations = host().adaptations();
  step.adaptive = std::exchange(adaptations_, adaptations) != adaptations;
  if (settled_attempt_ == finished_attempt_) step.rates = rates_.data();
  if (auditing()) {
    // Both are looked at on every rank, since their products may be collective calls.
    const int last = scheme.stage(scheme.size() - 1);
    const bool early = stage_was_changed(table, stages, 1, step.h, y);
    const bool late = last > 1 && stage_was_changed(table, stages, last, step.h, y);
    step.alarms.set(Alarm::stage_changed, early || late);
  }

  const Outcome outcome = correction().solve(step, callback_data(user_data));
  correction().judge(outcome, step);
  correction().apply(step, outcome, y);
  postprocess(t, y, user_data);

  last_slope_pending_ = stages.count < table.stages();
  const bool moved = outcome.epsilon != 0 || has_postprocess();
  if (compat::kReusesLastSlope && fsal_ && moved && !last_slope_pending_) {
    const int code = call_rhs(t, y, stage_log_.stage(stages, stages.count - 1).slope, user_data);
    if (code != 0) fail_rhs(code, t);
  }
  ++corrected_;
}

}  // namespace rfrk::detail
