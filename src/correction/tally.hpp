// Counts what became of the steps, and warns or fails when too many went without a correction.
#pragma once

#include "correction/settings.hpp"
#include "correction/step.hpp"
#include "support/error.hpp"

namespace rfrk::detail {

struct Statistics {
  long steps = 0;
  long skipped = 0;
  long redirected = 0;
  long left_alone = 0;
  int in_a_row = 0;  ///< skipped, or hiding a growing mode
  int sizeable = 0;  ///< moves in a row: positive against gains, negative against losses
  int most_in_a_row = 0;
  real last_epsilon = 0;
  real largest_epsilon = 0;
};

class Tally {
 public:
  Tally(const Settings& settings, const Space& space, FailureLog& log)
      : settings_(settings), space_(space), log_(log) {}

  void set_limit(int in_a_row) {
    limit_ = in_a_row;
    own_limit_ = true;
  }

  /// Adds a step to `statistics`, or fails.
  void judge(const Outcome& outcome, const Step& step, Statistics& statistics);
  void judge_output(const Outcome& outcome, const Step& step);

  void warn_of_output_off_course(real t);

  /// Whether the application has just been told that conservation failed.
  [[nodiscard]] bool gave_up() const { return gave_up_; }
  void restart() { gave_up_ = false; }

  [[nodiscard]] long uncorrected_outputs() const { return uncorrected_outputs_; }
  void clear();

 private:
  static constexpr int kDefaultLimit = 10;

  [[gnu::format(printf, 3, 4)]] void warn_once(bool& warned, const char* format, ...);
  void warn_of_skip(const Outcome& outcome, const Step& step);
  void watch_moves(const Outcome& outcome, const Step& step, Statistics& statistics);
  [[nodiscard]] Message diagnose(const Outcome& outcome, const Step& step) const;
  void pass_limit(const Outcome& outcome, const Step& step, int in_a_row);
  [[noreturn]] void fail_for_skips(const Outcome& outcome, const Step& step, int in_a_row) const;

  const Settings& settings_;
  const Space& space_;
  FailureLog& log_;
  int limit_ = kDefaultLimit;
  bool own_limit_ = false;  ///< the application has set it
  bool gave_up_ = false;
  long uncorrected_outputs_ = 0;
  struct Warned {
    bool skip = false;
    bool limit = false;
    bool sizeable = false;
    bool blind = false;
    bool off_course = false;
    bool output = false;
  } warned_;
};

}  // namespace rfrk::detail
