// The one correction behind all front ends: its settings, its memory and its statistics.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "correction/energy.hpp"
#include "correction/functional_step.hpp"
#include "correction/tally.hpp"
#include "support/error.hpp"
#include "support/report.hpp"

namespace rfrk::detail {

/// A step goes: prepare(), solve(), apply(), commit(). Until commit(), nothing is remembered.
class Correction {
 public:
  /// `own_vectors`: the front end knows its table and its vectors' size at all times, so settings
  /// are checked against them at once, and it has a scratch vector to lend.
  Correction(N_Vector like, bool own_vectors)
      : space_(like, !own_vectors), own_vectors_(own_vectors) {}

  // ---- Settings ----
  void set_method(RFRKMethod method);
  void set_multipliers(int stages, const real* k);
  void set_dot_product(RFRKDotProdFn dot, void* data);
  void set_local_dot_product(RFRKDotProdFn local, RFRKSumFn sum, void* data);
  void set_weights(N_Vector weights);
  void set_conservative(bool enabled);
  void set_max_skipped(int in_a_row);
  void set_entropy(Functional entropy);
  void add_invariant(Functional invariant);
  void set_table(Table table);

  /// Fails if the present settings are among those refused; later ones are checked too.
  void set_refusals(const Refusals& refusals);

  // ---- Steps ----
  const Scheme& prepare(N_Vector like);
  Outcome solve(const Step& step, void* user_data);

  /// Writes the corrected state. `out` may be the step's state.
  void apply(const Step& step, const Outcome& outcome, N_Vector out);

  /// Applies the skip rule to an outcome whose ledger is pending(), and counts it.
  void judge(const Outcome& outcome, const Step& step) {
    tally_.judge(outcome, step, pending_.statistics);
  }
  void commit() { std::swap(kept_, pending_); }

  /// Takes back the last commit(). Only before the next solve().
  void roll_back() { std::swap(kept_, pending_); }

  /// In place of judge() and commit(), for a step that only serves as output.
  void judge_output(const Outcome& outcome, const Step& step) {
    tally_.judge_output(outcome, step);
  }

  /// Forgets the pinned value and the carried defect.
  void restart();
  void end_skip_run() { kept_.statistics.in_a_row = 0; }
  void clear_statistics();

  /// For a front end that corrects the energy by itself: a fresh pending ledger, and the energy
  /// with which a step starts.
  Ledger& begin_energy();
  void observe_energy(real energy);

  // ---- Facts ----
  Space& space() { return space_; }
  FailureLog& log() { return log_; }
  [[nodiscard]] const std::optional<Table>& table() const { return table_; }
  [[nodiscard]] std::vector<real> multipliers() const;
  [[nodiscard]] RFRKMethod method() const { return settings_.method; }
  [[nodiscard]] const Statistics& statistics() const { return kept_.statistics; }
  [[nodiscard]] bool has_functionals() const { return !settings_.functionals.empty(); }

  /// The corrector that wants the entropy's rate at each stage, if prepare() has made one.
  FunctionalStep* rate_taker() {
    return functionals_ && functionals_->needs_rates() ? functionals_.get() : nullptr;
  }

  /// Whether the correction relies on the stage states being those of the table.
  [[nodiscard]] bool trusts_stages() const;
  void report(Report& report) const;

 private:
  struct Books : Memory {
    Statistics statistics;
  };

  void check(const Settings& settings, const Refusals& refusals) const;
  void check_invariants_fit(const Settings& settings) const;
  void adopt(Settings settings);
  void invalidate();
  template <class Attempt>
  Outcome writing_off(Attempt attempt);

  Space space_;
  bool own_vectors_;
  FailureLog log_;
  Settings settings_;
  Refusals refusals_;
  Tally tally_{settings_, space_, log_};
  std::optional<Table> table_;

  std::unique_ptr<Scheme> scheme_;
  std::unique_ptr<EnergyStep> energy_;
  std::unique_ptr<FunctionalStep> functionals_;

  Books kept_, pending_;
  FunctionalWork work_;
};

}  // namespace rfrk::detail
