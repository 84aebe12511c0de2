// The course of a step through the correction.
#include "correction/correction.hpp"

#include <algorithm>
#include <utility>

#include "method/multipliers.hpp"

namespace rfrk::detail {

namespace {

/// Whether some entry of `moved` is not zero and lacks the sign of y's. ARKODE does not tell which
/// entries it constrains, and has this operation if it constrains any.
bool changes_a_sign(Space& space, N_Vector y, N_Vector moved) {
  const bool changes = y->ops->nvminquotient != nullptr && N_VMinQuotient(y, moved) <= 0;
  return space.traits().reduces ? changes : space.on_any_rank(y, changes);
}

Outcome for_constraints(Outcome outcome) {
  outcome.cause = "no correction that keeps every entry's sign";
  outcome.blame = Blame::constraints;
  return outcome;
}

}  // namespace

Correction::Correction(N_Vector like, Source source)
    : space_(like, source == Source::host_stages || source == Source::host_ends) {
  settings_.source = source;
  if (!settings_.ends_only()) return;
  settings_.conservative = true;
  ends_ = std::make_unique<EndStep>(space_, settings_, work_);
}

std::vector<real> Correction::multipliers() const {
  if (ends_) fail(ARK_ILL_INPUT, "a correction from step ends has no multipliers");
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
    check_targets();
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
    space_.prepare_sums(like, *scheme_, own_vectors());
  }
  return *scheme_;
}

/// What an unstable run has piled up may be more than any step can take back. Once that
/// has been reported, it must not block the way on with a smaller step.
template <class Attempt>
Outcome Correction::writing_off(Attempt attempt) {
  pending_ = kept_;
  Outcome outcome = attempt();
  if (outcome.kind != Choice::corrected && tally_.gave_up()) {
    pending_ = kept_;
    pending_.ledger.restart();
    outcome = attempt();
  }
  return outcome;
}

Outcome Correction::attempt(const Step& step, void* user_data) {
  if (functionals_) {
    return writing_off([&] { return functionals_->correct(step, user_data, pending_); });
  }
  energy_->measure(step, kept_, tally_.gave_up());
  return writing_off([&] { return energy_->decide(step, pending_); });
}

N_Vector Correction::sign_room(N_Vector like) {
  if (sign_room_.get() == nullptr || space_.traits().hides_size() ||
      space_.on_any_rank(like, !(shape_of(sign_room_.get()) == shape_of(like)))) {
    sign_room_ = OwnedVector::clone(like);
  }
  return sign_room_.get();
}

Outcome Correction::solve(const Step& step, void* user_data) {
  if (!step.constrained) return attempt(step, user_data);
  const Outcome outcome = attempt(step, user_data);
  if (!outcome.moves()) return outcome;
  N_Vector y = step.vectors[scheme_->size()];
  N_Vector moved = sign_room(y);
  apply(step, outcome, moved);
  if (!changes_a_sign(space_, y, moved)) return outcome;
  Step barred = step;
  barred.barred = true;
  return for_constraints(attempt(barred, user_data));
}

void Correction::start_at(real t, N_Vector y) {
  ends_->start_at(t, y);
  kept_.last_step.reset();
}

Outcome Correction::attempt_end(const Step& step, N_Vector y, void* user_data) {
  Outcome outcome = ends_->correct(step, y, user_data, kept_, pending_);
  // As in writing_off().
  if (outcome.kind == Choice::skipped && tally_.gave_up()) {
    const Ledger ledger = kept_.ledger;
    kept_.ledger.restart();
    outcome = ends_->correct(step, y, user_data, kept_, pending_);
    if (outcome.kind == Choice::skipped) kept_.ledger = ledger;
  }
  if (outcome.restarted) end_skip_run();
  pending_.statistics = kept_.statistics;
  return outcome;
}

Outcome Correction::correct_end(const Step& step, N_Vector y, void* user_data) {
  check_targets();
  if (!step.constrained) return attempt_end(step, y, user_data);
  N_Vector uncorrected = sign_room(y);
  N_VScale(1, y, uncorrected);
  const Outcome outcome = attempt_end(step, y, user_data);
  if (!outcome.moves() || !changes_a_sign(space_, uncorrected, y)) return outcome;
  N_VScale(1, uncorrected, y);
  Step barred = step;
  barred.barred = true;
  return for_constraints(attempt_end(barred, y, user_data));
}

void Correction::apply(const Step& step, const Outcome& outcome, N_Vector out) {
  if (outcome.state != nullptr) {
    if (outcome.state != out) space_.combine(out, outcome.state);
    return;
  }
  const real along_b = step.at_end ? 0 : step.h;
  Terms terms;
  if (outcome.along != nullptr) {
    for (int j = 0; j < scheme_->size(); ++j) {
      terms.add(along_b * scheme_->b()[j] + outcome.along[j], step.vectors[j]);
    }
  } else {
    const real along_k = outcome.factor ? 0 : step.h * outcome.epsilon;
    space_.backend().weigh(*scheme_, step.vectors, along_b, along_k, terms);
  }
  N_Vector state = step.vectors[scheme_->size()];
  if (terms.size() > 0 || out != state) space_.combine(out, state, terms);
  if (outcome.factor) N_VScale(*outcome.factor, out, out);
}

void Correction::restart() {
  for (Books* books : {&kept_, &pending_}) {
    books->ledger.resize(settings_.quantities());
    books->ledger.restart();
    books->suspicion = Suspicion();
  }
  if (ends_) ends_->restart();
  tally_.restart();
}

void Correction::clear_statistics() {
  space_.clear_reductions();
  kept_.statistics = pending_.statistics = Statistics();
  work_ = FunctionalWork();
  tally_.clear();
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
  const bool off = settings_.method == RFRK_NONE;
  const long uncorrected = statistics.skipped + statistics.left_alone;
  report.add("Corrected steps", off ? 0 : statistics.steps - uncorrected);
  report.add("Skipped steps", statistics.skipped);
  report.add("Most skipped in a row", statistics.most_in_a_row);
  report.add("Uncorrected outputs", tally_.uncorrected_outputs());
  report.add("Last epsilon", statistics.last_epsilon);
  report.add("Largest |epsilon|", statistics.largest_epsilon);
  if (has_functionals()) {
    report.add("Functional evals", work_.values);
    report.add("Gradient evals", work_.gradients);
    report.add("Newton iterations", work_.iterations);
  }
  report.add("Redirected steps", statistics.redirected);
  report.add("Steps left alone", statistics.left_alone);
  report.add("Reductions", space_.reductions());
}

}  // namespace rfrk::detail
