// The course of a step through the correction.
#include "correction/correction.hpp"

#include <algorithm>
#include <utility>

namespace rfrk::detail {
namespace {

/// The largest of what `size` gives for a balance, in units of its round-off.
template <class Size>
real in_noise(const StepReport& report, Size size) {
  real largest = 0;
  for (const Balance& balance : report.balances) {
    largest = std::max(largest, std::abs(size(balance)) / balance.noise);
  }
  return largest;
}

real excess_of(const StepReport& report) {
  return in_noise(report, [](const Balance& balance) { return balance.excess; });
}

real defect_of(const StepReport& report) {
  return in_noise(report, [](const Balance& balance) { return balance.defect; });
}

}  // namespace

// ---- Measure and target ----

State& Correction::begin(const Step& step) {
  static_cast<StepFacts&>(report_) = {step.t, step.h, step.adaptive};
  return *pending_ = *kept_;
}

const StepReport& Correction::correct(const Step& step, void* user_data) {
  State& state = begin(step);
  if (functionals_) {
    correct_functionals(step, user_data, state);
  } else {
    correct_energy(step, state);
  }
  return report_;
}

/// Most steps have a paper's move that is not suspect, which leaves nothing to choose.
bool Correction::is_ordinary(const Step& step, const Maybe<PaperMove>& paper, State& state) {
  if (!paper || step.constrained) return false;
  if (!settings_.guards()) return true;
  PaperMemory& memory = state.course.paper;
  if (is_suspect(*paper, step.h, memory)) return false;
  if (!step.adaptive && energy_->may_be_strained(*paper, report_.balances[0])) return false;
  memory.pace = paper->pace / std::abs(step.h);
  // A low visibility is compared with the span's again now and then.
  state.course.suspect = paper->visibility < kVisible && state.course.age % kRatePeriod == 0;
  return true;
}

[[gnu::flatten]] void Correction::correct_energy(const Step& step, State& state) {
  Course& course = state.course;
  StageEnergy& energy = *energy_;
  quantity_ = &energy;
  if (settings_.method == RFRK_NONE) {
    // The sums only serve to check the values, and the state needs that once.
    energy.sum(step, course.age++ == 0 || step.may_jump);
    report_.action = Action::idle;
    report_.measured = false;
    return;
  }
  const bool observes = settings_.method == RFRK_OBSERVE;
  const bool sums_first = observes || !(course.suspect || settings_.along_gradients);
  if (sums_first) {
    // Most steps need only the size of the energy, to tell what round-off is.
    const bool probes = settings_.guards() && course.age % kProbePeriod == 0;
    energy.sum(step, probes || step.may_jump || settings_.conservative || !state.ledger.started() ||
                         observes || step.is_last || trace_.is_on() || monitor_.gave_up() ||
                         4 * course.travelled * course.travelled >= state.ledger[0].value);
    energy.strike(step, state, report_);
    const Maybe<PaperMove> paper = observes ? std::nullopt : energy.offer(step, state, report_);
    if (observes || is_ordinary(step, paper, state)) {
      report_.action = observes ? Action::observed : Action::corrected;
      if (!observes) {
        report_.way = Way::weights;
        report_.epsilon = *energy.StageEnergy::propose(Way::weights, course.loan, report_)->x;
        if (step.at_end) energy.StageEnergy::write(Way::weights, step.vectors[scheme_->size()]);
      }
      if (settings_.conservative) check_pinned(state);
      close(nullptr, state);
      course.travelled += energy.travelled(report_);
      state.unbooked = !energy.has_state();
      return;
    }
  }
  const Directions& directions = energy.survey(step, sums_first, report_);
  energy.strike(step, state, report_);
  if (settings_.conservative) check_pinned(state);
  decide(step, directions, energy.offer(step, state, report_), step.vectors[scheme_->size()], state);
  course.travelled = energy.travelled(report_);
}

void Correction::correct_functionals(const Step& step, void* user_data, State& state) {
  quantity_ = functionals_.get();
  const bool checks = is_due(state.statistics.steps, kCheckPeriod);
  const Directions* directions =
      functionals_->strike(step, user_data, checks || state.leaked || state.leaking(), state, report_);
  N_Vector y = step.vectors[scheme_->size()];
  if (directions == nullptr) {
    report_.action = settings_.corrects() ? Action::skipped : Action::observed;
    report_.obstacle = Obstacle::domain;
    close(nullptr, state);
  } else {
    if (settings_.pinned() && (checks || state.leaked || state.leaking())) check_pinned(state);
    if (checks) quantity_->check(report_);
    const bool offers = settings_.entropy && report_.defined;
    decide(step, *directions, offers ? Maybe(functionals_->offer(report_)) : std::nullopt, y, state);
  }
  if (settings_.method != RFRK_OBSERVE || step.at_end) return;
  // The result has the bits of a run without a correction only if it is summed in the same way.
  energy_->sum(step, false);
  quantity_ = energy_.get();
}

const StepReport& Correction::correct_end(Step& step, N_Vector y, void* user_data) {
  settings_.check_targets();
  static_cast<StepFacts&>(report_) = {step.t, step.h, step.adaptive};
  if (settings_.rate != nullptr) meter_.ask(step, y, user_data);
  // A replaced start is entered in the kept state, whatever becomes of the step.
  const Directions* directions = ends_->measure(step, y, user_data, *kept_, report_);
  State& state = *pending_ = *kept_;
  if (std::exchange(bindings_, ends_->bindings()) != ends_->bindings()) meter_.release();
  if (directions == nullptr) {
    report_.action = Action::idle;
    report_.blind = true;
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
  if (settings_.pinned() && !state.rates[0].history.empty()) check_pinned(state);
  if (settings_.method != RFRK_NONE && is_due(state.course.age, kCheckPeriod)) {
    quantity_->check(report_);
  }
  decide(step, *directions, std::nullopt, y, state);
  return report_;
}

/// Tells a change that the problem makes in a pinned quantity from one that a state's error does.
void Correction::check_pinned(State& state) {
  state.leaked = false;
  for (int i = 0; i < state.ledger.size() && report_.defined; ++i) {
    const Balance& balance = report_.balances[i];
    Account& account = state.ledger[i];
    // The stages lie off the solution, which scatters a constraint's rates about zero.
    const real scatter = 2 * std::min(balance.gains, balance.losses);
    account.doubt = std::max(account.doubt, ends_ ? state.rates[i].sensitivity : scatter);
    state.leaked = state.leaked || is_leak(balance.physics, account.doubt, state.course.age, balance.noise);
    const real total = account.budget.physics + balance.physics;
    if (state.leaking() && std::abs(total) > kZeroCosine / kEps * balance.noise) {
      report_.finding = {Finding::Kind::cancelled, i, total, account.held};
    }
  }
  state.leaks += state.leaked && !state.leaking() ? 1 : 0;
}

// ---- Choose ----

/// Rule 3. Returns whether the step's own chord shows that there is no blind spot near.
bool Correction::judge_curvature(const Directions& directions, State& state) {
  if (directions.earlier == nullptr) return false;
  bool steady = true;
  for (int i = 0; i < state.ledger.size(); ++i) {
    const Balance& balance = report_.balances[i];
    real& recent = state.ledger[i].chord;
    recent *= has_functionals() ? kFading : 0;
    if (std::abs(balance.defect) <= kNoise * balance.noise) continue;
    const Chord chord = quantity_->chord(i, balance);
    recent = std::max(recent, std::abs(chord.square) / (report_.h * report_.h));
    // The slope at a step's start is half a step behind it, and the step before a whole one.
    steady = steady && chord.is_steady(ends_ ? directions.turn() : directions.turn() / 2);
    // A mode that only grows along itself shows in a gain where the rate is a loss.
    const real change = balance.physics + balance.defect;
    const bool reversed = settings_.rate != nullptr && balance.physics * chord.square < 0 &&
                          change * chord.square > chord.square * chord.square;
    if (!chord.turns(recent * report_.h * report_.h) && !reversed) continue;
    report_.turned = true;
    report_.strained = report_.strained || gains_like_a_mode(chord.square, balance.defect, balance.noise);
    const real square = gram_square(directions.gram, directions.increment, directions.count);
    const real radius = report_.visibility * balance.gradient * std::abs(square / chord.square);
    if (report_.radius == 0 || radius < report_.radius) report_.radius = radius;
  }
  return steady;
}

/// Rule 2.
bool Correction::sees_gradients(const Directions& directions, bool steady_chord, State& state) {
  Visibility& history = state.course.visibility;
  const bool young = history.is_young();
  const bool first = directions.earlier == nullptr;
  // The application's product may be blind to some entries. Where the step and its bend are nearly
  // parallel, a move across them takes large multiples of both, and those entries get them.
  const bool is_weighted = !has_functionals() && space_.has_metric() && !first;
  const real openness = is_weighted ? directions.openness() : 1;
  if (!ends_ && !has_functionals()) return !(openness < kTurned);
  const real visibility = report_.visibility * (openness < kTurned ? kVisible * openness : 1);
  if (directions.complete) history.note(visibility, directions.turn());
  if (visibility >= kVisible && directions.spans(state.ledger.size())) return true;
  // The energy's curvature is the same everywhere, so a first step's own direction serves once.
  if (first) return !has_functionals() && report_.balances[0].held && visibility >= kFaint;
  return directions.complete && !history.has_jumped() && (steady_chord || !young);
}

/// Rule 1 from stages, whose physics is a quadrature of unknown accuracy: where it rivals the
/// defect, only a move that is not suspect is made.
void Correction::weigh_stages(const Directions& directions, Facts& facts, State& state) {
  const Balance& balance = report_.balances[0];
  const real gross = settings_.pinned() ? 0 : balance.gains + balance.losses;
  facts.held = !is_physics(gross, balance.defect, balance.noise);
  // A gain where every stage loses is taken back, unless a stiff mode has made it: an error test
  // keeps that small, and its gains must not be taken out of the others.
  const bool reversed = !is_physics(balance.gains, 0, balance.noise) &&
                        balance.physics + balance.defect > kNoise * balance.noise;
  const bool stiff = report_.adaptive || (report_.turned && state.runs.strain > 0);
  facts.known = facts.held || !facts.suspect || (reversed && !stiff);
  if (facts.suspect && gross > kStrongPhysics * report_.visibility * balance.gradient * directions.step) {
    state.course.paper.driven = kRatePeriod;
  }
}

void Correction::judge_paper(const Directions& directions, const Maybe<PaperMove>& paper,
                             Facts& facts, State& state) {
  const Balance& balance = report_.balances[0];
  PaperMemory& memory = state.course.paper;
  PaperMove usual = paper.value_or(PaperMove());
  const real visible = report_.visibility * balance.gradient;
  // In a step that is long beside the level set, the paper's move is as good as any.
  const bool is_long = report_.turned && directions.step > kLongestMove * report_.radius;
  facts.near_shortest = paper && (is_long || usual.length * visible <= 2 * std::abs(balance.excess));
  if (facts.along_gradients) {
    usual = {usual.length * usual.visibility, 1, usual.step, 0, 0, usual.strength};
  }
  // A wave on a large background sees little of the gradient, so no move is much shorter.
  const real gross = settings_.pinned() ? 0 : balance.gains + balance.losses;
  const bool weak = gross <= kStrongPhysics * visible * directions.step;
  const real excused = std::max(kVisible * report_.visibility, kFading * usual.visibility);
  memory.least = weak && facts.seen ? std::min(kVisible, excused) : kVisible;
  facts.suspect = !paper || (report_.strained && usual.pace > kTurned) || is_suspect(usual, report_.h, memory);
  memory.pace = usual.pace / std::abs(report_.h);
  weigh_stages(directions, facts, state);
}

Facts Correction::gather(const Directions& directions, const Maybe<PaperMove>& paper,
                         State& state) {
  const bool guards = ends_ || settings_.guards();
  Facts facts;
  facts.along_gradients = settings_.along_gradients;
  facts.has_weights = !ends_ && settings_.invariants() == 0 && !facts.along_gradients;
  facts.held = facts.seen = true;
  if (!report_.defined) return facts;
  const bool steady_chord = judge_curvature(directions, state);
  report_.strained = report_.strained && guards && !report_.adaptive;
  facts.may_borrow = guards && (ends_ || has_functionals() || space_.has_metric());
  facts.owes = state.course.loan.steps > 0;
  facts.seen = !guards || sees_gradients(directions, steady_chord, state);

  const real excess = excess_of(report_);
  const bool in_span = facts.seen && !facts.along_gradients;
  facts.round_off = is_round_off(excess, in_span ? report_.visibility : 1);
  facts.noisy = defect_of(report_) <= kNoise && excess <= jump_level(1);
  if (ends_) {
    for (const Balance& balance : report_.balances) {
      facts.held = facts.held && balance.held;
      facts.known = facts.known && (balance.held || is_known(balance.excess, balance.uncertainty));
    }
  } else if (!guards) {
    facts.round_off = facts.round_off || facts.has_weights;
  } else if (settings_.invariants() == 0) {
    judge_paper(directions, paper, facts, state);
  }
  return facts;
}

Bounds Correction::bounds_of(const Directions& directions, const State& state) const {
  Bounds bounds;
  bounds.step = report_.radius > 0 ? std::min(directions.step, report_.radius) : directions.step;
  bounds.bend = directions.bend;
  // The last move is part of the energy's increments, and at order 1 it hides half of the bend.
  if (!has_functionals() && report_.visibility >= kVisible && directions.earlier != nullptr) {
    const real radius = report_.visibility * report_.balances[0].gradient / 2;
    bounds.bend = std::max(bounds.bend, directions.step * (directions.step / radius));
  }
  bounds.earlier = state.course.speed * std::abs(report_.h);
  if (report_.defined) bounds.share = std::min(real(1), defect_of(report_) / (excess_of(report_) + kTiny));
  bounds.borrowed = state.course.loan.steps;
  // The first steps of a followed quantity wait for more rates.
  bounds.waited = state.course.followed > 0 ? kZeroRates : state.runs.skipped;
  bounds.any_debt = state.ledger.targeted();
  bounds.verified = report_.measured && !state.leaking();
  bounds.tangent = directions.earlier == nullptr && report_.visibility < kVisible;
  return bounds;
}

/// Takes the first candidate that the policy admits.
void Correction::choose(const Directions& directions, Facts& facts, State& state) {
  const Plan plan = plan_for(facts);
  const Bounds bounds = bounds_of(directions, state);
  bool may_borrow = facts.may_borrow && facts.held;
  for (const Way way : plan.ways) {
    if (way == Way::none) break;
    const Maybe<Candidate> found = quantity_->propose(way, state.course.loan, report_);
    // The gradients can tell whether what a search in the span has left is noise.
    if (way == Way::gradients) may_borrow = false;
    if (!found || (found->rough && may_borrow && way != Way::weights)) continue;
    if (!admits(way, found->length, bounds)) {
      report_.obstacle = Obstacle::too_long;
      continue;
    }
    const bool is_loan = way == Way::gradients && !facts.along_gradients && linear_.empty();
    report_.way = way;
    report_.action = is_loan && found->length > 0               ? Action::borrowed
                     : facts.has_weights && way != Way::weights ? Action::redirected
                                                                : Action::corrected;
    const bool by_weights = !settings_.ends_only() && way != Way::gradients;
    report_.epsilon = way == Way::weights ? *found->x
                      : !by_weights       ? found->length / (directions.step + kTiny)
                      : functionals_      ? functionals_->slopes().weight_change(found->x)
                                          : energy_->slopes().weight_change(found->x);
    return;
  }
  report_.action = facts.known && facts.round_off && facts.noisy ? Action::idle : plan.otherwise;
  if (!report_.defined) report_.obstacle = Obstacle::domain;
  if (!facts.has_weights || facts.suspect || !settings_.guards()) return;
  // The paper's move looked sound, but has no root.
  facts.suspect = true;
  if (report_.defined) weigh_stages(directions, facts, state);
  choose(directions, facts, state);
}

[[gnu::noinline]] void Correction::decide(const Step& step, const Directions& directions,
                                          const Maybe<PaperMove>& paper, N_Vector y, State& state) {
  Course& course = state.course;
  if (!settings_.corrects()) {
    report_.action = settings_.method == RFRK_NONE ? Action::idle : Action::observed;
    if (step.at_end) quantity_->write(Way::none, y);
    return close(&directions, state);
  }
  if (!linear_.empty() && is_due(course.age, kCheckPeriod) && linear_.drop_misfits(y)) {
    report_.finding.kind = Finding::Kind::linear_invariants_dropped;
  }
  Facts facts = gather(directions, paper, state);
  Balance& first = report_.balances[0];
  if (!report_.measured && !settings_.pinned() && report_.defined && facts.held) {
    // Nothing tells the physics but the size of the change. Once may be a replaced state.
    Bounds bounds = bounds_of(directions, state);
    bounds.share = 1;
    const real own = std::abs(first.defect) / (first.gradient + kTiny);
    const bool explained = facts.noisy || report_.turned || explains(Way::gradients, own, bounds);
    course.unexplained = explained ? 0 : course.unexplained + 1;
    course.unfollowable = course.unexplained > 1;
    if (course.unfollowable) facts.known = first.held = first.carries = false;
  }
  choose(directions, facts, state);

  // What an unstable run has piled up may be more than any step can take back. Once that has been
  // reported, it must not block the way on with a smaller step.
  if (report_.action == Action::skipped && monitor_.gave_up() && !state.ledger.targeted() &&
      report_.defined && write_off(step, state)) {
    choose(directions, facts, state);
    if (report_.action == Action::skipped) state.ledger = kept_->ledger;
  }
  apply(step, y, facts);

  // A step that is left alone hides nothing, but a mode that keeps growing is still worth a word.
  if (report_.strained && (report_.action == Action::left_alone || (!facts.held && !ends_))) {
    const real defect = std::abs(first.defect);
    report_.strained = defect > std::abs(first.physics) && defect > kGrowth * course.last_defect &&
                       (!settings_.ends_only() || settings_.rate != nullptr);
  }
  const bool goes_on = report_.turned || state.runs.strain > 0;
  course.last_defect = std::max(std::abs(first.defect), goes_on ? course.last_defect : 0);
  course.suspect = facts.suspect || facts.owes || report_.action == Action::borrowed;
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
      state.ledger.aim(i, balance, settings_.ends_only() ? balance.held : settings_.pinned());
    }
  }
  return owed;
}

// ---- Apply and commit ----

/// Moves a state that is the step's end in place, unless that changes a constrained sign.
void Correction::apply(const Step& step, N_Vector y, const Facts& facts) {
  if (!step.at_end) return;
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
    balance.settle(report_.action, moved, state.ledger[i].value, state.ledger[i].carried, from_ends);
    const bool anchored = settings_.corrects() && (from_ends ? balance.held : settings_.pinned());
    state.ledger.close(i, balance, anchored);
  }
  if (report_.action == Action::skipped) {
    const Balance& first = report_.balances[0];
    report_.physical = !settings_.pinned() && is_physics(first.physics, first.defect, 0);
  }
  ++course.age;
  course.paper.driven = std::max(course.paper.driven - 1, 0);
  state.unbooked = false;
  if (directions == nullptr) return;
  if (moved) course.speed = std::max(course.speed, directions->step / std::abs(report_.h));
  Loan& loan = course.loan;
  if (report_.way == Way::repaying) loan = Loan();
  if (report_.action != Action::borrowed) {
    if (loan.steps == 0) loan.scaling = 0;
    return;
  }
  ++loan.steps;
  loan.size += excess_of(report_);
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
