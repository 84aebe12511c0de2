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

Message Tally::diagnose(const Outcome& outcome, const Step& step) const {
  const bool functionals = !settings_.functionals.empty();
  const char* wrong_gradient = functionals ? ", or a gradient is wrong" : "";
  const char* far_target = settings_.targets.empty() ? "" : ", or a target is out of reach";
  const char* not_conserved = "the problem does not conserve what it was declared to";
  if (settings_.ends_only() && settings_.invariants() == 0) {
    not_conserved = settings_.rate != nullptr
                        ? "the rate that RFRKSetRateFn gave is not the problem's"
                        : "the problem is not conservative, and needs its rate of change from "
                          "RFRKSetRateFn";
  }
  Message text{};
  switch (outcome.blame) {
    case Blame::stability:
      std::snprintf(
          text.data(), text.size(), "h is probably past the table's stability limit%s%s%s%s%s",
          step.adaptive ? " (ARKODE's SetMaxStep bounds it)" : "", settings_.held() ? ", or " : "",
          settings_.held() ? not_conserved : "", wrong_gradient, far_target);
      break;
    case Blame::directions:
      std::snprintf(
          text.data(), text.size(), "%s; or %s%s",
          settings_.along_gradients
              ? "no short move along the gradients reaches the invariants: if the unknowns differ "
                "much in size, give their scales with RFRKSetWeights"
              : "the slopes cannot reach the invariants: if the unknowns differ much in size, give "
                "their scales with RFRKSetWeights, and else move along the gradients with "
                "RFRKSetDirections(RFRK_ALONG_GRADIENTS)",
          not_conserved, wrong_gradient);
      break;
    case Blame::physics:
      std::snprintf(text.data(), text.size(), "%s%s%s%s", not_conserved, wrong_gradient, far_target,
                    settings_.source == Source::caller_ends
                        ? "; a state that was replaced needs RFRKReInit"
                        : "");
      break;
    case Blame::constraints:
      std::snprintf(text.data(), text.size(),
                    "ARKODE's constraints may need every sign kept; a smaller step or tighter "
                    "tolerances make the moves smaller");
      break;
  }
  return text;
}

void Tally::warn_of_skip(const Outcome& outcome, const Step& step) {
  if (warned_.skip) return;
  const bool explains = outcome.blame != Blame::stability;
  warn_once(warned_.skip,
            "%s at t = %g, h = %g: the correction is skipped, and a later step takes the defect "
            "back; further skipped steps are only counted%s%s",
            outcome.cause, shown(step.t), shown(step.h), explains ? "; perhaps " : "",
            explains ? diagnose(outcome, step).data() : "");
}

void Tally::fail_for_skips(const Outcome& outcome, const Step& step, int in_a_row) const {
  fail(RFRK_NO_CORRECTION, "%s for %d step%s in a row (t = %g, h = %g); %s",
       outcome.strain == Strain::growth ? "no correction but one that hides a growing mode"
                                        : outcome.cause,
       in_a_row, in_a_row == 1 ? "" : "s", shown(step.t), shown(step.h),
       diagnose(outcome, step).data());
}

void Tally::watch_moves(const Outcome& outcome, const Step& step, Statistics& statistics) {
  constexpr int kPatience = 20;
  int& run = statistics.sizeable;
  run = outcome.strain == Strain::gain   ? std::min(std::max(run, 0) + 1, kPatience)
        : outcome.strain == Strain::loss ? std::max(std::min(run, 0) - 1, -kPatience)
                                         : 0;
  if (std::abs(run) == kPatience && settings_.held()) {
    warn_once(warned_.sizeable,
              "the correction has undone a %s of over 2%% of each of the %d steps up to t = %g; "
              "unless the integrator is that inaccurate, the problem is not conservative: %s",
              run > 0 ? "gain" : "loss", kPatience, shown(step.t + step.h),
              settings_.invariants() > 0
                  ? "hold an entropy instead, with its rate from RFRKSetRateFn"
                  : "give its rate of change with RFRKSetRateFn");
  }
  if (outcome.off_course) {
    warn_once(
        warned_.off_course,
        "up to t = %g, step after step has moved along the gradients, which may change linear "
        "invariants, since the increments cannot reach the held values; if the unknowns "
        "differ much in size, give their scales with RFRKSetWeights; if the problem is not "
        "conservative, give its rate with RFRKSetRateFn; RFRKSetDirections("
        "RFRK_ALONG_GRADIENTS) accepts such moves",
        shown(step.t + step.h));
  }
  if (outcome.blind) {
    warn_once(warned_.blind,
              "the state that the step to t = %g started from is unknown, so that step goes "
              "uncorrected and its end is a new start; give the state to RFRKAttach and "
              "RFRKReInit, or leave ARKODE's interpolation on",
              shown(step.t + step.h));
  }
}

void Tally::warn_of_output_off_course(real t) {
  warn_once(warned_.output,
            "the output at t = %g was moved along the gradients, which may change its linear "
            "invariants: the steps so far show no direction in which it can go, as in the first "
            "step under a linear interpolant; a stop time makes an output a step's end",
            shown(t));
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
  const bool hides = outcome.strain == Strain::growth;
  statistics.in_a_row = skipped || hides ? statistics.in_a_row + 1 : 0;
  // One strained step proves nothing, however few skips the application allows.
  gave_up_ = statistics.in_a_row > (hides ? std::max(limit_, kDefaultLimit) : limit_);
  if (gave_up_) pass_limit(outcome, step, statistics.in_a_row);
  if (settings_.ends_only()) watch_moves(outcome, step, statistics);
  if (outcome.kind == Choice::redirected) ++statistics.redirected;
  if (outcome.kind == Choice::left_alone) ++statistics.left_alone;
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
