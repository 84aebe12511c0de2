// The one correction behind all front ends. A step goes
//     measure -> target -> candidates -> choose -> apply -> commit
// on a copy of the State, so until commit() nothing of it is remembered.
#pragma once

#include <memory>
#include <vector>

#include "correction/output_mover.hpp"
#include "correction/policy/assessor.hpp"
#include "correction/quantity/stage_energy.hpp"
#include "correction/quantity/stage_entropy.hpp"
#include "correction/report/monitor.hpp"
#include "correction/report/trace.hpp"
#include "correction/target/rate_meter.hpp"
#include "support/report.hpp"

namespace rfrk::detail {

class Correction {
 public:
  /// `like` may be null for the step hook.
  Correction(N_Vector like, Source source);

  // ---- Set-up: correction_setup.cpp ----

  /// Has `edit` change a copy of the settings, and adopts that unless it is refused.
  template <class Edit>
  void change(Edit edit) {
    Settings next = settings_;
    edit(next);
    adopt(std::move(next));
  }
  void set_dot_product(RFRKDotProdFn dot, void* data);
  void set_local_dot_product(RFRKDotProdFn local, RFRKSumFn sum, void* data);
  void set_weights(N_Vector weights);
  void add_linear_invariant(N_Vector w) { linear_.add(w); }
  void set_trace_file(std::FILE* file) { trace_.set_file(file); }

  /// Forgets the held values and the carried defects.
  void restart();

  /// The rates come from somewhere else.
  void measure_anew();
  void end_skip_run() { kept_->runs = Runs(); }
  void clear_statistics();

  /// For a front end that sees only step ends: the next step starts at t from y. If y is null, the
  /// step's Origin has to tell. This is no restart().
  void start_at(real t, N_Vector y);

  /// For a front end that sees stages, before each step.
  const Scheme& prepare(N_Vector like);

  // ---- Steps: correction.cpp and correction_stages.cpp ----

  /// Corrects a step from its stages. If its state is the table's own result, that moves in place.
  const StepReport& correct(const Step& step, void* user_data);

  /// Otherwise this writes the corrected state. `out` may be the step's state.
  void write(N_Vector out);

  /// Corrects y, the end of a step, in place.
  const StepReport& correct_end(Step& step, N_Vector y, void* user_data);

  /// Between correct_end() and commit(): the application has changed the corrected state to y.
  void follow(N_Vector y);

  /// Counts the step, or fails. `adaptive` may be news.
  void judge(bool adaptive);

  /// The step stands, and has ended at this time.
  void commit(real end);

  /// In place of judge() and commit(), for an attempt that the integrator has rejected.
  void discard() {
    if (functionals_) functionals_->discard();
  }

  /// In place of judge() and commit(), for a step that only serves as output.
  void judge_side_step() { monitor_.judge_side_step(report_); }

  // ---- Beside the steps: correction_results.cpp ----

  /// Moves y, at a time within the last step, onto the held values. A front end that has that
  /// step's slopes passes them. If it cannot, it fails, or else with `lenient` it warns.
  void correct_output(real t, N_Vector y, const N_Vector* slopes, int count, void* user_data,
                      bool lenient = false);

  /// y is a root in the last step. A move could take it back across, so it stays as it is, and a
  /// start from it takes the interpolant's error back instead.
  void note_root(N_Vector y, void* user_data);

  /// The values that are held. `state` is where the next step starts, or null if that is unknown.
  std::vector<real> held_values(N_Vector state, void* user_data);

  /// RFRKStep reads its state only now and then. This enters the physics since. Collective.
  void complete_budget(N_Vector state);

  /// With that physics, if `state` is not null. NaN where it was not measured.
  Account account(int i, N_Vector state);
  void report(Report& report, N_Vector state);

  // ---- Facts ----
  Space& space() { return space_; }
  FailureLog& log() { return log_; }
  [[nodiscard]] const Settings& settings() const { return settings_; }
  [[nodiscard]] const Statistics& statistics() const { return kept_->statistics; }
  [[nodiscard]] bool has_functionals() const { return !settings_.functionals.empty(); }

  /// Whether outputs have values to be moved onto, or a projection.
  [[nodiscard]] bool holds_values() const;

  /// The state from which the next step end is reached.
  [[nodiscard]] N_Vector last_end() const { return ends_->trail().last(); }

  /// Between correct_end() and follow(), a vector that may be overwritten.
  [[nodiscard]] N_Vector spare_end() const { return ends_->trail().spare(); }

  /// Whoever wants the entropy's rate at each stage, if prepare() has made one.
  StageFunctionals* rate_taker() {
    const bool wants = functionals_ && settings_.has_weights() && measures_physics(*kept_);
    return wants ? functionals_.get() : nullptr;
  }

  /// Whether the correction relies on the stage states being those of the table.
  [[nodiscard]] bool trusts_stages() const {
    return settings_.corrects() && !settings_.ignores() && !settings_.pinned();
  }

 private:
  void adopt(Settings next);
  void follow_product(bool had_metric);
  void invalidate();
  void clear_books();
  OutputMover& outputs();
  [[nodiscard]] bool owns_vectors() const { return settings_.source == Source::own_stages; }

  void begin(const Step& step);
  [[nodiscard]] bool is_ordinary(const Step& step, const Maybe<PaperMove>& paper,
                                 const State& state) const;
  void correct_energy(const Step& step, State& state);
  [[nodiscard]] bool measures_physics(const State& state) const;
  bool correct_ordinary_entropy(const Step& step, State& state);
  void correct_functionals(const Step& step, void* user_data, State& state);
  void decide(const Step& step, const Directions& directions, const Maybe<PaperMove>& paper,
              N_Vector y, State& state);
  bool choose(const Directions& directions, const Assessor& assessor, const Loan& loan);
  bool write_off(const Step& step, State& state);
  void apply(const Step& step, N_Vector y, const Facts& facts);
  void move_keeping_signs(const Step& step, N_Vector y, const Facts& facts);
  void end_with_projection(N_Vector y);
  void close(const Directions* directions, State& state);

  Space space_;
  FailureLog log_;
  Settings settings_;
  LinearInvariants linear_{space_};
  FunctionalWork work_;
  Monitor monitor_{settings_, space_, log_};
  Trace trace_;
  RateMeter meter_{space_, settings_};

  std::unique_ptr<Scheme> scheme_;
  std::unique_ptr<StageEnergy> energy_;
  std::unique_ptr<StageFunctionals> functionals_;
  StageEntropy* entropy_ = nullptr;  ///< the same, where a step may be an ordinary one
  std::unique_ptr<StepEnds> ends_;
  std::unique_ptr<OutputMover> outputs_;
  Quantity* quantity_ = nullptr;  ///< of the step under way
  void* user_data_ = nullptr;
  OwnedVector sign_room_;

  std::array<State, 2> states_;
  State* kept_ = states_.data();
  State* pending_ = &states_[1];
  StepReport report_;
  StepFacts blank_;  ///< copying it is faster than the string instruction with which GCC clears one
};

}  // namespace rfrk::detail
