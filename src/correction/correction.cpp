// The correction of a step, and the skip rule.
#include "correction/correction.hpp"

#include <algorithm>
#include <utility>

#include "method/multipliers.hpp"

namespace rfrk::detail {

std::vector<real> Correction::multipliers() const {
  if (!table_) fail(ARK_ILL_INPUT, "the hook has not seen an explicit Runge-Kutta table yet");
  if (settings_.multipliers.empty()) return default_multipliers(*table_);
  check_multipliers_fit(settings_.multipliers, *table_);
  return settings_.multipliers;
}

const Scheme& Correction::prepare(N_Vector like) {
  if (!scheme_) {
    std::vector<real> k = multipliers();
    const Table& table = *table_;  // NOLINT(bugprone-unchecked-optional-access): just checked
    check_invariants_fit(settings_);
    for (int j = 0; j < table.stages() && settings_.relaxation(); ++j) k[j] = table.b(j);
    scheme_ = std::make_unique<Scheme>(table, k);
  }
  if (has_functionals() && settings_.method != RFRK_NONE) {
    if (!functionals_) {
      functionals_ = std::make_unique<FunctionalCorrector>(
          space_, *scheme_, settings_.functionals, settings_.entropy,
          settings_.conservative || !settings_.entropy, work_);
      for (Memory* memory : {&memory_, &pending_}) {
        memory->functionals.last.resize(settings_.functionals.size());
        memory->functionals.noise.resize(settings_.functionals.size());
        memory->functionals.excess.resize(settings_.functionals.size());
      }
    }
    functionals_->prepare(like);
  } else {
    space_.prepare_sums(like, *scheme_, own_vectors_);
  }
  return *scheme_;
}

/// What an unstable run has piled up may be more than any step can take back. Once that
/// has been reported, it must not block the way on with a smaller step.
template <class Attempt>
Outcome Correction::writing_off(Attempt attempt) {
  Outcome outcome = attempt();
  if (outcome.kind == Outcome::Kind::skipped && may_write_off_) {
    pending_ = memory_;
    pending_.energy.started = pending_.functionals.started = false;
    outcome = attempt();
  }
  return outcome;
}

Outcome Correction::solve(const Step& step, void* user_data) {
  pending_.statistics = memory_.statistics;
  if (functionals_) {
    pending_.functionals = memory_.functionals;
    return writing_off(
        [&] { return functionals_->correct(step, user_data, pending_.functionals); });
  }
  pending_.energy = memory_.energy;
  const EnergyRules rules{*scheme_, settings_.conservative, settings_.relaxation()};
  const bool measured = may_write_off_ || must_measure(pending_.energy, rules, step);
  Alarms alarms = step.alarms;
  const Sums sums = space_.sums(*scheme_, step.vectors, measured, step.scratch, alarms);
  if (alarms.any()) raise_alarms(alarms, step);
  if (!std::isfinite(sums.alpha + sums.beta + sums.defect + sums.bb + sums.xx)) {
    fail_not_finite(step);
  }
  if (settings_.method != RFRK_NONE) {
    return writing_off(
        [&] { return correct_energy(sums, measured, step, rules, pending_.energy); });
  }
  // The sums only served to check the values, and the state needs that once.
  pending_.energy.started = true;
  pending_.energy.expected = 1;
  return {Outcome::Kind::idle};
}

void Correction::apply(const Step& step, const Outcome& outcome, N_Vector out) {
  if (outcome.state != nullptr) {
    if (outcome.state != out) space_.combine(out, outcome.state);
    return;
  }
  Terms terms;
  space_.backend().weigh(*scheme_, step.vectors, step.at_end ? 0 : step.h, step.h * outcome.epsilon,
                         terms);
  N_Vector state = step.vectors[scheme_->size()];
  if (terms.size() > 0 || out != state) space_.combine(out, state, terms);
}

void Correction::warn_of_skip(const Outcome& outcome, const Step& step) {
  if (std::exchange(warned_, true) || !space_.traits().root) return;
  Message text{};
  std::snprintf(text.data(), text.size(),
                "%s at t = %g, h = %g: the correction is skipped, and a later step takes the "
                "defect back; further skipped steps are only counted",
                outcome.cause, shown(step.t), shown(step.h));
  log_.warn(text.data());
}

void Correction::fail_for_skips(const Outcome& outcome, const Step& step, int in_a_row) const {
  fail(RFRK_NO_CORRECTION,
       "%s for %d step%s in a row (t = %g, h = %g); h is probably past the table's stability "
       "limit%s%s%s",
       outcome.cause, in_a_row, in_a_row == 1 ? "" : "s", shown(step.t), shown(step.h),
       step.adaptive ? " (ARKODE's SetMaxStep bounds it)" : "",
       trusts_stages() ? "" : ", or the problem does not conserve what it was declared to",
       has_functionals() ? ", or a gradient is wrong" : "");
}

/// Where dissipation limits an adaptive step, ARKODE keeps h at the stability limit on purpose,
/// and the steps that have no correction are as accurate as the application asked.
void Correction::pass_limit(const Outcome& outcome, const Step& step, int in_a_row) {
  if (own_limit_ || !step.adaptive || !outcome.physical) fail_for_skips(outcome, step, in_a_row);
  if (std::exchange(warned_of_limit_, true) || !space_.traits().root) return;
  Message text{};
  std::snprintf(text.data(), text.size(),
                "%d steps in a row had no correction at t = %g: the adaptive step h = %g is at the "
                "stability limit of the problem's dissipation; the run goes on with such steps "
                "uncorrected, unless ARKODE's SetMaxStep keeps h lower",
                in_a_row, shown(step.t), shown(step.h));
  log_.warn(text.data());
}

void Correction::judge(const Outcome& outcome, const Step& step) {
  Statistics& statistics = pending_.statistics;
  const bool skipped = outcome.kind == Outcome::Kind::skipped;
  statistics.in_a_row = skipped ? statistics.in_a_row + 1 : 0;
  may_write_off_ = statistics.in_a_row > max_skipped_;
  if (may_write_off_) pass_limit(outcome, step, statistics.in_a_row);
  if (skipped) {
    warn_of_skip(outcome, step);
    ++statistics.skipped;
    statistics.most_in_a_row = std::max(statistics.most_in_a_row, statistics.in_a_row);
  }
  ++statistics.steps;
  statistics.last_epsilon = outcome.epsilon;
  statistics.largest_epsilon = std::max(statistics.largest_epsilon, std::abs(outcome.epsilon));
}

void Correction::judge_output(const Outcome& outcome, const Step& step) {
  if (outcome.kind != Outcome::Kind::skipped) return;
  if (max_skipped_ == 0) fail_for_skips(outcome, step, 1);
  warn_of_skip(outcome, step);
  ++uncorrected_outputs_;
}

void Correction::restart() {
  for (Memory* memory : {&memory_, &pending_}) {
    memory->energy = EnergyLedger();
    memory->functionals.started = memory->functionals.stale = false;
  }
  may_write_off_ = false;
}

void Correction::clear_statistics() {
  memory_.statistics = pending_.statistics = Statistics();
  work_ = FunctionalWork();
  uncorrected_outputs_ = 0;
  warned_ = warned_of_limit_ = false;
}

EnergyLedger& Correction::begin_energy() {
  pending_ = memory_;
  return pending_.energy;
}

bool Correction::trusts_stages() const {
  return settings_.method != RFRK_NONE && !settings_.conservative && settings_.invariants() == 0;
}

void Correction::report(Report& report) const {
  constexpr std::array<const char*, 4> kMethods = {"relaxation-free", "relaxation", "IDT", "none"};
  const Statistics& statistics = memory_.statistics;
  report.add("Correction method", kMethods[settings_.method]);
  report.add("Conserved", settings_.entropy   ? "entropy"
                          : has_functionals() ? "invariants"
                                              : "energy");
  report.add("Vector path", space_.tuned() ? "tuned" : "portable");
  if (space_.tuned()) report.add("Kernels", space_.path_name());
  const bool off = settings_.method == RFRK_NONE;
  report.add("Corrected steps", off ? 0 : statistics.steps - statistics.skipped);
  report.add("Skipped steps", statistics.skipped);
  report.add("Most skipped in a row", statistics.most_in_a_row);
  report.add("Uncorrected outputs", uncorrected_outputs_);
  report.add("Last epsilon", statistics.last_epsilon);
  report.add("Largest |epsilon|", statistics.largest_epsilon);
  if (!has_functionals()) return;
  report.add("Functional evals", work_.values);
  report.add("Gradient evals", work_.gradients);
}

}  // namespace rfrk::detail
