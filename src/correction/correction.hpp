// The one correction behind all front ends: its settings, its memory and its statistics.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "correction/end_step.hpp"
#include "correction/energy.hpp"
#include "correction/functional_step.hpp"
#include "correction/output.hpp"
#include "correction/tally.hpp"
#include "support/error.hpp"
#include "support/report.hpp"

namespace rfrk::detail {

/// A step goes: prepare(), solve() and apply(), or else correct_end(); then judge() and commit().
/// Until commit(), nothing of it is remembered.
class Correction {
 public:
  /// `like` may be null for the step hook.
  Correction(N_Vector like, Source source);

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
  void set_safeguard(bool enabled);
  void set_directions(bool along_gradients);
  void set_targets(int count, const real* values);
  void set_rate(RFRKRateFn rate);

  /// Fails if the present settings are among those refused; later ones are checked too.
  void set_refusals(const Refusals& refusals);

  // ---- Steps ----
  const Scheme& prepare(N_Vector like);
  Outcome solve(const Step& step, void* user_data);

  /// Writes the corrected state. `out` may be the step's state.
  void apply(const Step& step, const Outcome& outcome, N_Vector out);

  /// For a front end that sees only step ends: the next step starts at t from y. If y is null, the
  /// step's Origin has to tell. This is no restart().
  void start_at(real t, N_Vector y);

  /// Moves y, the end of a step, in place.
  Outcome correct_end(const Step& step, N_Vector y, void* user_data);

  /// The state from which that step starts.
  [[nodiscard]] N_Vector last_end() const { return ends_->trail().last(); }

  /// Between correct_end() and commit(): the application has changed the corrected state to y.
  void follow(N_Vector y) { ends_->follow(y); }

  /// Applies the skip rule to an outcome, and counts it.
  void judge(const Outcome& outcome, const Step& step) {
    tally_.judge(outcome, step, pending_.statistics);
    pending_.last_step = {step.t, step.h};
  }
  void commit() {
    kept_ = pending_;
    settings_.root.clear();
    if (ends_) ends_->commit();
  }

  /// In place of judge() and commit(), for an attempt that the integrator has rejected.
  void discard() {
    if (functionals_) functionals_->discard();
  }

  /// In place of judge() and commit(), for a step that only serves as output.
  void judge_output(const Outcome& outcome, const Step& step) {
    tally_.judge_output(outcome, step);
  }

  /// Moves y, at a time within the last step, onto the held values. A front end that has that
  /// step's slopes passes them.
  void correct_output(real t, N_Vector y, const N_Vector* slopes, int count, void* user_data);

  /// y is a root in the last step. A move could take it back across, so it stays as it is, and a
  /// start from it takes the interpolant's error back instead.
  void note_root(N_Vector y, void* user_data);

  /// The values that are held. `state` is where the next step starts, or null if that is unknown.
  std::vector<real> held_values(N_Vector state, void* user_data);

  /// Forgets the pinned value and the carried defect.
  void restart();
  void end_skip_run() { kept_.statistics.in_a_row = 0; }
  void clear_statistics();

  // ---- Facts ----
  Space& space() { return space_; }
  FailureLog& log() { return log_; }
  [[nodiscard]] const std::optional<Table>& table() const { return table_; }
  [[nodiscard]] std::vector<real> multipliers() const;
  [[nodiscard]] RFRKMethod method() const { return settings_.method; }
  [[nodiscard]] const Statistics& statistics() const { return kept_.statistics; }
  [[nodiscard]] bool holds_values() const { return settings_.held() && method() != RFRK_NONE; }
  [[nodiscard]] int quantities() const { return settings_.quantities(); }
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
    std::optional<std::pair<real, real>> last_step;  ///< t and h, if there was one since the start
  };

  void check(const Settings& settings, const Refusals& refusals) const;
  void check_invariants_fit(const Settings& settings) const;
  void adopt(Settings settings);
  void adopt_without_targets(Settings settings);
  void follow_product(bool had_metric);
  void invalidate();
  void check_targets() const;
  [[nodiscard]] bool own_vectors() const { return settings_.source == Source::own_stages; }
  template <class Attempt>
  Outcome writing_off(Attempt attempt);
  Outcome attempt(const Step& step, void* user_data);
  Outcome attempt_end(const Step& step, N_Vector y, void* user_data);
  std::vector<real> values_at(N_Vector state, void* user_data);
  N_Vector sign_room(N_Vector like);

  Space space_;
  FailureLog log_;
  Settings settings_;
  Refusals refusals_;
  Tally tally_{settings_, space_, log_};
  std::optional<Table> table_;

  std::unique_ptr<Scheme> scheme_;
  std::unique_ptr<EnergyStep> energy_;
  std::unique_ptr<FunctionalStep> functionals_;
  std::unique_ptr<EndStep> ends_;
  std::unique_ptr<OutputMover> outputs_;
  OwnedVector sign_room_;

  Books kept_, pending_;
  FunctionalWork work_;
};

}  // namespace rfrk::detail
