#include "correction/quantity/stage_energy.hpp"

#include <utility>

namespace rfrk::detail {

void StageEnergy::check_sums(const Step& step, const Alarms& alarms) const {
  if (alarms.any()) raise_alarms(alarms, step);
  if (!std::isfinite((sums_.alpha + sums_.beta) + (sums_.defect + sums_.bb) + sums_.xx)) {
    fail_not_finite(step);
  }
}

void StageEnergy::sum(const Step& step, bool with_state) {
  stages_ = &step;
  surveyed_ = nullptr;
  with_state_ = with_state;
  Alarms alarms = step.alarms;
  space_.sums(scheme_, step.vectors, with_state, step.scratch, sums_, alarms);
  check_sums(step, alarms);
}

real StageEnergy::size_of(real start, real gain) const {
  const real hidden =
      std::max(size_along(sums_.xb, sums_.bb),
               size_along(sums_.xk, std::abs(sums_.alpha) + kNoise * kEps * std::abs(sums_.bb)));
  return std::max(std::abs(start), hidden - std::abs(gain));
}

bool StageEnergy::take_ordinary(const Step& step, State& state, StepReport& report) {
  const real h = step.h;
  const real before = state.ledger[0].value;
  Course& course = state.course;
  Balance& balance = report.balances[0];
  balance.defect = balance.excess = h * (h * sums_.defect);
  const real gain = h * (2 * sums_.xb + (step.at_end ? -h : h) * sums_.bb);
  const real start = !with_state_ ? before : step.at_end ? sums_.xx - gain : sums_.xx;
  const real size = space_.tuned() || !with_state_ ? std::abs(start) : size_of(start, gain);
  balance.noise = round_off_of(size);
  const bool pinned = settings_.conservative;
  const real physics = gain - balance.defect;
  if (pinned && (state.leaking() || std::abs(physics) > kNoise * balance.noise ||
                 std::abs(start + physics - state.ledger[0].held) > kRoundOff * balance.noise)) {
    return false;
  }
  const Line line{sums_.alpha, sums_.beta, sums_.defect, h};
  const Maybe<real> root = small_root(line.a, line.b, line.c);
  if (!root || !scheme_.keeps_signs(*root) ||
      (step.may_jump && std::abs(start - before) > jump_level(balance.noise)) ||
      (step.at_end && std::abs(balance.defect) <= kRoundOff * balance.noise)) {
    return false;
  }
  const real gradient = 2 * length_of(size);
  const real per_slope = std::abs(h) / (length_of(line.a) + kTiny) / (gradient + kTiny);
  PaperMove move{line.distance(*root), std::abs(line.b + line.a * *root) * per_slope};
  move.describe(h, scheme_.k_moment(), sums_.alpha, sums_.bk, sums_.bb);
  if (!pinned && course.age % kProbePeriod == 0)
    move.strength = physics / (gradient * move.step + kTiny);
  if (is_suspect(move, h, course.paper) || may_be_strained(move, balance)) return false;

  move_ = Move{*root};
  report.way = Way::weights;
  report.epsilon = *root;
  report.ordinary = true;
  balance.result = with_state_ ? start + gain + change_by(*root) : start;
  balance.left = 0;
  state.close_ordinary(balance, pinned);
  state.leaked = false;
  course.note_paper(move, h);
  course.travelled = (with_state_ ? 0 : course.travelled) + move.step + move.length;
  state.unbooked = !with_state_;
  return true;
}

const Directions& StageEnergy::survey(const Step& step, bool summed, StepReport& report) {
  if (summed) space_.unfold(scheme_, step.vectors);
  stages_ = &step;
  with_state_ = true;
  Alarms alarms = step.alarms;
  space_.step_gram(scheme_, step.vectors, step.scratch, slopes_.gram(), alarms);
  sums_ = scheme_.sums(slopes_.gram(), true);
  check_sums(step, alarms);
  surveyed_ = &slopes_.describe(step, step.vectors, !step.at_end);
  N_Vector state = step.vectors[scheme_.size()];
  enter(step, state, nullptr);
  measure(*surveyed_, state, report);
  return *surveyed_;
}

void StageEnergy::strike(const Step& step, State& state, StepReport& report) {
  const real h = step.h;
  Ledger& ledger = state.ledger;
  Balance& balance = report.balances[0];
  real start = ledger[0].value;
  real size = std::abs(start);
  balance.defect = h * (h * sums_.defect);
  balance.physics = balance.gains = balance.losses = 0;
  balance.value = start;
  if (with_state_) {
    const real gain = h * (2 * sums_.xb + (step.at_end ? -h : h) * sums_.bb);
    start = step.at_end ? sums_.xx - gain : sums_.xx;
    size = size_of(start, gain);
    balance.physics = gain - balance.defect;
    balance.value = start + gain;
    const bool jumped =
        step.may_jump && std::abs(start - ledger[0].value) > jump_level(round_off_of(size));
    if (!ledger.started() || jumped) ledger.start(&start, settings_);
    state.course.travelled = 0;
  }
  // Just after a start from zero, the state's size is that of the step's end.
  if (surveyed_ == nullptr) balance.gradient = 2 * length_of(size);
  balance.noise = round_off_of(size);
  balance.carries = true;
  balance.held = settings_.conservative;
  find_debt(ledger, start, balance);
  balance.excess = balance.defect + debt_.owed + debt_.kept;
  if (surveyed_ == nullptr) return;
  if (report.visibility >= kFaint) balance.excess += debt_.optional - debt_.kept;
  add_up_stages(step, balance);
}

void StageEnergy::find_debt(const Ledger& ledger, real start, const Balance& balance) {
  const Account& account = ledger[0];
  const real round_off = kRoundOff * balance.noise;
  const real jump = jump_level(balance.noise);
  debt_ = {account.carried};
  if (settings_.conservative) {
    const real residue = start + balance.physics - account.held - account.carried;
    debt_.leaking = std::abs(residue) > jump && std::abs(balance.physics) > round_off;
    if (debt_.leaking) {
      debt_.owed += residue;
      return;
    }
    if (std::abs(residue) > round_off) debt_.optional = residue;
  }
  const bool off_target = ledger.targeted() && std::abs(debt_.owed) > jump;
  const bool negligible = std::abs(balance.defect) <= balance.noise && !off_target;
  if (negligible || std::abs(debt_.owed) <= 2 * round_off) {
    debt_.optional += debt_.owed;
    debt_.kept = std::exchange(debt_.owed, 0);
  }
}

/// <y - y_j, f_j>
real StageEnergy::rest_of_step(int j) const {
  const Directions& d = *surveyed_;
  return gram_product(d.gram, j, d.increment, d.count) -
         d.unit * gram_product(d.gram, j, scheme_.row(j), j);
}

Chord StageEnergy::chord(int i, const Balance& balance) const {
  Chord chord = Energy::chord(i, balance);
  for (int j = 0; j < scheme_.size(); ++j) {
    const real on_a_line = (1 - scheme_.c(j)) * chord.square;
    chord.spread = std::max(chord.spread, std::abs(2 * stages_->h * rest_of_step(j) - on_a_line));
  }
  return chord;
}

/// The terms 2 h b_j <y_j, f_j>.
void StageEnergy::add_up_stages(const Step& step, Balance& balance) const {
  const Directions& d = *surveyed_;
  for (int j = 0; j < d.count; ++j) {
    const real rate = d.overlaps()[j] - rest_of_step(j);
    (step.h * rate > 0 ? balance.gains : balance.losses) += std::abs(2 * d.increment[j] * rate);
  }
}

/// What moving the table's own result by h epsilon K adds to the energy, where the state was read.
real StageEnergy::change_by(real epsilon) const {
  const real shift = stages_->h * epsilon;
  const real end_k = stages_->at_end ? sums_.xk : sums_.xk + stages_->h * sums_.bk;
  return shift * (2 * end_k + shift * sums_.alpha);
}

/// The root of alpha eps^2 + beta eps + S(b) = 0, with as much of the debt as is sound.
Maybe<StageEnergy::Move> StageEnergy::solve(const Line& line, const Balance& balance) const {
  const bool negligible = std::abs(balance.defect) <= balance.noise;
  const auto root = [&](real repaid) -> Maybe<real> {
    const Maybe<real> x = line.root(repaid);
    // At a steady state gamma is noise, and must not move the time.
    return x && line.forward && negligible && std::abs(*x) > 2 * kZeroShare ? std::nullopt : x;
  };
  const Maybe<real> owed = root(debt_.owed);
  if (debt_.optional != 0 && (owed || negligible)) {
    const Maybe<real> all = root(debt_.owed + debt_.optional);
    const real further = all ? line.distance(*all - owed.value_or(0)) : 0;
    if (all && kFaint * further * balance.gradient <= kRoundOff * std::abs(debt_.optional)) {
      return Move{*all, debt_.owed + debt_.optional, 0};
    }
  }
  if (!owed) return std::nullopt;
  return Move{*owed, debt_.owed, debt_.kept};
}

Maybe<PaperMove> StageEnergy::offer(const Step& step, const State& state, StepReport& report) {
  const real h = step.h;
  const Balance& balance = report.balances[0];
  const real carried = state.ledger[0].carried;
  const Line line{sums_.alpha, sums_.beta, sums_.defect, h, settings_.relaxation()};
  move_ = solve(line, balance);
  if (debt_.leaking) {
    report.obstacle = Obstacle::leak;
    // Weights that change by more than their own size would hold the energy by faking the solution.
    if (std::abs(debt_.owed) > h * (h * std::abs(sums_.bb))) move_.reset();
  }
  if (!move_) return std::nullopt;
  if (with_state_ && !settings_.conservative && !scheme_.keeps_signs(move_->epsilon) &&
      reverses(balance.physics,
               balance.physics + balance.defect + change_by(move_->epsilon) + carried,
               kRoundOff * balance.noise)) {
    report.obstacle = Obstacle::reversal;
    move_.reset();
    return std::nullopt;
  }
  // A change below an ulp of a state that is rounded already would be lost, step after step. It
  // waits until the carried defect is large enough to register.
  if (step.at_end && std::abs(balance.defect + carried) <= kRoundOff * balance.noise &&
      line.distance(move_->epsilon) <= kEps * balance.gradient) {
    move_ = Move{0, -balance.defect, carried + balance.defect};
  }

  PaperMove move;
  move.length = line.distance(move_->epsilon);
  move.visibility = line.steepness(move_->epsilon) / (balance.gradient + kTiny);
  move.describe(h, scheme_.k_moment(), sums_.alpha, sums_.bk, sums_.bb);
  if (!settings_.conservative && state.course.age % kProbePeriod == 0) {
    move.strength = balance.physics / (balance.gradient * move.step + kTiny);
  }
  return move;
}

Maybe<Candidate> StageEnergy::propose(Way way, const Loan& loan, StepReport& report) {
  if (way != Way::weights) return Energy::propose(way, loan, report);
  if (!move_) return std::nullopt;
  epsilon_ = move_->epsilon;
  return Candidate{std::abs(stages_->h * epsilon_) * length_of(sums_.alpha), &epsilon_};
}

void StageEnergy::write(Way way, N_Vector out) {
  if (way != Way::weights && way != Way::none) return Energy::write(way, out);
  const Step& step = *stages_;
  const real along_k = way == Way::weights ? step.h * move_->epsilon : 0;
  Terms terms;
  space_.backend().weigh(scheme_, step.vectors, step.at_end ? 0 : step.h, along_k, terms);
  N_Vector state = step.vectors[scheme_.size()];
  if (terms.size() > 0 || out != state) space_.combine(out, state, terms);
}

void StageEnergy::take(StepReport& report, Loan& loan) {
  if (report.way != Way::weights) return Energy::take(report, loan);
  Balance& balance = report.balances[0];
  balance.left = move_->carried;
  balance.excess = balance.defect + move_->repaid + balance.left;
  balance.result = with_state_ ? balance.value + change_by(move_->epsilon) : balance.value;
}

real StageEnergy::travelled(const StepReport& report) const {
  // Only a step that reads the state can tell a loss from a gain.
  if (!scheme_.keeps_signs(report.epsilon)) return std::numeric_limits<real>::infinity();
  return std::abs(report.h) *
         (length_of(sums_.bb) + std::abs(report.epsilon) * length_of(sums_.alpha));
}

}  // namespace rfrk::detail
