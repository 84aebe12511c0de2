// The course of a step through the correction.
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
    energy_ = std::make_unique<EnergyStep>(space_, *scheme_, settings_);
  }
  if (has_functionals() && settings_.method != RFRK_NONE) {
    if (!functionals_) {
      functionals_ = std::make_unique<FunctionalStep>(space_, *scheme_, settings_, work_);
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
  pending_ = kept_;
  Outcome outcome = attempt();
  if (outcome.kind == Choice::skipped && tally_.gave_up()) {
    pending_ = kept_;
    pending_.ledger.restart();
    outcome = attempt();
  }
  return outcome;
}

Outcome Correction::solve(const Step& step, void* user_data) {
  if (functionals_) {
    return writing_off([&] { return functionals_->correct(step, user_data, pending_); });
  }
  energy_->measure(step, kept_, tally_.gave_up());
  return writing_off([&] { return energy_->decide(step, pending_); });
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

void Correction::restart() {
  for (Books* books : {&kept_, &pending_}) {
    books->ledger.resize(settings_.quantities());
    books->ledger.restart();
  }
  tally_.restart();
}

void Correction::clear_statistics() {
  space_.clear_reductions();
  kept_.statistics = pending_.statistics = Statistics();
  work_ = FunctionalWork();
  tally_.clear();
}

Ledger& Correction::begin_energy() {
  pending_ = kept_;
  return pending_.ledger;
}

void Correction::observe_energy(real energy) {
  Ledger& ledger = kept_.ledger;
  const real known = ledger[0].value;
  if (!ledger.started() || std::abs(energy - known) > jump_level(kEps * std::abs(known) + kTiny)) {
    ledger.start(&energy, settings_);
  }
  ledger.close(0, energy, ledger[0].carried);
}

bool Correction::trusts_stages() const {
  return settings_.method != RFRK_NONE && !settings_.held();
}

void Correction::report(Report& report) const {
  constexpr std::array<const char*, 4> kMethods = {"relaxation-free", "relaxation", "IDT", "none"};
  const Statistics& statistics = kept_.statistics;
  report.add("Correction method", kMethods[settings_.method]);
  report.add("Conserved", settings_.entropy   ? "entropy"
                          : has_functionals() ? "invariants"
                                              : "energy");
  report.add("Vector path", space_.tuned() ? "tuned" : "portable");
  if (space_.tuned()) report.add("Kernels", space_.path_name());
  report.add("Reductions", space_.reductions());
  const bool off = settings_.method == RFRK_NONE;
  report.add("Corrected steps", off ? 0 : statistics.steps - statistics.skipped);
  report.add("Skipped steps", statistics.skipped);
  report.add("Most skipped in a row", statistics.most_in_a_row);
  report.add("Uncorrected outputs", tally_.uncorrected_outputs());
  report.add("Last epsilon", statistics.last_epsilon);
  report.add("Largest |epsilon|", statistics.largest_epsilon);
  if (!has_functionals()) return;
  report.add("Functional evals", work_.values);
  report.add("Gradient evals", work_.gradients);
}

}  // namespace rfrk::detail
