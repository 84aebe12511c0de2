// All that the correction carries from one step to the next. A step works on a copy.
#pragma once

#include "correction/policy/rules.hpp"
#include "correction/target/jump_detector.hpp"
#include "correction/target/ledger.hpp"
#include "correction/target/rate_history.hpp"

namespace rfrk::detail {

struct Statistics {
  long steps = 0;
  long skipped = 0;
  long redirected = 0;
  long borrowed = 0;
  long left_alone = 0;
  int most_in_a_row = 0;
  real last_epsilon = 0;
  real largest_epsilon = 0;
  bool unmeasured = false;  ///< the physics of some step is not known
};

/// How long things have been going on.
struct Runs {
  int skipped = 0;
  int left_alone = 0;
  int sizeable = 0;  ///< moves: positive against gains, negative against losses
  real strain = 0;
};

/// Moves along the gradients change linear invariants, so a later step takes them back.
struct Loan {
  int steps = 0;     ///< that have borrowed; 0 if nothing is owed
  real turned = 0;   ///< by the solution in those steps
  real size = 0;     ///< in units of round-off
  real scaling = 0;  ///< for the energy: the state has been scaled by 1 + this
};

/// Rule 1's memory of one quantity, from step ends.
struct RateRecord {
  RateHistory history;
  real largest = 0;  ///< defect up to the last measurement
  real recent = 0;   ///< and since then
  real usual = 0;    ///< defect of the last followed steps
  real sensitivity = 0;
  int followed = 0;  ///< so many rates of zero would hold the quantity again

  /// Whether a change is so many times what the last measurements have seen.
  [[nodiscard]] bool is_surprised(real change, real noise, real factor) const {
    return change > factor * usual_change(largest, noise);
  }
};

/// The same from stages, for one functional, whose physics takes its callbacks at each stage.
struct StageRateRecord {
  real largest = 0;
  real recent = 0;
  int followed = 0;

  void note(bool measured, bool has_physics, real defect) {
    recent = has_physics ? 0 : std::max(recent, std::abs(defect));
    if (!measured) return;
    followed = has_physics ? kZeroRates : std::max(followed - 1, 0);
    largest = has_physics ? 0 : std::max(largest, std::exchange(recent, 0));
  }

  /// Whether a step that took its physics for zero may count this change as its defect.
  [[nodiscard]] bool admits(real change, real noise) const {
    return std::abs(change) <= kSurprise * usual_change(largest, noise);
  }
};

/// What a new state makes void.
struct Course {
  long age = 0;  ///< in steps
  Visibility visibility;
  MoveLimit limit;
  Loan loan;
  real speed = 0;        ///< the highest in a corrected step
  real last_defect = 0;  ///< the largest since the strain began

  // ---- From stages ----
  PaperMemory paper;
  StageRateRecord rate;
  bool suspect = false;  ///< the last step was, so the next takes the whole Gram matrix at once
  real travelled = 0;    ///< a bound on how far the state has moved since its energy was measured

  // ---- From step ends ----
  long followed = 0;          ///< steps since the rates were last started
  bool has_slope = false;     ///< the last end's slope has been kept
  bool measurable = false;    ///< the last attempt at a rate gave one
  int unexplained = 0;        ///< steps in a row whose change no integrator's error explains
  bool unfollowable = false;  ///< not conservative, and no rate can be measured
  JumpDetector jumps;

  /// After a step from stages whose paper's move was not suspect.
  void note_paper(const PaperMove& move, real h) {
    paper.pace = move.pace / std::abs(h);
    // A low visibility is compared with the span's again now and then.
    suspect = move.visibility < kVisible && age % kRatePeriod == 1;
  }
};

struct State {
  Ledger ledger;
  Spare<RateRecord> rates;
  Course course;
  Runs runs;
  Statistics statistics;

  real time = 0;          ///< of the last end
  real last_step = 0;     ///< 0 if there was none since the start
  bool unbooked = false;  ///< the last steps did not read the state, so their physics is missing
  bool stale = false;     ///< the last step ended outside the domain, so the values are older
  bool recheck = false;   ///< the last end may have other values than the ledger says
  int leaks = 0;          ///< steps in which the problem seemed to change a pinned quantity
  bool leaked = false;    ///< the last that was checked is one of them

  [[nodiscard]] bool leaking() const { return leaks >= kProbePeriod; }

  void forget_rates() {
    for (RateRecord& record : rates) record.history.clear();
    course.has_slope = false;
    course.followed = 0;
  }

  /// Whether an output has a value of quantity i to be moved onto.
  [[nodiscard]] bool holds(int i, const Settings& settings) const {
    if (settings.ignores()) return false;
    return settings.pinned(i) || (settings.ends_only() && settings.rate == nullptr &&
                                  rates[i].followed == 0 && !course.unfollowable);
  }

  /// Enters a step of one quantity in which the rules had nothing to say.
  void close_ordinary(Balance& balance, bool anchored) {
    balance.carries = true;
    ledger.close(0, balance, anchored);
    ++course.age;
    course.paper.driven = std::max(course.paper.driven - 1, 0);
    stale = unbooked = false;
  }

  void start_anew() {
    course = Course();
    std::fill(rates.begin(), rates.end(), RateRecord());
  }
};

}  // namespace rfrk::detail
