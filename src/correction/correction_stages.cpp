// A step from its stages: the ordinary ones, and the way of the others to the choice.
#include <algorithm>

#include "correction/correction.hpp"

namespace rfrk::detail {
namespace {

/// Whether the three rules come to an entropy's move along K, whatever else the slopes see. No move
/// of a held one is less than half as long if that has a visibility of a half.
bool is_plain(const PaperMove& paper, bool suspect, const Balance& balance) {
  return paper.visibility >= (suspect ? 2 * kVisible : kVisible) && (balance.held || !suspect) &&
         !gains_like_a_mode(balance.chord.square, balance.defect, balance.noise, kStageStrain);
}

}  // namespace

// ---- The energy ----

/// Most steps have a paper's move that is not suspect, which leaves nothing to choose.
bool Correction::is_ordinary(const Step& step, const Maybe<PaperMove>& paper,
                             const State& state) const {
  if (!paper || step.constrained) return false;
  if (!settings_.guards()) return true;
  return !is_suspect(*paper, step.h, state.course.paper) &&
         (step.adaptive || !energy_->may_be_strained(*paper, report_.balances[0]));
}

void Correction::correct_energy(const Step& step, State& state) {
  Course& course = state.course;
  StageEnergy& energy = *energy_;
  quantity_ = &energy;
  if (settings_.ignores()) {
    // The sums only serve to check the values, and the state needs that once.
    energy.sum(step, course.age++ == 0 || step.may_jump);
    report_.action = Action::idle;
    report_.measured = false;
    if (step.at_end) end_with_projection(step.vectors[scheme_->size()]);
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
    if (settings_.guards() && !step.constrained && state.ledger.started() &&
        state.ledger[0].carried == 0 && !trace_.is_on() &&
        energy.take_ordinary(step, state, report_)) {
      if (step.at_end) energy.StageEnergy::write(Way::weights, step.vectors[scheme_->size()]);
      return;
    }
    energy.strike(step, state, report_);
    const Maybe<PaperMove> paper = observes ? std::nullopt : energy.offer(step, state, report_);
    if (observes || is_ordinary(step, paper, state)) {
      report_.action = observes ? Action::observed : Action::corrected;
      if (!observes) {
        report_.way = Way::weights;
        report_.epsilon = *energy.StageEnergy::propose(Way::weights, course.loan, report_)->x;
        if (step.at_end) energy.StageEnergy::write(Way::weights, step.vectors[scheme_->size()]);
      }
      if (settings_.conservative) check_pinned(settings_, report_, state);
      close(nullptr, state);
      if (settings_.guards()) course.note_paper(*paper, step.h);
      course.travelled += energy.travelled(report_);
      state.unbooked = !energy.has_state();
      return;
    }
  }
  const Directions& directions = energy.survey(step, sums_first, report_);
  energy.strike(step, state, report_);
  if (settings_.conservative) check_pinned(settings_, report_, state);
  decide(step, directions, energy.offer(step, state, report_), step.vectors[scheme_->size()],
         state);
  course.travelled = energy.travelled(report_);
}

// ---- Functionals ----

/// As from step ends, one functional's physics is measured only now and then while it is zero.
bool Correction::measures_physics(const State& state) const {
  return !settings_.pinned() &&
         (state.course.rate.followed > 0 || is_due(state.course.age, kRatePeriod) ||
          !state.ledger.started() || state.ledger.size() > 1 || !settings_.corrects());
}

bool Correction::correct_ordinary_entropy(const Step& step, State& state) {
  Course& course = state.course;
  if (entropy_ == nullptr || course.suspect || course.loan.steps > 0 || step.constrained ||
      !state.ledger.started() || state.stale || space_.has_scales()) {
    return false;
  }
  Balance& balance = report_.balances[0];
  const Maybe<PaperMove> paper = entropy_->sum(step, state, report_);
  const bool is_sound = paper && !entropy_->needs_physics(state, report_) &&
                        is_plain(*paper, is_suspect(*paper, step.h, course.paper), balance);
  const Maybe<real> epsilon = is_sound ? entropy_->find_root(step, report_) : std::nullopt;
  if (!epsilon) {
    entropy_->give_up(step);
    return false;
  }
  report_.way = Way::weights;
  report_.epsilon = *epsilon;
  if (step.at_end) entropy_->write(Way::weights, step.vectors[scheme_->size()]);
  entropy_->take(report_, course.loan);
  report_.ordinary = true;
  state.close_ordinary(balance, balance.held);
  // What the rules remember must go on, for the next step that needs them.
  const real per_time = 1 / std::abs(step.h);
  real& chord = state.ledger[0].chord;
  chord = std::max(kFading * chord, std::abs(balance.chord.square) * per_time * per_time);
  course.visibility.note(paper->visibility, std::min(real(1), paper->pace));
  course.note_paper(*paper, step.h);
  course.speed = std::max(course.speed, paper->step * per_time);
  return true;
}

void Correction::correct_functionals(const Step& step, void* user_data, State& state) {
  quantity_ = functionals_.get();
  const bool checks = is_due(state.statistics.steps, kCheckPeriod);
  const bool watches = checks || state.leaked || state.leaking();
  functionals_->open(step, user_data, report_);
  if (watches || measures_physics(state)) functionals_->take_physics(step, report_);
  if (!watches && correct_ordinary_entropy(step, state))
    return functionals_->note_rate(state, report_);
  const Directions* directions = functionals_->strike(step, state, report_);
  functionals_->note_rate(state, report_);
  N_Vector y = step.vectors[scheme_->size()];
  if (directions == nullptr) {
    report_.action = settings_.corrects() ? Action::skipped : Action::observed;
    report_.obstacle = Obstacle::domain;
    apply(step, y, Facts());
    close(nullptr, state);
  } else {
    if (settings_.pins_any() && watches) check_pinned(settings_, report_, state);
    if (checks) quantity_->check(report_);
    const bool offers = settings_.has_weights() && report_.defined;
    const Maybe<PaperMove> paper = offers ? Maybe(functionals_->offer(report_)) : std::nullopt;
    decide(step, *directions, paper, y, state);
    state.course.suspect = !paper || !is_plain(*paper, state.course.suspect, report_.balances[0]);
  }
  if (settings_.method != RFRK_OBSERVE || step.at_end) return;
  // The result has the bits of a run without a correction only if it is summed in the same way.
  energy_->sum(step, false);
  quantity_ = energy_.get();
}

}  // namespace rfrk::detail
