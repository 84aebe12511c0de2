// The one correction behind all front ends: its settings, its memory and its statistics.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "correction/energy.hpp"
#include "correction/functionals.hpp"
#include "support/error.hpp"
#include "support/report.hpp"

namespace rfrk::detail {

/// Why a front end cannot honour a setting; null where it can.
struct Refusals {
  const char* relaxation = nullptr;
  const char* idt = nullptr;
  const char* pinning = nullptr;
  const char* unpinning = nullptr;
  const char* multipliers = nullptr;
  const char* entropy = nullptr;
  const char* invariants = nullptr;
};

struct Statistics {
  long steps = 0;
  long skipped = 0;
  int in_a_row = 0;
  int most_in_a_row = 0;
  real last_epsilon = 0;
  real largest_epsilon = 0;
};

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
  void judge(const Outcome& outcome, const Step& step);
  void commit() { std::swap(memory_, pending_); }

  /// Takes back the last commit(). Only before the next solve().
  void roll_back() { std::swap(memory_, pending_); }

  /// In place of judge() and commit(), for a step that only serves as output.
  void judge_output(const Outcome& outcome, const Step& step);

  /// Forgets the pinned value and the carried defect.
  void restart();
  void end_skip_run() { memory_.statistics.in_a_row = 0; }
  void clear_statistics();

  /// For a front end that corrects the energy by itself: a fresh pending ledger, and the kept one.
  EnergyLedger& begin_energy();
  EnergyLedger& energy() { return memory_.energy; }

  // ---- Facts ----
  Space& space() { return space_; }
  FailureLog& log() { return log_; }
  [[nodiscard]] const std::optional<Table>& table() const { return table_; }
  [[nodiscard]] std::vector<real> multipliers() const;
  [[nodiscard]] RFRKMethod method() const { return settings_.method; }
  [[nodiscard]] const Statistics& statistics() const { return memory_.statistics; }
  [[nodiscard]] bool has_functionals() const { return !settings_.functionals.empty(); }

  /// The corrector that wants the entropy's rate at each stage, if prepare() has made one.
  FunctionalCorrector* rate_taker() {
    return functionals_ && functionals_->needs_rates() ? functionals_.get() : nullptr;
  }

  /// Whether the correction relies on the stage states being those of the table.
  [[nodiscard]] bool trusts_stages() const;
  void report(Report& report) const;

 private:
  struct Settings {
    RFRKMethod method = RFRK_RELAXATION_FREE;
    std::vector<real> multipliers;
    bool conservative = false;
    std::vector<Functional> functionals;
    bool entropy = false;  ///< the one functional is an entropy, not an invariant

    [[nodiscard]] bool relaxation() const {
      return method == RFRK_RELAXATION || method == RFRK_IDT;
    }
    [[nodiscard]] int invariants() const {
      return entropy ? 0 : static_cast<int>(functionals.size());
    }
  };

  struct Memory {
    EnergyLedger energy;
    FunctionalLedger functionals;
    Statistics statistics;
  };

  void check(const Settings& settings, const Refusals& refusals) const;
  void check_invariants_fit(const Settings& settings) const;
  void adopt(Settings settings);
  void invalidate();
  template <class Attempt>
  Outcome writing_off(Attempt attempt);
  void pass_limit(const Outcome& outcome, const Step& step, int in_a_row);
  void warn_of_skip(const Outcome& outcome, const Step& step);
  [[noreturn]] void fail_for_skips(const Outcome& outcome, const Step& step, int in_a_row) const;

  Space space_;
  bool own_vectors_;
  FailureLog log_;
  Settings settings_;
  Refusals refusals_;
  int max_skipped_ = 10;
  bool own_limit_ = false;  ///< the application has set max_skipped_
  std::optional<Table> table_;

  std::unique_ptr<Scheme> scheme_;
  std::unique_ptr<FunctionalCorrector> functionals_;

  Memory memory_, pending_;
  FunctionalWork work_;
  long uncorrected_outputs_ = 0;
  bool warned_ = false;
  bool warned_of_limit_ = false;
  bool may_write_off_ = false;  ///< the application has been told that conservation failed
};

}  // namespace rfrk::detail
