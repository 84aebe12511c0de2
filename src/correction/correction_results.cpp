// What the correction gives beside its steps: outputs, the held values and the budget.
#include <string>
#include <utility>

#include "correction/correction.hpp"
#include "correction/quantity/projector.hpp"

namespace rfrk::detail {
namespace {

/// From step ends a value is held unless the problem turns out to change it.
void require_held(const Settings& settings) {
  if (settings.pins_any() || (settings.ends_only() && settings.rate == nullptr)) return;
  fail(ARK_ILL_INPUT, "no value is held, since the problem may change it; %s",
       settings.rate != nullptr
           ? "it has a rate, and RFRKSetRateFn(rf, NULL) removes that"
           : "declare a conservative problem with RFRKSetConservative or RFRKSetTargets");
}

bool holds_any(const State& state, const Settings& settings) {
  for (int i = 0; i < state.ledger.size(); ++i) {
    if (state.holds(i, settings)) return true;
  }
  return false;
}

}  // namespace

OutputMover& Correction::outputs() {
  if (!outputs_) outputs_ = std::make_unique<OutputMover>(space_, linear_, settings_, work_);
  return *outputs_;
}

bool Correction::holds_values() const {
  return settings_.corrects() && (settings_.projects() || holds_any(*kept_, settings_));
}

std::vector<real> Correction::held_values(N_Vector state, void* user_data) {
  require_held(settings_);
  settings_.check_targets();
  if (!settings_.targets.empty()) return settings_.targets;
  const Ledger& ledger = kept_->ledger;
  if (ledger.started() && settings_.method != RFRK_NONE) {
    std::vector<real> values(ledger.size());
    for (int i = 0; i < ledger.size(); ++i) values[i] = ledger[i].held;
    return values;
  }
  if (ends_ && ends_->trail().has_last()) state = ends_->trail().last();
  if (state == nullptr) {
    fail(ARK_ILL_INPUT, "the hook keeps no state, so it knows the values once it has taken a step");
  }
  return outputs().values_at(kept_->time, state, user_data);
}

void Correction::note_root(N_Vector y, void* user_data) {
  Ledger& ledger = kept_->ledger;
  if (!settings_.targets.empty() || !ledger.started() || settings_.ignores()) return;
  const std::vector<real> values = outputs().values_at(kept_->time, y, user_data);
  for (int i = 0; i < ledger.size(); ++i) ledger[i].at_root = values[i];
}

void Correction::correct_output(real t, N_Vector y, const N_Vector* slopes, int count,
                                void* user_data, bool lenient) {
  if (y == nullptr || y->ops == nullptr) fail(ARK_ILL_INPUT, "the output is NULL");
  if (!settings_.corrects()) return;
  if (!settings_.projects()) require_held(settings_);
  settings_.check_targets();
  const State& state = *kept_;
  const real h = state.last_step;
  // Before the first step since a start, there is nothing to interpolate.
  const bool has_values = state.ledger.started() || !settings_.targets.empty();
  if (h == 0 || !(has_values || settings_.projects())) return;
  if (id_of(y) != space_.traits().id || !space_.fits_everywhere(y, y)) {
    fail(ARK_ILL_INPUT, "the output has another length or type than the state");
  }
  // ARKODE's own interpolation forgives as much.
  const real fuzz = kNoise * kEps * (std::abs(state.time) + std::abs(h));
  if (!(std::abs(t - (state.time - h / 2)) <= std::abs(h) / 2 + fuzz) &&
      !(owns_vectors() && std::abs(t - state.time) <= std::abs(h))) {
    fail(ARK_BAD_T, "t = %g lies outside the last step, from %g to %g", shown(t),
         shown(state.time - h), shown(state.time));
  }
  const bool holds = has_values && holds_any(state, settings_);
  const Action action =
      holds ? outputs().move(t, y, ends_.get(), slopes, count, state, user_data) : Action::idle;
  if (settings_.projects()) {
    space_.prepare(y);
    project_result(space_, settings_, t, y, user_data);
  }
  if (action == Action::skipped && !lenient && !settings_.lacks_gradient) {
    fail(RFRK_NO_CORRECTION,
         "no small change takes the output at t = %g to the held values; it is far from the "
         "trajectory, or outside a functional's domain",
         shown(t));
  }
  monitor_.warn_of_output(action, t);
}

void Correction::complete_budget(N_Vector state) {
  if (!kept_->unbooked) return;
  Account& account = kept_->ledger[0];
  const real value = outputs().values_at(kept_->time, state, nullptr)[0];
  account.budget.physics += value - std::exchange(account.value, value);
  kept_->unbooked = false;
}

Account Correction::account(int i, N_Vector state) {
  if (i < 0 || i >= settings_.quantities()) {
    fail(ARK_ILL_INPUT, "there is no quantity %d; the index must be from 0 to %d", i,
         settings_.quantities() - 1);
  }
  Account account = kept_->ledger[i];
  if (kept_->unbooked && state != nullptr) {
    const real value = outputs().values_at(kept_->time, state, nullptr)[0];
    account.budget.physics += value - std::exchange(account.value, value);
  }
  if (statistics().unmeasured) account.budget.physics = account.budget.defect = kNan;
  if (!kept_->ledger.has_budget()) account.value = account.budget.start = kNan;
  return account;
}

void Correction::report(Report& report, N_Vector state) {
  constexpr std::array<const char*, 5> kMethods = {"relaxation-free", "relaxation", "IDT", "none",
                                                   "observe"};
  const Statistics& counts = statistics();
  report.add("Correction method", kMethods[settings_.method]);
  report.add("Conserved", settings_.invariants > 0 ? "invariants" : settings_.kind());
  report.add("Vector path", space_.tuned() ? "tuned" : "portable");
  if (space_.tuned()) report.add("Kernels", space_.path_name());
  report.add("Corrected steps",
             settings_.corrects() ? counts.steps - counts.skipped - counts.left_alone : 0);
  report.add("Skipped steps", counts.skipped);
  report.add("Most skipped in a row", counts.most_in_a_row);
  report.add("Uncorrected outputs", monitor_.uncorrected_outputs());
  report.add("Last epsilon", counts.last_epsilon);
  report.add("Largest |epsilon|", counts.largest_epsilon);
  if (has_functionals()) {
    report.add("Functional evals", work_.values);
    report.add("Gradient evals", work_.gradients);
    report.add("Newton iterations", work_.iterations);
  }
  report.add("Redirected steps", counts.redirected);
  report.add("Steps left alone", counts.left_alone);
  report.add("Reductions", space_.reductions());
  report.add("Steps along the gradients", counts.borrowed);
  for (int i = 0; i < settings_.quantities(); ++i) {
    // One rank may print alone, so it cannot ask the others for the state's energy.
    const Account entry = account(i, space_.has_peers() ? nullptr : state);
    for (const auto& [name, figure] : {std::pair{"Start value", entry.budget.start},
                                       {"Value", entry.value},
                                       {"Physics", entry.budget.physics},
                                       {"Defect", entry.budget.defect},
                                       {"Removed", entry.budget.removed}}) {
      const std::string label = name + (i > 0 ? " " + std::to_string(i) : "");
      if (std::isnan(figure)) {
        report.add(label.c_str(), "not measured");
      } else {
        report.add(label.c_str(), figure);
      }
    }
  }
}

}  // namespace rfrk::detail
