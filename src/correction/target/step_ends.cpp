#include "correction/target/step_ends.hpp"

#include <utility>

#include "support/error.hpp"

namespace rfrk::detail {
namespace {

/// The newest increment is nearly tangent to all level sets, so m functionals need m + 1. Several
/// get one more, since at some points of an orbit that many happen to be dependent.
int depth_for(const Settings& settings) {
  const int m = settings.quantities();
  return settings.along_gradients || m == 1 ? 2 : m + 2;
}

}  // namespace

void StepEnds::invalidate() {
  quantity_.reset();
  increments_.reset();
  energy_ = nullptr;
  single_ = nullptr;
}

void StepEnds::bind(N_Vector like) {
  invalidate();
  space_.bind(like);
  trail_.allocate(like);
}

void StepEnds::prepare(N_Vector like) {
  if (!trail_.allocated()) bind(like);
  space_.notice_override(like);
  // The trail has the size that the back end was made for, even if `like` has just been resized.
  // A local product is tried on this vector, so it should hold a state.
  space_.prepare_ends(trail_.has_last() ? trail_.last() : trail_.spare());
  const bool is_single = EndsFunctional::serves(space_, linear_, settings_);
  if (is_single != (single_ != nullptr)) invalidate();
  if (quantity_) return;
  const int depth = depth_for(settings_);
  for (auto* numbers : {&noise_, &increment_, &earlier_}) numbers->assign(depth, 0);
  increment_[0] = earlier_[0] = 1;
  earlier_[1] = -1;
  start_.resize(settings_.quantities());
  if (settings_.functionals.empty()) {
    auto energy = std::make_unique<Energy>(space_, linear_, depth);
    energy_ = energy.get();
    quantity_ = std::move(energy);
    return;
  }
  gram_.resize(packed_size(depth + 1));
  if (is_single) {
    auto single = std::make_unique<EndsFunctional>(space_, linear_, settings_, work_);
    single_ = single.get();
    quantity_ = std::move(single);
    return;
  }
  vectors_.resize(depth + 1);
  increments_ = std::make_unique<Increments>(space_, trail_.spare(), depth);
  quantity_ = std::make_unique<Functionals>(space_, linear_, settings_, work_, depth);
}

void StepEnds::start_at(real t, N_Vector y, State& state) {
  if (std::exchange(state.time, t) != t) state.forget_rates();
  if (y == nullptr) {
    trail_.clear();
    return forget(Trail::Jump::far, state);
  }
  if (!trail_.allocated() || space_.may_be_resized(y)) bind(y);
  space_.prepare_ends(y);
  space_.combine(trail_.spare(), y);
  forget(trail_.rebase(), state);
}

void StepEnds::forget(Trail::Jump jump, State& state) {
  if (jump == Trail::Jump::none) return;
  state.ledger.restart();
  state.forget_rates();
  if (jump == Trail::Jump::near) return;
  state.start_anew();
  state.runs = Runs();
  if (increments_) increments_->clear();
  if (quantity_) quantity_->forget();
}

/// For a step that has no last end, or one of another size. Leaves the trail empty if it fails.
void StepEnds::find_start(const Step& step, N_Vector y, State& state) {
  if (trail_.has_last() || space_.may_be_resized(y)) bind(y);
  prepare(y);
  if (!step.origin->fetch(step, y, trail_.spare())) return;
  trail_.restart();
  state.start_anew();
  if (increments_) increments_->clear();
  // With nothing to compare the start with, its values must tell whether it is a new one.
  state.recheck = true;
}

/// Whether the step's start misses the ledger's values by over so many units of round-off.
bool StepEnds::has_jumped(const Ledger& ledger, const StepReport& report, real units) {
  quantity_->evaluate_start(ends_.last, start_.data());
  for (int i = 0; i < ledger.size(); ++i) {
    if (std::abs(start_[i] - ledger[i].value) > units * report.balances[i].noise) return true;
  }
  return false;
}

void StepEnds::open_ledger(State& state, const StepReport& report) {
  Ledger& ledger = state.ledger;
  const bool recheck = std::exchange(state.recheck, false);
  if (ledger.started() && (!recheck || state.stale)) return;
  if (!has_jumped(ledger, report, jump_level(1)) && ledger.started()) return;
  if (ledger.started()) state.forget_rates();
  ledger.start(start_.data(), settings_);
  state.stale = false;
}

void StepEnds::span_increments(const Step& step, N_Vector y) {
  const Increments::Row& row = increments_->extend(y, trail_.last(), step.h);
  const int n = row.count;
  std::copy_n(row.vectors.begin(), n, vectors_.begin());
  vectors_[n] = y;
  space_.scaled_gram(vectors_.data(), n + 1, space_.work(0), gram_.data());
  Alarms alarms;
  space_.reduce(y, gram_.data(), packed_size(n + 1), alarms);
  raise_alarms(alarms, step);
  directions_.vectors = vectors_.data();
  directions_.count = n;
  directions_.gram = gram_.data();
  const real blur = kEps * length_of(directions_.state_square());
  for (int k = 0; k < n; ++k) noise_[k] = row.noise[k] * blur;
  earlier_[1] = -1 / row.second;
}

/// Returns false if the state has been resized.
bool StepEnds::take_gram(const Step& step, N_Vector y, void* user_data) {
  ends_ = trail_.seen_from(y, step.h);
  // That is the same state, unless it has been replaced; then the sums show it.
  if (step.start != nullptr) ends_.last = step.start;
  if (single_ != nullptr && single_->sum(step, ends_, user_data, ends_gram_.data())) return true;
  Alarms alarms = step.alarms;
  space_.ends_gram(ends_, ends_gram_.data(), alarms);
  if (alarms.has(Alarm::reshaped)) return false;
  if (alarms.has(Alarm::ranks_differ) && settings_.rate != nullptr) {
    fail_ranks_differ(space_.has_metric() ? "inner product or the rate" : "rate", step.t);
  }
  if (alarms.any()) raise_alarms(alarms, step);
  if (!all_finite(ends_gram_.data(), packed_size(3))) fail_not_finite(step);
  if (single_ != nullptr) single_->raise();
  return true;
}

/// Returns false if y has been resized.
bool StepEnds::read(const Step& step, N_Vector y, void* user_data, State& state,
                    StepReport& report) {
  if (!std::exchange(summed_, false) && !take_gram(step, y, user_data)) return false;
  sample_ = {step.h, length_of(ends_gram_[packed(0, 0)]), length_of(ends_gram_[packed(1, 1)]),
             kEps * length_of(ends_gram_[packed(2, 2)])};

  quantity_->enter(step, y, user_data);
  Directions& d = directions_;
  d = {nullptr, 2, ends_gram_.data(), noise_.data(), &ends_, increment_.data()};
  d.step = sample_.step;
  d.bend = sample_.bend;
  noise_[0] = sample_.blur;
  noise_[1] = sample_.blur * (1 + std::abs(ends_.ratio));
  if (increments_) {
    span_increments(step, y);
    d.step = length_of(gram_[0]);
    d.bend = d.count > 1 ? length_of(gram_[packed(1, 1)]) : 0;
  }
  const bool first = increments_ ? d.count == 1 : ends_.before == nullptr;
  if (first && single_ != nullptr) {
    // A search for the domain goes along the last direction, which must not be zero.
    gram_ = {ends_gram_[packed(0, 0)], ends_gram_[packed(2, 0)], ends_gram_[packed(2, 2)]};
    d.gram = gram_.data();
    d.count = 1;
  }
  d.complete = !first && (!increments_ || d.count == depth_for(settings_));
  d.earlier = first ? nullptr : earlier_.data();
  // A first step cannot tell its bend.
  d.bend = first ? kLongestMove * d.step : d.bend;
  d.step = std::max(d.step, d.bend);
  quantity_->measure(d, y, report);
  open_ledger(state, report);
  sample_.change = report.defined ? report.balances[0].value - state.ledger[0].value : 0;
  sample_.noise = report.balances[0].noise;
  return true;
}

/// Looks the start up if the application may have replaced the state, and reads the step again.
/// Returns false if the start is unknown.
bool StepEnds::check_start(const Step& step, N_Vector y, void* user_data, State& state,
                           StepReport& report) {
  // The look may cost evaluations of the right-hand side, so it takes a surprise.
  const real surprise = report.defined ? state.course.jumps.surprise(sample_) : kCertainty;
  const bool differs =
      step.start != nullptr && (state.stale || has_jumped(state.ledger, report, slack_));
  if (!differs && !step.may_jump && follows_on(step, state) && surprise < kCertainty) return true;
  if (!step.origin->fetch(step, y, trail_.spare())) {
    return follows_on(step, state) && surprise < kBeyondDoubt;
  }
  const Trail::Jump jump = trail_.rebase();
  forget(jump, state);
  if (differs && jump == Trail::Jump::none) slack_ = std::min(kCertainty * slack_, jump_level(1));
  return read(step, y, user_data, state, report);
}

const Directions* StepEnds::measure(const Step& step, N_Vector y, void* user_data, State& state,
                                    StepReport& report) {
  prepare(y);
  trail_.release_spare();
  if (!follows_on(step, state)) state.forget_rates();
  bool known = trail_.has_last() && read(step, y, user_data, state, report);
  if (!known) {
    if (settings_.source == Source::caller_ends && trail_.has_last()) fail_misfit();
    find_start(step, y, state);
    known = trail_.has_last() && read(step, y, user_data, state, report);
  } else if (settings_.source == Source::host_ends) {
    known = check_start(step, y, user_data, state, report);
  }
  if (known) return &directions_;
  start_blindly(y, state);
  return nullptr;
}

void StepEnds::start_blindly(N_Vector y, State& state) {
  trail_.clear();
  forget(Trail::Jump::far, state);
  space_.combine(trail_.spare(), y);
}

void StepEnds::follow(N_Vector y) {
  space_.prepare_ends(y);
  space_.combine(trail_.spare(), y);
}

void StepEnds::commit(const StepReport& report, bool owed, State& state) {
  if (report.blind) return trail_.restart();
  const bool joined = trail_.advance(report.h);
  state.course.jumps.note(sample_);
  if (!quantity_ || report.ordinary) return;
  quantity_->commit(report, owed);
  if (increments_) increments_->commit();
  if (single_ != nullptr && single_->move() != nullptr) trail_.leave_out(single_->move());
  if (energy_ != nullptr && energy_->scaling() != 0 && !settings_.along_gradients) {
    trail_.unscale(energy_->scaling(), energy_->x(), ends_.ratio, joined);
  }
}

}  // namespace rfrk::detail
