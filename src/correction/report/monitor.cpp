#include "correction/report/monitor.hpp"

#include <algorithm>
#include <cstdarg>

namespace rfrk::detail {
namespace {

const char* cause_of(const StepReport& report) {
  constexpr std::array<const char*, 6> kCauses = {
      "no solution for the correction",
      "no correction but one that turns a loss into a gain",
      "no correction that holds the pinned energy",
      "a state outside the functional's domain",
      "a change that no integrator's error explains",
      "no correction that keeps every entry's sign"};
  return report.action == Action::skipped ? kCauses[static_cast<int>(report.obstacle)]
         : report.moves()                 ? "no correction but one that hides a growing mode"
                                          : "a growing mode, and no correction";
}

constexpr const char* kAnotherQuantity =
    "if another quantity was meant, name it with RFRKSetWeights, RFRKSetEntropyFn or "
    "RFRKAddInvariant";

}  // namespace

void Monitor::warn_once(int topic, const char* format, ...) {
  if (has_warned(topic)) return;
  warned_ |= 1U << topic;
  if (!space_.traits().root) return;
  Message text{};
  std::va_list values;
  va_start(values, format);
  std::vsnprintf(text.data(), text.size(), format, values);
  va_end(values);
  log_.warn(text.data());
}

Message Monitor::name_of(int quantity) const {
  Message name{};
  std::snprintf(name.data(), name.size(), settings_.added() > 0 ? "%s %d" : "the %s",
                settings_.kind(quantity), quantity);
  return name;
}

Message Monitor::diagnose(const StepReport& report) const {
  const char* wrong_gradient = settings_.functionals.empty() ? "" : ", or a gradient is wrong";
  const char* far_target = settings_.targets.empty() ? "" : ", or a target is out of reach";
  const char* not_conserved =
      settings_.pinned() ? "the problem does not conserve what it was declared to"
      : report.measured  ? "the problem has changed the quantity between two measurements"
                         : "the problem is not conservative, and needs its right-hand side from "
                           "RFRKSetRhsFn or its rate from RFRKSetRateFn";
  const bool unstable = report.turned || report.strained;
  Message text{};
  if (report.obstacle == Obstacle::signs) {
    std::snprintf(text.data(), text.size(),
                  "ARKODE's constraints may need every sign kept; a smaller step or tighter "
                  "tolerances make the moves smaller");
  } else if (!unstable && settings_.added() > 0 && report.obstacle != Obstacle::domain) {
    std::snprintf(
        text.data(), text.size(),
        "no small change reaches the invariants: if the unknowns differ much in size, give "
        "their scales with RFRKSetWeights; or %s%s%s",
        not_conserved, wrong_gradient, far_target);
  } else if (!unstable && settings_.ends_only()) {
    std::snprintf(text.data(), text.size(), "%s%s%s%s", not_conserved, wrong_gradient, far_target,
                  settings_.source == Source::caller_ends
                      ? "; a state that was replaced needs RFRKReInit"
                      : "");
  } else {
    const bool assumed = settings_.pinned() || !report.measured;
    std::snprintf(text.data(), text.size(),
                  "h is probably past the table's stability limit%s%s%s%s%s%s",
                  settings_.ends_only() ? ", or too long for the method's order" : "",
                  report.adaptive ? " (ARKODE's SetMaxStep bounds it)" : "", assumed ? ", or " : "",
                  assumed ? not_conserved : "", wrong_gradient, far_target);
  }
  return text;
}

void Monitor::fail_for_skips(const StepReport& report, int steps) const {
  fail(RFRK_NO_CORRECTION, "%s for %d step%s%s (t = %g, h = %g); %s", cause_of(report), steps,
       steps == 1 ? "" : "s", report.action == Action::skipped ? " in a row" : "", shown(report.t),
       shown(report.h), diagnose(report).data());
}

void Monitor::check_limit(const StepReport& report, const Runs& runs) {
  const int limit = settings_.skip_limit.value_or(kSkipLimit);
  // One strained step proves nothing, however few skips the application allows.
  const bool strained = runs.strain > static_cast<real>(std::max(limit, kSkipLimit));
  gave_up_ = runs.skipped > limit || (strained && report.strained);
  if (!gave_up_) return;
  const int steps = std::max(runs.skipped, static_cast<int>(runs.strain));
  // Where dissipation limits an adaptive step, ARKODE keeps h at the stability limit on purpose,
  // and the steps that have no correction are as accurate as the application asked.
  if (settings_.skip_limit || !report.adaptive || !report.physical) fail_for_skips(report, steps);
  warn_once(kLimit,
            "%d steps in a row had no correction at t = %g: the adaptive step h = %g is at the "
            "stability limit of the problem's dissipation; the run goes on with such steps "
            "uncorrected, unless ARKODE's SetMaxStep keeps h lower",
            steps, shown(report.t), shown(report.h));
}

void Monitor::warn_of_skip(const StepReport& report) {
  if (has_warned(kSkip)) return;
  const bool explains = report.obstacle == Obstacle::signs ||
                        (!report.turned && (settings_.ends_only() || settings_.added() > 0));
  warn_once(kSkip,
            "%s at t = %g, h = %g: the correction is skipped, and a later step takes the defect "
            "back; further skipped steps are only counted%s%s",
            cause_of(report), shown(report.t), shown(report.h), explains ? "; perhaps " : "",
            explains ? diagnose(report).data() : "");
}

void Monitor::warn_of_finding(const StepReport& report) {
  const auto& [kind, quantity, first, second] = report.finding;
  const int topic = kFindings + static_cast<int>(kind);
  if (has_warned(topic)) return;
  const double t = shown(report.t + report.h);
  const Message name = name_of(quantity);
  switch (kind) {
    case Finding::Kind::none:
      break;
    case Finding::Kind::cancelled:
      return warn_once(topic,
                       "%s is held, but the problem itself changes it: by t = %g rfrk has "
                       "cancelled a change of %g in a value of %g, and RFRKGetBudget has the "
                       "total; to let it change, %s",
                       name.data(), t, shown(first), shown(second),
                       !settings_.conservative ? "give it to RFRKAddEntropy instead"
                                               : "call RFRKSetConservative(rf, 0)");
    case Finding::Kind::gradient:
      // With a wrong gradient, the measured physics is wrong too.
      warned_ |= 1U << kNotConserved;
      return warn_once(topic,
                       "the gradient does not match %s: at t = %g it gives a derivative of %.9g, "
                       "where differences of the value give %.9g; it must be the gradient with "
                       "respect to N_VDotProd, without weights",
                       name.data(), t, shown(first), shown(second));
    case Finding::Kind::rate:
      return warn_once(topic,
                       "the given rate does not match the problem's: at t = %g it is %g, where the "
                       "right-hand side changes %s by %g; mend it, or remove it with "
                       "RFRKSetRateFn(rf, NULL), and rfrk measures it",
                       t, shown(first), name.data(), shown(second));
    case Finding::Kind::linear_invariants_dropped:
      return warn_once(topic,
                       "the linear invariants have another length than the state at t = %g, and "
                       "are dropped; after a resize, call RFRKAddLinearInvariant again",
                       t);
  }
}

/// Says that a quantity which the application may have meant to hold is not held.
void Monitor::warn_of_physics(const StepReport& report, State& state) {
  int i = 0;
  while (i + 1 < state.ledger.size() && settings_.pinned(i)) ++i;
  const Balance& balance = report.balances[i];
  const Account& account = state.ledger[i];
  const double t = shown(report.t + report.h);
  const real physics = account.budget.physics;
  const bool has_changed = std::abs(physics) > jump_level(balance.noise);
  constexpr const char* kMeasure =
      "give the right-hand side with RFRKSetRhsFn, or the rate with RFRKSetRateFn";
  constexpr const char* kSilence = "; RFRKSetConservative(rf, 0) silences this message";
  if (state.course.unfollowable) {
    if (!has_changed) return;
    warn_once(
        kNotConserved,
        "%s is not conserved: by t = %g it has changed by %g, from %g, and the steps are left "
        "alone, since the problem's own rate cannot be measured; %s; to follow the change, "
        "%s%s",
        name_of(i).data(), t, shown(physics), shown(account.budget.start), kAnotherQuantity,
        kMeasure, settings_.source == Source::caller_ends ? "" : kSilence);
  } else if (settings_.added() > settings_.invariants) {
    // RFRKAddEntropy has said that it may change.
    return;
  } else if (state.course.followed >= kFirstSteps ||
             (state.runs.left_alone > 2 * kRatePeriod && balance.physics > 0)) {
    if (!has_changed) return;
    warn_once(kNotConserved,
              "%s is not conserved: by t = %g the problem itself has changed it by %g, from %g; "
              "%s; as it is, rfrk corrects only the steps in which it can tell the integrator's "
              "share from that%s",
              name_of(i).data(), t, shown(physics), shown(account.budget.start), kAnotherQuantity,
              kSilence);
  } else if (std::abs(state.runs.sizeable) >= kPatience) {
    warn_once(kNotConserved,
              "the correction has undone a %s of over 2%% of each of the %d steps up to t = %g; "
              "unless the integrator is that inaccurate, %s is not conserved: %s; or %s",
              state.runs.sizeable > 0 ? "gain" : "loss", kPatience, t, name_of(i).data(),
              kAnotherQuantity, kMeasure);
  }
}

void Monitor::warn_of_loan(const StepReport& report, const Loan& loan) {
  if (loan.steps < kPatience || 2 * loan.turned < kFullTurn || loan.size < jump_level(1)) return;
  warn_once(kLoan,
            "linear invariants are changing: for %d steps up to t = %g the state has had to move "
            "along the gradients, since a move along the steps would be too long; name them with "
            "RFRKAddLinearInvariant; if the unknowns differ much in size, give their scales with "
            "RFRKSetWeights; RFRKSetDirections(rf, RFRK_ALONG_GRADIENTS) accepts such moves",
            loan.steps, shown(report.t + report.h));
}

void Monitor::review(const StepReport& report, State& state) {
  Runs& runs = state.runs;
  Statistics& statistics = state.statistics;
  const bool skipped = report.action == Action::skipped;
  const bool left_alone = report.action == Action::left_alone;
  runs.skipped = skipped ? runs.skipped + 1 : 0;
  runs.left_alone = left_alone ? runs.left_alone + 1 : 0;
  runs.strain = count_strain(runs.strain, report.strained, report.strain);
  const bool sizeable = !report.measured && report.way != Way::none && report.epsilon > kSizeable;
  runs.sizeable = !sizeable                       ? 0
                  : report.balances[0].defect > 0 ? std::max(runs.sizeable, 0) + 1
                                                  : std::min(runs.sizeable, 0) - 1;
  if (report.finding.kind != Finding::Kind::none) warn_of_finding(report);
  if (skipped || report.strained) check_limit(report, runs);
  if (skipped) {
    warn_of_skip(report);
    ++statistics.skipped;
    statistics.most_in_a_row = std::max(statistics.most_in_a_row, runs.skipped);
  }
  const bool unheld =
      left_alone || state.course.unfollowable || sizeable || state.course.followed > 0;
  if (unheld && !has_warned(kNotConserved) && settings_.corrects() && !settings_.expects_change &&
      settings_.rate == nullptr && (sizeable || !settings_.pinned())) {
    warn_of_physics(report, state);
  }
  if (state.course.loan.steps > 0) warn_of_loan(report, state.course.loan);
  if (report.waits && state.course.age > kFirstSteps + state.ledger.size()) {
    warn_once(kWaiting,
              "at t = %g a correction along the steps would be too long to be accurate, so it "
              "is put off to a later step; a gradient would help",
              shown(report.t + report.h));
  }
  if (report.blind && !settings_.ignores()) {
    warn_once(kBlind,
              "the state that the step to t = %g started from is unknown, so that step goes "
              "uncorrected and its end is a new start; give the state to RFRKAttach and "
              "RFRKReInit, or leave ARKODE's interpolation on",
              shown(report.t + report.h));
  }
  statistics.redirected += report.action == Action::redirected ? 1 : 0;
  statistics.borrowed += report.action == Action::borrowed ? 1 : 0;
  statistics.left_alone += left_alone ? 1 : 0;
}

void Monitor::judge_blow_up(const StepReport& report, const Runs& runs) {
  if (runs.skipped == 0 || report.adaptive) return;
  gave_up_ = true;
  fail(RFRK_NO_CORRECTION,
       "no correction for %d step%s in a row, and then a state that is not finite (t = %g, h = "
       "%g); h is probably past the table's stability limit",
       runs.skipped, runs.skipped == 1 ? "" : "s", shown(report.t), shown(report.h));
}

void Monitor::judge_side_step(const StepReport& report) {
  if (report.action != Action::skipped) return;
  if (settings_.skip_limit == 0) fail_for_skips(report, 1);
  warn_of_skip(report);
  ++uncorrected_outputs_;
}

void Monitor::warn_of_output(Action action, real t) {
  if (action == Action::borrowed) {
    warn_once(kOutputBorrowed,
              "the output at t = %g was moved along the gradients, which may change its linear "
              "invariants, since a move along the step would be too long; name those with "
              "RFRKAddLinearInvariant, or make the output a step's end with a stop time",
              shown(t));
  } else if (action == Action::skipped) {
    ++uncorrected_outputs_;
    const bool lacks = settings_.lacks_gradient;
    warn_once(lacks ? kWaiting : kOutputSkipped,
              "no small change takes the output at t = %g to the held values, so it is left as it "
              "was interpolated, and further such outputs are only counted; a stop time makes an "
              "output a step's end%s",
              shown(t), lacks ? ", and a gradient would help" : "");
  }
}

void Monitor::warn_of_trace() {
  warn_once(kTrace, "the trace file cannot be written, so the trace will lack steps");
}

void Monitor::clear() {
  uncorrected_outputs_ = 0;
  warned_ = 0;
}

}  // namespace rfrk::detail
