#include "correction/target/rate_meter.hpp"

#include <utility>

namespace rfrk::detail {
namespace {

real change_of(const State& state, const StepReport& report, int i) {
  return report.balances[i].value - state.ledger[i].value;
}

}  // namespace

real RateMeter::given_rate(real t, N_Vector y, void* user_data, Alarms& alarms) const {
  real rate = 0;
  if (settings_.rate(t, y, &rate, user_data) != 0 || !std::isfinite(rate)) {
    alarms.set(Alarm::rate_failed);
  }
  return rate;
}

void RateMeter::ask(Step& step, N_Vector y, void* user_data) {
  given_ = given_rate(step.t + step.h, y, user_data, step.alarms);
  step.alarms.copies = {&given_, 1};
}

/// Returns false, on all ranks, if any has no slope or gradient there.
bool RateMeter::by_slope(const Task& task, real t, N_Vector y, N_Vector slope, Rates& rates) {
  Alarms alarms;
  const int code = task.step.origin->slope(t, y, slope);
  if (code != 0) {
    // The others may be waiting in the reduction.
    alarms.set(code < 0 ? Alarm::rhs_failed : Alarm::out_of_domain);
    space_.combine(slope, nullptr);
  }
  return task.quantity.rates(y, slope, alarms, rates.data());
}

/// By the application's rate, if there is one.
bool RateMeter::rates_at(const Task& task, real t, N_Vector y, N_Vector slope, Rates& rates) {
  if (settings_.rate == nullptr) return by_slope(task, t, y, slope, rates);
  Alarms alarms;
  rates[0] = given_rate(t, y, task.user_data, alarms);
  alarms.copies = {rates.data(), 1};
  space_.reduce(y, nullptr, 0, alarms);
  if (alarms.has(Alarm::ranks_differ)) fail_ranks_differ("rate", task.step.t);
  // Off the trajectory, a rate may well have no value.
  if (y == task.ends.last) raise_alarms(alarms, task.step);
  return !alarms.any();
}

bool RateMeter::shows_physics(const Task& task, std::size_t i, real rate, real change,
                              real share) const {
  const Balance& balance = task.report.balances[i];
  return is_rate(task.step.h * rate, change, balance.gradient * task.report.step,
                 balance.noise + balance.resolution / kRoundOff,
                 settings_.rate != nullptr ? 0 : share);
}

/// Starts following each quantity whose rate is not zero. Returns whether any is followed.
bool RateMeter::note_rates(const Task& task, const Rates& rates, real share) const {
  State& state = task.state;
  bool follows = false;
  for (std::size_t i = 0; i < rates.size(); ++i) {
    RateRecord& record = state.rates[i];
    // A pinned quantity is followed only for as long as it takes to tell a leak.
    const bool renews = record.followed == 0 || !settings_.pinned(static_cast<int>(i)) ||
                        state.leaked || state.leaking();
    if (renews && shows_physics(task, i, rates[i], record.recent, share)) {
      record.followed = kZeroRates;
    } else if (record.followed > 0) {
      --record.followed;
    }
    if (record.followed == 0) record.largest = std::max(record.largest, record.recent);
    record.recent = 0;
    follows = follows || record.followed > 0;
  }
  return follows;
}

/// Starts following each quantity that has a rate at this other point of the step.
bool RateMeter::shows_at(const Task& task, real t, N_Vector y) {
  if (!rates_at(task, t, y, task.ends.spare, other_)) return false;
  bool found = false;
  for (int i = 0; i < task.state.ledger.size(); ++i) {
    const real change = change_of(task.state, task.report, i);
    if (!shows_physics(task, i, other_[i], change, kZeroShare)) continue;
    task.state.rates[i].followed = kZeroRates;
    // Its change was no defect, and must not hide the next one like it.
    task.state.rates[i].largest = 0;
    found = true;
  }
  return found;
}

void RateMeter::check_given_rate(const Task& task, real given, real measured) {
  const real h = task.step.h;
  const real size =
      std::max(std::abs(change_of(task.state, task.report, 0)), std::abs(h * measured));
  if (!is_physics(h * (given - measured), size,
                  kNoise * task.report.balances[0].noise + task.report.balances[0].resolution))
    return;
  task.report.finding = {Finding::Kind::rate, 0, given, measured};
}

/// With nothing but the integrator's own slope at the step's start, a rate can be told from zero,
/// but comes too late to be followed.
void RateMeter::look_back(const Task& task) {
  Course& course = task.state.course;
  // The first move is along the step, so a slope from before it shows twice its defect as a rate.
  if (course.age == 1 && course.measurable) return;
  N_Vector slope = task.step.origin->start_slope(task.ends.y);
  if (slope == nullptr || !task.quantity.rates(task.ends.last, slope, Alarms(), other_.data())) {
    course.measurable = false;
    // What the application expects to change must not be held for want of a rate.
    const bool may_change = settings_.expects_change || settings_.added() > 0;
    course.unfollowable = course.unfollowable || (may_change && !settings_.pinned());
    return;
  }
  course.measurable = !note_rates(task, other_, kStaleShare);
  course.unfollowable = !course.measurable && !settings_.pinned();
}

/// Measures what the state's error does to the rate. A stiff entry's error shows in the trapezoidal
/// rule's residual d1 - h (f0 + f1) / 2, which is taken less its smooth part, -h^3 u''' / 12.
/// Without slopes, a share of d2 as large as what is then left has to stand in for it.
bool RateMeter::probe(const Task& task) {
  const auto& [step, ends, quantity, user_data, state, report] = task;
  Terms shift;
  if (step.origin->has_slope()) {
    if (!state.course.has_slope && !by_slope(task, step.t, ends.last, last_slope_.get(), other_)) {
      return false;
    }
    if (settings_.rate != nullptr) {
      if (!by_slope(task, step.t + step.h, ends.y, slope_.get(), other_)) return false;
      check_given_rate(task, given_, other_[0]);
    }
    const real w = ends.ratio;
    const real third = w / (2 * (1 + w));
    shift.add(1 + third, ends.y);
    shift.add(third * w * w - (1 + third), ends.last);
    shift.add(-third * w * w, ends.before);
    shift.add(-step.h / 2, slope_.get());
    shift.add(-step.h * (1 + w) / 2, last_slope_.get());
  } else if (ends.before != nullptr) {
    const real share = report.turn * report.turn / 36;
    shift.add(share, ends.y);
    shift.add(-share * (1 + ends.ratio), ends.last);
    shift.add(share * ends.ratio, ends.before);
  } else {
    return true;
  }
  space_.combine(ends.spare, ends.y, shift);
  if (!rates_at(task, step.t + step.h, ends.spare, last_slope_.get(), other_)) return false;
  // It passes through zero as the solution turns, so with short steps it must fade more slowly.
  const real fading = std::max(kFading, 1 - 2 * report.turn);
  for (std::size_t i = 0; i < end_.size(); ++i) {
    real& sensitivity = state.rates[i].sensitivity;
    sensitivity = std::max(fading * sensitivity, std::abs(step.h * (other_[i] - end_[i])));
  }
  return true;
}

/// Returns false if a rate that it needs has no value.
bool RateMeter::integrate(const Task& task) {
  const auto& [step, ends, quantity, user_data, state, report] = task;
  Course& course = state.course;
  if (state.rates[0].history.empty()) {
    // What a held step could not take back may have been physics.
    for (int i = 0; i < state.ledger.size() && state.runs.skipped > 0; ++i)
      state.ledger[i].carried = 0;
    if (!rates_at(task, step.t, ends.last, last_slope_.get(), other_)) return false;
    for (std::size_t i = 0; i < end_.size(); ++i) state.rates[i].history.start(other_[i]);
    course.has_slope = settings_.rate == nullptr;
  }
  const bool due = course.followed <= kFirstSteps || course.followed % kProbePeriod == 0;
  if (due && !probe(task)) return false;
  ++course.followed;
  course.has_slope = settings_.rate == nullptr;
  std::swap(slope_, last_slope_);
  for (std::size_t i = 0; i < end_.size(); ++i) {
    RateRecord& record = state.rates[i];
    const RateHistory::Estimate estimate = record.history.advance(step.h, end_[i]);
    if (record.followed == 0) continue;
    Balance& balance = report.balances[i];
    balance.physics = estimate.physics;
    balance.uncertainty = estimate.uncertainty + record.sensitivity +
                          (settings_.rate == nullptr ? balance.resolution : 0);
    balance.carries = estimate.provisional;
    // Where the rate turns sharply, the estimate can be small by chance, and its error then passes
    // for a defect. So a sudden one must be known more surely.
    const real defect = std::abs(change_of(state, report, static_cast<int>(i)) - balance.physics);
    if (!estimate.provisional && defect > kSudden * record.usual) balance.uncertainty *= kSudden;
    record.usual = std::max(defect, kFading * record.usual);
  }
  return true;
}

/// The best guess at the physics of a followed quantity is then its whole change.
void RateMeter::leave_unknown(const Task& task) const {
  task.state.forget_rates();
  for (int i = 0; i < task.state.ledger.size(); ++i) {
    if (task.state.rates[i].followed == 0 && !task.state.course.unfollowable) continue;
    if (settings_.pinned(i)) continue;
    Balance& balance = task.report.balances[i];
    balance.physics = change_of(task.state, task.report, i);
    balance.uncertainty = std::numeric_limits<real>::infinity();
    balance.carries = false;
  }
}

void RateMeter::look(const Task& task, bool startled) {
  const auto& [step, ends, quantity, user_data, state, report] = task;
  end_.resize(report.balances.size());
  other_.resize(end_.size());
  const bool given = settings_.rate != nullptr;
  if (!given && !step.origin->has_slope()) {
    look_back(task);
    return leave_unknown(task);
  }
  const bool has_vectors = bindings_ == space_.bindings();
  N_Vector slope = has_vectors ? slope_.get() : ends.spare;
  end_[0] = given_;
  state.course.measurable = given || by_slope(task, step.t + step.h, ends.y, slope, end_);
  state.course.unfollowable = false;
  if (!given) step.origin->slope_served(state.course.measurable);
  if (!state.course.measurable) return leave_unknown(task);

  if (!note_rates(task, end_, kZeroShare)) {
    // A transient may be over by the step's end, and so may a kick. A conservative problem has no
    // rate at any time, so the end's state serves for the middle of the step.
    const bool first = state.course.age == 0;
    if (startled && (shows_at(task, step.t, ends.last) ||
                     (!first && shows_at(task, step.t + step.h / 2, ends.y)))) {
      return leave_unknown(task);
    }
    state.forget_rates();
    // A rate of zero may be the application's mistake too.
    if (given && step.origin->has_slope() && is_due(state.course.age, kCheckPeriod) &&
        by_slope(task, step.t + step.h, ends.y, ends.spare, other_)) {
      check_given_rate(task, given_, other_[0]);
    }
    return;
  }
  if (!has_vectors && step.origin->has_slope()) {
    state.course.has_slope = false;
    slope_ = space_.backend().create(ends.y);
    last_slope_ = space_.backend().create(ends.y);
    space_.combine(slope_.get(), slope);
    bindings_ = space_.bindings();
  }
  if (!integrate(task)) leave_unknown(task);
}

void RateMeter::measure(const Step& step, const Space::Ends& ends, Quantity& quantity,
                        void* user_data, State& state, StepReport& report) {
  bool due = settings_.rate != nullptr || state.course.unfollowable || state.runs.skipped > 0 ||
             is_due(state.course.age, settings_.pinned() ? kCheckPeriod : kRatePeriod);
  bool startled = false;
  for (int i = 0; i < state.ledger.size(); ++i) {
    Balance& balance = report.balances[i];
    RateRecord& record = state.rates[i];
    balance.physics = balance.uncertainty = 0;
    balance.carries = true;
    const real change = report.defined ? std::abs(change_of(state, report, i)) : 0;
    record.recent = std::max(record.recent, change);
    due = due || record.followed > 0 ||
          (!settings_.pinned(i) && record.is_surprised(change, balance.noise, kSurprise));
    startled = startled ||
               (!settings_.pinned(i) && record.is_surprised(change, balance.noise, kCertainty));
  }
  if (due && report.defined && !settings_.ignores()) {
    look({step, ends, quantity, user_data, state, report}, startled);
  } else if (!state.rates[0].history.empty()) {
    state.forget_rates();
  }
  report.measured = state.course.measurable && !settings_.ignores();
  for (int i = 0; i < state.ledger.size(); ++i) {
    Balance& balance = report.balances[i];
    balance.held =
        settings_.pinned(i) || (state.rates[i].followed == 0 && !state.course.unfollowable);
    balance.carries = balance.carries || balance.held;
  }
}

}  // namespace rfrk::detail
