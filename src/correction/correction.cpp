// The course of a step through the correction.
#include "correction/correction.hpp"

#include <algorithm>
#include <utility>

#include "correction/quantity/projector.hpp"
#include "support/profile.hpp"

namespace rfrk::detail {

constexpr const char* kProfileName = "RFRK correction";

// ---- Measure and target ----

void Correction::begin(const Step& step) {
  static_cast<StepFacts&>(report_) = blank_;
  report_.t = step.t;
  report_.h = step.h;
  report_.adaptive = step.adaptive;
}

const StepReport& Correction::correct(const Step& step, void* user_data) {
  const ProfileMark mark(step.vectors[0]->sunctx, kProfileName);
  begin(step);
  State& state = *pending_ = *kept_;
  user_data_ = user_data;
  if (functionals_) {
    correct_functionals(step, user_data, state);
  } else {
    correct_energy(step, state);
  }
  return report_;
}

const StepReport& Correction::correct_end(Step& step, N_Vector y, void* user_data) {
  const ProfileMark mark(y->sunctx, kProfileName);
  settings_.check_targets();
  user_data_ = user_data;
  begin(step);
  if (settings_.rate != nullptr) meter_.ask(step, y, user_data);
  // A replaced start is entered in the kept state, whatever becomes of the step.
  const Directions* directions = nullptr;
  try {
    if (!trace_.is_on() && ends_->sum_ordinary(step, y, *kept_) &&
        ends_->take_ordinary(step, *pending_ = *kept_, report_)) {
      return report_;
    }
    directions = ends_->measure(step, y, user_data, *kept_, report_);
  } catch (const StepFailure&) {
    if (settings_.method != RFRK_OBSERVE) {
      monitor_.judge_blow_up(report_, kept_->runs);
      throw;
    }
    // The application's own run goes on, and so it must under observation.
    ends_->start_blindly(y, *kept_);
    kept_->statistics.unmeasured = true;
  }
  State& state = *pending_ = *kept_;
  if (directions == nullptr) {
    report_.action = Action::idle;
    report_.blind = true;
    end_with_projection(y);
    return report_;
  }
  quantity_ = &ends_->quantity();
  report_.step = directions->step;
  report_.turn = directions->turn();
  meter_.measure(step, *directions->ends, *quantity_, user_data, state, report_);
  for (int i = 0; i < state.ledger.size(); ++i) {
    Balance& balance = report_.balances[i];
    balance.lagging = step.h * state.ledger[i].drift;
    state.ledger.aim(i, balance, balance.held);
  }
  if (settings_.pins_any() && !state.rates[0].history.empty())
    check_pinned(settings_, report_, state);
  if (!settings_.ignores() && is_due(state.course.age, kCheckPeriod)) {
    quantity_->check(report_);
  }
  decide(step, *directions, std::nullopt, y, state);
  return report_;
}

// ---- Candidates, and the choice ----

/// Takes the first candidate that the policy admits. Returns whether there is one.
bool Correction::choose(const Directions& directions, const Assessor& assessor, const Loan& loan) {
  const Facts& facts = assessor.facts();
  const Plan plan = plan_for(facts);
  const Bounds bounds = assessor.bounds();
  bool may_borrow = facts.may_borrow && facts.held;
  for (const Way way : plan.ways) {
    if (way == Way::none) break;
    const Maybe<Candidate> found = quantity_->propose(way, loan, report_);
    // The gradients can tell whether what a search in the span has left is noise.
    if (way == Way::gradients) may_borrow = false;
    if (!found || (found->rough && may_borrow && way != Way::weights)) continue;
    if (!admits(way, found->length, bounds)) {
      report_.obstacle = Obstacle::too_long;
      continue;
    }
    const bool is_loan =
        way == Way::gradients && !facts.along_gradients && linear_.empty() && !settings_.projects();
    report_.way = way;
    report_.length = found->length;
    report_.action = is_loan && found->length > 0               ? Action::borrowed
                     : facts.has_weights && way != Way::weights ? Action::redirected
                                                                : Action::corrected;
    const bool by_weights = !ends_ && way != Way::gradients;
    report_.epsilon = way == Way::weights ? *found->x
                      : !by_weights       ? found->length / (directions.step + kTiny)
                      : functionals_      ? functionals_->slopes().weight_change(found->x)
                                          : energy_->slopes().weight_change(found->x);
    return true;
  }
  report_.action = plan.otherwise;
  if (!report_.defined) report_.obstacle = Obstacle::domain;
  return false;
}

void Correction::decide(const Step& step, const Directions& directions,
                        const Maybe<PaperMove>& paper, N_Vector y, State& state) {
  if (!settings_.corrects() || settings_.ignores()) {
    report_.action = settings_.ignores() ? Action::idle : Action::observed;
    apply(step, y, Facts());
    return close(&directions, state);
  }
  if (!linear_.empty() && linear_.drop_misfits(y)) {
    report_.finding.kind = Finding::Kind::linear_invariants_dropped;
  }
  for (int i = 0; i < state.ledger.size() && report_.defined && directions.earlier != nullptr;
       ++i) {
    Balance& balance = report_.balances[i];
    if (!balance.is_noise()) balance.chord = quantity_->chord(i, balance);
  }
  if (limits_moves(settings_) && report_.defined) {
    report_.for_defect = quantity_->shortest(report_, &Balance::defect);
    report_.for_excess = quantity_->shortest(report_, &Balance::excess);
  }
  Assessor assessor(settings_, space_.hides_entries(), directions, report_, state);
  assessor.assess(paper);
  const Loan& loan = state.course.loan;
  if (!choose(directions, assessor, loan) && assessor.reconsider())
    choose(directions, assessor, loan);

  // What an unstable run has piled up may be more than any step can take back. Once that has been
  // reported, it must not block the way on with a smaller step.
  if (report_.action == Action::skipped && monitor_.gave_up() && !state.ledger.targeted() &&
      report_.defined && write_off(step, state) && !choose(directions, assessor, loan)) {
    state.ledger = kept_->ledger;
  }
  apply(step, y, assessor.facts());
  assessor.conclude();
  close(&directions, state);
}

/// Makes the step's start the new one. Returns whether there was a debt.
bool Correction::write_off(const Step& step, State& state) {
  bool owed = false;
  for (int i = 0; i < state.ledger.size(); ++i) {
    Account& account = state.ledger[i];
    owed = owed || account.held != account.value;
    account.held = account.value;
    account.carried = 0;
    Balance& balance = report_.balances[i];
    if (quantity_ == energy_.get()) {
      energy_->strike(step, state, report_);
      energy_->offer(step, state, report_);
    } else {
      state.ledger.aim(i, balance, balance.held);
    }
  }
  return owed;
}

// ---- Apply and commit ----

void Correction::end_with_projection(N_Vector y) {
  if (!settings_.projects()) return;
  project_result(space_, settings_, report_.t + report_.h, y, user_data_);
  report_.projected = true;
  if (ends_) ends_->follow(y);
}

void Correction::write(N_Vector out) {
  quantity_->write(report_.way, out);
  end_with_projection(out);
}

/// A state that is the step's end moves in place.
void Correction::apply(const Step& step, N_Vector y, const Facts& facts) {
  if (!step.at_end) return;
  move_keeping_signs(step, y, facts);
  end_with_projection(y);
}

void Correction::move_keeping_signs(const Step& step, N_Vector y, const Facts& facts) {
  if (!step.constrained || !report_.moves()) return quantity_->write(report_.way, y);
  if (sign_room_.get() == nullptr || space_.traits().hides_size() ||
      space_.on_any_rank(y, !(shape_of(sign_room_.get()) == shape_of(y)))) {
    sign_room_ = OwnedVector::clone(y);
  }
  N_Vector before = sign_room_.get();
  N_VScale(1, y, before);
  quantity_->write(report_.way, y);
  // ARKODE does not tell which entries it constrains, and has this operation if it constrains any.
  const bool changes = y->ops->nvminquotient != nullptr && N_VMinQuotient(before, y) <= 0;
  if (!(space_.traits().reduces ? changes : space_.on_any_rank(y, changes))) return;
  N_VScale(1, before, y);
  quantity_->write(report_.way = Way::none, y);
  report_.epsilon = 0;
  report_.obstacle = Obstacle::signs;
  report_.action = !facts.held ? Action::left_alone : facts.noisy ? Action::idle : Action::skipped;
}

/// Enters the step in the state.
void Correction::close(const Directions* directions, State& state) {
  Course& course = state.course;
  const bool moved = report_.way != Way::none;
  const bool from_ends = settings_.ends_only();
  if (moved) quantity_->take(report_, course.loan);
  state.stale = !moved && std::isnan(report_.balances[0].value);
  for (int i = 0; i < state.ledger.size(); ++i) {
    Balance& balance = report_.balances[i];
    state.ledger[i].drift = balance.tangent / report_.h;
    balance.settle(report_.action, moved, state.ledger[i].value, state.ledger[i].carried,
                   from_ends);
    const bool anchored = settings_.corrects() && balance.held && !settings_.ignores();
    state.ledger.close(i, balance, anchored);
  }
  if (report_.action == Action::skipped) {
    const Balance& first = report_.balances[0];
    report_.physical = !settings_.pinned() && is_physics(first.physics, first.defect, 0);
  }
  ++course.age;
  course.paper.driven = std::max(course.paper.driven - 1, 0);
  state.unbooked = false;
  state.recheck = state.recheck || (ends_ && settings_.ignores() && report_.projected);
  if (directions == nullptr) return;
  if (moved) course.speed = std::max(course.speed, directions->step / std::abs(report_.h));
  Loan& loan = course.loan;
  if (report_.way == Way::repaying) loan = Loan();
  if (report_.action != Action::borrowed) {
    if (loan.steps == 0) loan.scaling = 0;
    return;
  }
  ++loan.steps;
  loan.size += report_.in_noise(&Balance::excess);
  loan.turned += directions->turn();
}

void Correction::follow(N_Vector y) {
  ends_->follow(y);
  pending_->recheck = true;
}

void Correction::judge(bool adaptive) {
  // From 7.7 on the stage hook learns this only after the correction.
  report_.adaptive = adaptive;
  report_.strained = report_.strained && !adaptive;
  monitor_.judge(report_, *pending_);
}

void Correction::commit(real end) {
  const bool owed = kept_->course.loan.steps > 0;
  std::swap(kept_, pending_);
  kept_->time = end;
  kept_->last_step = report_.h;
  if (ends_) {
    ends_->commit(report_, owed, *kept_);
  } else if (functionals_) {
    functionals_->commit(report_, owed);
  }
  if (trace_.is_on() && space_.traits().root && !trace_.write(report_, *kept_)) {
    monitor_.warn_of_trace();
  }
}

}  // namespace rfrk::detail
