#include "correction/quantity/stage_functionals.hpp"

#include <utility>

#include "support/error.hpp"

namespace rfrk::detail {
namespace {

/// Several quantities need a direction to spare. Where the table has none, the first slopes of the
/// last steps give it; one alone is too like the step's own.
int earlier_slopes(const Scheme& scheme, const Settings& settings) {
  const int m = settings.quantities();
  const bool lacks = m > 1 && !settings.along_gradients && scheme.size() < m + 2;
  return lacks && scheme.size() + 2 <= kMaxStages ? 2 : 0;
}

}  // namespace

StageFunctionals::StageFunctionals(Space& space, LinearInvariants& linear, const Scheme& scheme,
                                   const Settings& settings, FunctionalWork& work)
    : Functionals(space, linear, settings, work, scheme.size() + earlier_slopes(scheme, settings)),
      scheme_(scheme),
      earlier_(earlier_slopes(scheme, settings)),
      slopes_(scheme, count() > 1 && !settings.along_gradients, earlier_),
      slope_vectors_(scheme.size() + earlier_ + 1),
      rates_(static_cast<std::size_t>(count()) * scheme.size()),
      start_(count()) {}

void StageFunctionals::prepare(N_Vector like) {
  const int differences = slopes_.differences() ? scheme_.size() - 1 : 0;
  space_.prepare(like, kGradients + count() + differences + earlier_, scheme_.size() + earlier_ + 2,
                 static_cast<int>(rates_.size()));
}

/// Forming a stage's state again costs less memory than keeping it.
N_Vector StageFunctionals::stage_state(const Step& step, int i) {
  N_Vector state = step.vectors[scheme_.size()];
  if (i == 0 && !step.at_end) return state;
  Terms terms;
  terms.assign(step.vectors, scheme_.size(), [&](int j) {
    return step.h * (scheme_.row(i)[j] - (step.at_end ? scheme_.b()[j] : 0));
  });
  space_.combine(trial(), state, terms);
  return trial();
}

StageRate StageFunctionals::rate_at(N_Vector y, N_Vector slope, void* user_data) {
  callbacks_.enter(0, 0, user_data);
  return rate_at(0, y, slope);
}

StageRate StageFunctionals::rate_at(int i, N_Vector y, N_Vector slope) {
  StageRate rate;
  rate.code = callbacks_.gradient(i, y, space_.work(kGradient));
  callbacks_.dots(space_.work(kGradient), &slope, 1, &rate.value);
  return rate;
}

/// Returns false if a stage is outside the domain.
bool StageFunctionals::measure_physics(const Step& step, StepReport& report) {
  const int s = scheme_.size();
  const auto rates_of = [&](int i) { return &rates_[static_cast<std::size_t>(i) * s]; };
  Alarms alarms;
  for (int j = 0; j < s; ++j) {
    const bool taken = step.rates != nullptr && step.rates[j].has_value();
    N_Vector y = scheme_.weighs(j) && !taken ? stage_state(step, j) : nullptr;
    const bool differenced = y != nullptr && settings_.differences();
    if (differenced && !rates(y, step.vectors[j], Alarms(), start_.data())) return false;
    for (int i = 0; i < count(); ++i) {
      StageRate rate{differenced ? start_[i] : 0};
      if (y != nullptr && !differenced) rate = rate_at(i, y, step.vectors[j]);
      if (taken && scheme_.weighs(j)) rate = step.rates[j].value_or(rate);
      Callbacks::note(rate.code, alarms);
      rates_of(i)[j] = rate.value;
    }
  }
  // Differences of values are sums over all ranks already.
  if (!settings_.differences() &&
      !callbacks_.share(step.vectors[0], alarms, rates_.data(), count() * s))
    return false;
  for (int i = 0; i < count(); ++i) {
    Balance& balance = report.balances[i];
    balance.physics = step.h * dot(scheme_.b(), rates_of(i), s);
    balance.lagging = step.h * rates_of(i)[0];
    for (int j = 0; j < s; ++j) {
      const real change = step.h * rates_of(i)[j];
      (change > 0 ? balance.gains : balance.losses) += std::abs(scheme_.b()[j] * change);
    }
  }
  if (settings_.has_weights() && !settings_.pinned())
    physics_slope_ = dot(scheme_.k(), rates_of(0), s);
  return true;
}

const Directions& StageFunctionals::form_directions(const Step& step, N_Vector end) {
  const int s = scheme_.size();
  std::copy_n(step.vectors, s, slope_vectors_.begin());
  const int n = s + known_;
  slope_vectors_[n] = end;
  for (int q = 1; q < n && slopes_.differences(); ++q) {
    Terms difference;
    difference.add(-1, step.vectors[0]);
    slope_vectors_[q] = space_.work(kGradients + count() + q - 1);
    space_.combine(slope_vectors_[q], q < s ? step.vectors[q] : first_slopes_[q - s].get(),
                   difference);
  }
  space_.scaled_gram(slope_vectors_.data(), n + 1, space_.work(kGradient), slopes_.gram());
  Alarms alarms = step.alarms;
  space_.reduce(end, slopes_.gram(), packed_size(n + 1), alarms);
  raise_alarms(alarms, step);
  if (!all_finite(slopes_.gram(), packed_size(n + 1))) fail_not_finite(step);
  if (settings_.entropy) k_square_ = std::abs(gram_square(slopes_.gram(), scheme_.k(), s));
  return slopes_.describe(step, slope_vectors_.data(), false, known_);
}

bool StageFunctionals::has_jumped(const Step& step, const Ledger& ledger,
                                  const StepReport& report) {
  const auto misses = [&](auto value_of) {
    for (int i = 0; i < count(); ++i) {
      const real jump = jump_level(report.balances[i].noise);
      if (!(std::abs(value_of(i) - ledger[i].value) <= jump)) return true;
    }
    return false;
  };
  // If the step's end has not jumped, its start has not either.
  return step.may_jump &&
         misses([&](int i) { return report.balances[i].value - report.balances[i].physics; }) &&
         callbacks_.evaluate(stage_state(step, 0), start_.data()) &&
         misses([&](int i) { return start_[i]; });
}

/// Starts the ledger if the step's start is a new state. Returns false if it took the end for that.
bool StageFunctionals::check_start(const Step& step, State& state, const StepReport& report) {
  Ledger& ledger = state.ledger;
  if (ledger.started() && (state.stale || !has_jumped(step, ledger, report))) return true;
  const bool defined = ledger.started() || callbacks_.evaluate(stage_state(step, 0), start_.data());
  // A hook forms the start again from the end, which can round it off the edge of the domain.
  if (!defined && !(step.at_end && std::isfinite(report.balances[0].value))) {
    callbacks_.fail_outside();
  }
  for (int i = 0; i < count() && !defined; ++i) start_[i] = report.balances[i].value;
  ledger.start(start_.data(), settings_);
  state.stale = false;
  return defined;
}

void StageFunctionals::open(const Step& step, void* user_data, StepReport& report) {
  end_ = step.vectors[scheme_.size()];
  if (step.at_end && step.rates == nullptr) {
    Alarms alarms;
    space_.settle(end_, alarms);
  }
  enter(step, end_, user_data);
  if (earlier_ > 0 && std::exchange(bindings_, space_.bindings()) != space_.bindings()) {
    for (OwnedVector& slope : first_slopes_) slope = space_.backend().create(end_);
    known_ = 0;
  }
  if (!step.at_end) {
    space_.combine(space_.work(kSpare), end_,
                   Terms(step.h, scheme_.b(), step.vectors, scheme_.size()));
    end_ = space_.work(kSpare);
  }
  ordinary_ = false;
  physics_slope_ = 0;
  for (Balance& balance : report.balances) {
    balance.physics = balance.gains = balance.losses = balance.lagging = 0;
    balance.carries = true;
  }
  measured_physics_ = false;
  has_physics_ = true;
}

/// A callback may well fail on what a failed right-hand side has left, which is then the cause.
void StageFunctionals::take_physics(const Step& step, StepReport& report) {
  measured_physics_ = true;
  std::fill(rates_.begin(), rates_.end(), real(0));
  try {
    has_physics_ = measure_physics(step, report) || settings_.pinned();
  } catch (const Failure&) {
    form_directions(step, end_);
    throw;
  }
}

bool StageFunctionals::needs_physics(const State& state, const StepReport& report) const {
  const Balance& balance = report.balances[0];
  return !measured_physics_ && !settings_.pinned() &&
         !state.course.rate.admits(balance.value - state.ledger[0].value, balance.noise);
}

void StageFunctionals::note_rate(State& state, const StepReport& report) const {
  const Balance& balance = report.balances[0];
  const bool has_physics = !has_physics_ || !report.defined ||
                           is_physics(balance.gains + balance.losses, 0, balance.noise);
  state.course.rate.note(measured_physics_, has_physics, balance.defect);
}

const Directions* StageFunctionals::strike(const Step& step, State& state, StepReport& report) {
  // Before a new start, the problem and its linear invariants may have been others.
  if (state.course.age == 0) known_ = 0;
  first_slope_ = step.vectors[0];
  slope_directions_ = &form_directions(step, end_);
  if (!measured_physics_) std::fill(rates_.begin(), rates_.end(), real(0));
  measure(*slope_directions_, end_, report);
  if (needs_physics(state, report)) take_physics(step, report);
  const bool known = check_start(step, state, report) && has_physics_;
  for (int i = 0; i < count(); ++i) {
    Balance& balance = report.balances[i];
    if (!known)
      balance.physics = std::isnan(balance.value) ? 0 : balance.value - state.ledger[i].value;
    const real gross = balance.gains + balance.losses;
    const real change = balance.value - state.ledger[i].value;
    if (known && settings_.differences() &&
        !is_physics(gross, change, balance.resolution / kRoundOff)) {
      balance.physics = balance.gains = balance.losses = 0;
    }
    state.ledger.aim(i, balance, balance.held = settings_.pinned(i));
  }
  return known ? slope_directions_ : nullptr;
}

void StageFunctionals::commit(const StepReport& report, bool owed) {
  Functionals::commit(report, owed);
  if (earlier_ == 0) return;
  std::swap(first_slopes_[0], first_slopes_[1]);
  space_.combine(first_slopes_[0].get(), first_slope_);
  known_ = std::min(known_ + 1, earlier_);
}

Chord StageFunctionals::chord(int i, const Balance& balance) const {
  Chord chord = Functionals::chord(i, balance);
  const int s = scheme_.size();
  // In the plane of a step and its bend, the other slopes' derivatives are not known.
  for (int j = 0; j < s && !(settings_.differences() && count() == 1); ++j) {
    if (!scheme_.weighs(j)) continue;
    const real at_end =
        derivatives(i)[j] + (slopes_.differences() && j > 0 ? derivatives(i)[0] : 0);
    const real rest = slope_directions_->unit * (at_end - rates_[i * s + j]);
    chord.spread = std::max(chord.spread, std::abs(rest - (1 - scheme_.c(j)) * chord.square));
  }
  return chord;
}

PaperMove StageFunctionals::describe(real h, real along_k, real kk, real kb, real bb,
                                     const Balance& balance) const {
  const real steepness = settings_.along_gradients
                             ? balance.gradient
                             : std::abs(along_k - physics_slope_) / (length_of(kk) + kTiny);
  PaperMove move;
  move.length = std::abs(balance.excess) / (steepness + kTiny);
  move.visibility = steepness / (balance.gradient + kTiny);
  move.describe(h, scheme_.k_moment(), kk, kb, bb);
  if (!settings_.pinned()) move.strength = balance.physics / (balance.gradient * move.step + kTiny);
  return move;
}

PaperMove StageFunctionals::offer(const StepReport& report) const {
  const Directions& d = *slope_directions_;
  real kb = 0;
  for (int j = 0; j < d.count; ++j)
    kb += scheme_.k()[j] * gram_product(d.gram, j, scheme_.b(), d.count);
  return describe(d.unit, dot(derivatives(0), scheme_.k(), d.count), k_square_, kb,
                  gram_square(d.gram, scheme_.b(), d.count), report.balances[0]);
}

Maybe<Candidate> StageFunctionals::propose(Way way, const Loan& loan, StepReport& report) {
  if (way != Way::weights) return Functionals::propose(way, loan, report);
  Search::Task task = task_for(report);
  task.line = scheme_.k();
  task.gram = &k_square_;
  task.basis = nullptr;
  task.physics_slope = physics_slope_;
  const Maybe<Candidate> found = seek(task, 0, report);
  if (!found) return found;
  const Balance& balance = report.balances[0];
  const real more_physics = physics_slope_ * found->x[0];
  epsilon_ = found->x[0] / report.h;
  if (!scheme_.keeps_signs(epsilon_) && more_physics > jump_level(balance.noise) &&
      reverses(balance.physics, balance.physics + more_physics, 0)) {
    report.obstacle = Obstacle::reversal;
    return std::nullopt;
  }
  return Candidate{found->length, &epsilon_};
}

}  // namespace rfrk::detail
