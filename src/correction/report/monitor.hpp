// Reads each step's report: counts it, tells the application what it should know, and fails when
// too many steps went without a sound correction.
#pragma once

#include "correction/state.hpp"
#include "support/error.hpp"
#include "vector/space.hpp"

namespace rfrk::detail {

class Monitor {
 public:
  Monitor(const Settings& settings, const Space& space, FailureLog& log)
      : settings_(settings), space_(space), log_(log) {}

  /// Adds a step to the state's counts, or fails.
  void judge(const StepReport& report, State& state) {
    gave_up_ = false;
    if (report.ordinary) {
      state.runs = {0, 0, 0, count_strain(state.runs.strain, false)};
    } else {
      review(report, state);
    }
    Statistics& statistics = state.statistics;
    ++statistics.steps;
    statistics.unmeasured = statistics.unmeasured || !report.measured;
    statistics.last_epsilon = report.epsilon;
    statistics.largest_epsilon = std::max(statistics.largest_epsilon, std::abs(report.epsilon));
  }

  /// The same for a side step, which only serves as output.
  void judge_side_step(const StepReport& report);

  /// A step has ended in values that are not finite. Fails if skipped steps led up to that.
  void judge_blow_up(const StepReport& report, const Runs& runs);

  /// For an output that was moved along the gradients, or could not be moved.
  void warn_of_output(Action action, real t);

  void warn_of_trace();

  /// Whether the application has just been told that conservation failed.
  [[nodiscard]] bool gave_up() const { return gave_up_; }
  void restart() { gave_up_ = false; }

  [[nodiscard]] long uncorrected_outputs() const { return uncorrected_outputs_; }
  void clear();

 private:
  /// Each is given once.
  enum Topic {
    kSkip,
    kLimit,
    kNotConserved,
    kBlind,
    kLoan,
    kOutputBorrowed,
    kOutputSkipped,
    kTrace,
    kWaiting,
    kFindings  ///< and one more for each kind
  };

  [[gnu::format(printf, 3, 4)]] void warn_once(int topic, const char* format, ...);
  [[nodiscard]] bool has_warned(int topic) const { return (warned_ >> topic & 1U) != 0; }
  [[nodiscard]] Message name_of(int quantity) const;
  [[nodiscard]] Message diagnose(const StepReport& report) const;
  [[noreturn]] void fail_for_skips(const StepReport& report, int steps) const;
  void review(const StepReport& report, State& state);
  void check_limit(const StepReport& report, const Runs& runs);
  void warn_of_skip(const StepReport& report);
  void warn_of_finding(const StepReport& report);
  void warn_of_physics(const StepReport& report, State& state);
  void warn_of_loan(const StepReport& report, const Loan& loan);

  const Settings& settings_;
  const Space& space_;
  FailureLog& log_;
  bool gave_up_ = false;
  long uncorrected_outputs_ = 0;
  unsigned warned_ = 0;
};

}  // namespace rfrk::detail
