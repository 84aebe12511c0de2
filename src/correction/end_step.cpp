// Where a step started from, and what its end shows. end_choice.cpp goes on from there.
#include "correction/end_step.hpp"

#include <utility>

#include "correction/line.hpp"
#include "support/error.hpp"

namespace rfrk::detail {
namespace {

/// Looking up a step's start may cost evaluations of the right-hand side, so it takes a surprise.
constexpr real kWorthALook = 8;

/// Where the start cannot be looked up, such a surprise has to do for proof.
constexpr real kBeyondDoubt = 1024;

void raise_with_rate(const Alarms& alarms, const Step& step) {
  if (alarms.has(Alarm::rate_failed)) {
    fail(RFRK_CALLBACK_FAIL,
         "the rate callback failed, or its value is not finite, in the step from t = %g",
         shown(step.t));
  }
  raise_alarms(alarms, step);
}

}  // namespace

void EndStep::restart() {
  kept_.waited = 0;
  watch_.reset(settings_.quantities());
  sampled_ = false;
}

void EndStep::bind(N_Vector like) {
  mover_.reset();
  space_.bind(like);
  trail_.allocate(like);
}

void EndStep::prepare(N_Vector like) {
  if (!trail_.allocated()) bind(like);
  space_.notice_override(like);
  // The trail has the size that the back end was made for, even if `like` has just been resized.
  // A local product is tried on this vector, so it should hold a state.
  space_.prepare_ends(trail_.has_last() ? trail_.last() : trail_.spare());
  if (mover_) return;
  for (auto* numbers : {&start_, &defects_, &noise_}) numbers->resize(settings_.quantities());
  watch_.reset(settings_.quantities());
  mover_ = settings_.functionals.empty()
               ? make_energy_mover(space_, trail_, settings_)
               : make_functional_mover(space_, trail_, settings_, work_, trail_.spare());
}

void EndStep::start_at(real t, N_Vector y) {
  if (std::exchange(kept_.time, t) != t || y == nullptr) rates_.clear();
  if (y == nullptr) return trail_.clear();
  if (!trail_.allocated() || space_.may_be_resized(y)) bind(y);
  space_.prepare_ends(y);
  space_.combine(trail_.spare(), y);
  const Trail::Jump jump = trail_.rebase();
  if (jump != Trail::Jump::none) rates_.clear();
  if (mover_) mover_->forget(jump);
}

void EndStep::forget(Trail::Jump jump, Memory& kept) {
  mover_->forget(jump);
  if (jump == Trail::Jump::none) return;
  kept.ledger.restart();
  rates_.clear();
  kept_.waited = 0;
  if (jump == Trail::Jump::far) watch_.reset(settings_.quantities());
}

/// For a step that has no last end, or one of another size. Leaves the trail empty if it fails.
void EndStep::find_start(const Step& step, N_Vector y) {
  if (trail_.has_last() || space_.may_be_resized(y)) bind(y);
  prepare(y);
  if (step.origin == nullptr || !step.origin->fetch(step, y, trail_.spare())) return;
  trail_.restart();
  mover_->forget(Trail::Jump::far);
  // With nothing to compare the start with, its values must tell whether it is a new one.
  kept_.recheck = true;
}

real EndStep::call_rate(real t, N_Vector y, void* user_data, Alarms& alarms) const {
  real rate = 0;
  if (settings_.rate(t, y, &rate, user_data) != 0 || !std::isfinite(rate)) {
    alarms.set(Alarm::rate_failed);
  }
  return rate;
}

void EndStep::start_rates(const Step& step, void* user_data) {
  Alarms alarms;
  real rate = call_rate(step.t, trail_.last(), user_data, alarms);
  alarms.copies = {&rate, 1};
  space_.reduce(trail_.last(), nullptr, 0, alarms);
  if (alarms.has(Alarm::ranks_differ)) fail_ranks_differ("rate", step.t);
  raise_with_rate(alarms, step);
  rates_.start(rate);
}

/// Whether the step's start misses the ledger's values by over so many units of round-off.
bool EndStep::has_jumped(const Ledger& ledger, real units) {
  mover_->read_start(start_.data());
  for (int i = 0; i < settings_.quantities(); ++i) {
    if (std::abs(start_[i] - ledger[i].value) > units * mover_->round_off(i)) return true;
  }
  return false;
}

void EndStep::open_ledger(Memory& kept) {
  Ledger& ledger = kept.ledger;
  const bool recheck = std::exchange(kept_.recheck, false);
  if (ledger.started() && (!recheck || kept.stale)) return;
  if (!has_jumped(ledger, jump_level(1)) && ledger.started()) return;
  if (ledger.started()) rates_.clear();
  ledger.start(start_.data(), settings_);
  kept.stale = false;
}

/// Returns false if y has been resized.
bool EndStep::read(const Step& step, N_Vector y, void* user_data, Memory& kept, Reading& reading) {
  Alarms alarms = step.alarms;
  real rate = 0;
  if (settings_.rate != nullptr) {
    rate = call_rate(step.t + step.h, y, user_data, alarms);
    alarms.copies = {&rate, 1};
  }
  const EndMover::Gram& gram = reading.gram;
  Space::Ends ends = trail_.seen_from(y, step.h);
  // That is the same state, unless it has been replaced; then the sums show it.
  if (step.start != nullptr) ends.last = step.start;
  space_.ends_gram(ends, reading.gram.data(), alarms);
  if (alarms.has(Alarm::reshaped)) return false;
  if (alarms.has(Alarm::ranks_differ) && settings_.rate != nullptr) {
    fail_ranks_differ(space_.has_metric() ? "inner product or the rate" : "rate", step.t);
  }
  if (alarms.any()) raise_with_rate(alarms, step);
  if (!all_finite(gram.data(), packed_size(3))) fail_not_finite(step);

  reading.values = mover_->read(step, ends, gram, kept.ledger, user_data);
  open_ledger(kept);
  pending_ = kept_;
  if (settings_.rate != nullptr) {
    if (rates_.empty()) start_rates(step, user_data);
    pending_rates_ = rates_;
    reading.rate = pending_rates_.advance(step.h, rate);
  }
  for (int i = 0; i < settings_.quantities() && reading.values != nullptr; ++i) {
    defects_[i] = reading.values[i] - kept.ledger[i].value - reading.rate.physics;
    noise_[i] = mover_->round_off(i);
  }
  reading.sample = {step.h,
                    length_of(gram[packed(0, 0)]),
                    length_of(gram[packed(1, 1)]),
                    kEps * length_of(gram[packed(2, 2)]),
                    defects_.data(),
                    noise_.data()};
  return true;
}

[[gnu::noinline]] Outcome EndStep::start_blindly(const Step& step, N_Vector y, Memory& kept) {
  trail_.clear();
  forget(Trail::Jump::far, kept);
  space_.combine(trail_.spare(), y);
  pending_ = kept_;
  pending_rates_.clear();
  pending_.time = step.t + step.h;
  h_ = 0;
  Outcome outcome{Choice::idle};
  outcome.restarted = true;
  outcome.blind = settings_.method != RFRK_NONE;
  return outcome;
}

bool EndStep::follows_on(const Step& step) const {
  return std::abs(step.t - kept_.time) <=
         real(1e-3) * std::abs(step.h) + 16 * kEps * std::abs(step.t);
}

/// Looks the start up if the application may have replaced the state, and reads the step again.
/// Returns false if the start is unknown.
bool EndStep::check_start(const Step& step, N_Vector y, void* user_data, Memory& kept,
                          Reading& reading) {
  const real surprise = reading.values != nullptr ? watch_.surprise(reading.sample) : kWorthALook;
  const bool differs = step.start != nullptr && (kept.stale || has_jumped(kept.ledger, slack_));
  if (!differs && !step.may_jump && follows_on(step) && surprise < kWorthALook) return true;
  if (step.origin == nullptr || !step.origin->fetch(step, y, trail_.spare())) {
    return follows_on(step) && surprise < kBeyondDoubt;
  }
  forget(reading.jump = trail_.rebase(), kept);
  if (differs && reading.jump == Trail::Jump::none) slack_ = std::min(8 * slack_, jump_level(1));
  return read(step, y, user_data, kept, reading);
}

Outcome EndStep::correct(const Step& step, N_Vector y, void* user_data, Memory& kept,
                         Memory& pending) {
  prepare(y);
  trail_.release_spare();
  sampled_ = false;
  if (!follows_on(step)) rates_.clear();

  Reading& reading = reading_;
  reading.jump = Trail::Jump::none;
  reading.rate = {};
  bool known = trail_.has_last() && read(step, y, user_data, kept, reading);
  if (!known) {
    find_start(step, y);
    known = trail_.has_last() && read(step, y, user_data, kept, reading);
  } else if (settings_.source == Source::host_ends) {
    known = check_start(step, y, user_data, kept, reading);
  }
  if (!known) {
    const Outcome outcome = start_blindly(step, y, kept);
    pending = kept;
    return outcome;
  }

  pending = kept;
  pending_.time = step.t + step.h;
  h_ = step.h;
  sampled_ = reading.values != nullptr;
  Outcome outcome = settings_.rate != nullptr ? follow_rate(step, reading, pending)
                                              : hold(step, reading, pending);
  outcome.restarted = reading.jump == Trail::Jump::far;
  return outcome;
}

void EndStep::follow(N_Vector y) {
  space_.prepare_ends(y);
  space_.combine(trail_.spare(), y);
  pending_.recheck = true;
}

void EndStep::commit() {
  kept_ = pending_;
  if (settings_.rate != nullptr) rates_ = pending_rates_;
  if (h_ == 0) return trail_.restart();
  const bool joined = trail_.advance(h_);
  if (mover_) mover_->commit(joined);
  if (sampled_ && mover_) watch_.note(reading_.sample);
}

}  // namespace rfrk::detail
