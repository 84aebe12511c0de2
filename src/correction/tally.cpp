#include "correction/tally.hpp"

#include <algorithm>
#include <cstdarg>
#include <utility>

namespace rfrk::detail {

void Tally::warn_once(bool& warned, const char* format, ...) {
  if (std::exchange(warned, true) || !space_.traits().root) return;
  Message text{};
  std::va_list values;
  va_start(values, format);
  std::vsnprintf(text.data(), text.size(), format, values);
  va_end(values);
  log_.warn(text.data());
}

void Tally::warn_of_skip(const Outcome& outcome, const Step& step) {
  warn_once(warned_.skip,
            "%s at t = %g, h = %g: the correction is skipped, and a later step takes the defect "
            "back; further skipped steps are only counted",
            outcome.cause, shown(step.t), shown(step.h));
}

void Tally::fail_for_skips(const Outcome& outcome, const Step& step, int in_a_row) const {
  fail(RFRK_NO_CORRECTION,
       "%s for %d step%s in a row (t = %g, h = %g); h is probably past the table's stability "
       "limit%s%s%s",
       outcome.cause, in_a_row, in_a_row == 1 ? "" : "s", shown(step.t), shown(step.h),
       step.adaptive ? " (ARKODE's SetMaxStep bounds it)" : "",
       settings_.held() ? ", or the problem does not conserve what it was declared to" : "",
       settings_.functionals.empty() ? "" : ", or a gradient is wrong");
}

/// Where dissipation limits an adaptive step, ARKODE keeps h at the stability limit on purpose,
/// and the steps that have no correction are as accurate as the application asked.
void Tally::pass_limit(const Outcome& outcome, const Step& step, int in_a_row) {
  if (own_limit_ || !step.adaptive || !outcome.physical) fail_for_skips(outcome, step, in_a_row);
  warn_once(warned_.limit,
            "%d steps in a row had no correction at t = %g: the adaptive step h = %g is at the "
            "stability limit of the problem's dissipation; the run goes on with such steps "
            "uncorrected, unless ARKODE's SetMaxStep keeps h lower",
            in_a_row, shown(step.t), shown(step.h));
}

void Tally::judge(const Outcome& outcome, const Step& step, Statistics& statistics) {
  const bool skipped = outcome.kind == Choice::skipped;
  statistics.in_a_row = skipped ? statistics.in_a_row + 1 : 0;
  gave_up_ = statistics.in_a_row > limit_;
  if (gave_up_) pass_limit(outcome, step, statistics.in_a_row);
  if (skipped) {
    warn_of_skip(outcome, step);
    ++statistics.skipped;
    statistics.most_in_a_row = std::max(statistics.most_in_a_row, statistics.in_a_row);
  }
  ++statistics.steps;
  statistics.last_epsilon = outcome.epsilon;
  statistics.largest_epsilon = std::max(statistics.largest_epsilon, std::abs(outcome.epsilon));
}

void Tally::judge_output(const Outcome& outcome, const Step& step) {
  if (outcome.kind != Choice::skipped) return;
  if (limit_ == 0) fail_for_skips(outcome, step, 1);
  warn_of_skip(outcome, step);
  ++uncorrected_outputs_;
}

void Tally::clear() {
  uncorrected_outputs_ = 0;
  warned_ = Warned();
}

}  // namespace rfrk::detail
