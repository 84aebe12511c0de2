// For a front end that sees only step ends: where a step started from, and its directions.
#pragma once

#include <memory>

#include "correction/directions/increments.hpp"
#include "correction/directions/trail.hpp"
#include "correction/quantity/ends_functional.hpp"
#include "correction/quantity/energy.hpp"

namespace rfrk::detail {

class StepEnds {
 public:
  StepEnds(Space& space, LinearInvariants& linear, const Settings& settings, FunctionalWork& work)
      : space_(space), linear_(linear), settings_(settings), work_(work), trail_(space) {}

  /// The settings have changed.
  void invalidate();

  /// The next step starts from y, or from a state that only its Origin knows.
  void start_at(real t, N_Vector y, State& state);

  /// Measures the step that ended in y, and enters a replaced start in `state`. Returns null if the
  /// start is unknown; y is then the next one.
  const Directions* measure(const Step& step, N_Vector y, void* user_data, State& state,
                            StepReport& report);

  /// Takes the sums, if the step of a held energy may be an ordinary one: no measurement of the
  /// rate is due, and nothing is owed or unusual.
  bool sum_ordinary(const Step& step, N_Vector y, const State& state);

  /// If the sums bear that out, moves y and enters the step, as measure() and the rules would with
  /// far more work. If not, `state` is void, and measure() takes over.
  bool take_ordinary(const Step& step, State& state, StepReport& report);

  /// Nothing is known of the step that ended in y.
  void start_blindly(N_Vector y, State& state);

  /// The application has changed the corrected state to y.
  void follow(N_Vector y);

  /// The step stands. `owed`: there was a loan before it.
  void commit(const StepReport& report, bool owed, State& state);

  [[nodiscard]] Quantity& quantity() const { return *quantity_; }
  [[nodiscard]] Trail& trail() { return trail_; }

  /// Null where the directions are read off the trail.
  [[nodiscard]] const Increments* increments() const { return increments_.get(); }

 private:
  void bind(N_Vector like);
  void prepare(N_Vector like);
  void forget(Trail::Jump jump, State& state);
  void find_start(const Step& step, N_Vector y, State& state);
  bool read(const Step& step, N_Vector y, void* user_data, State& state, StepReport& report);
  static bool follows_on(const Step& step, const State& state) {
    return std::abs(step.t - state.time) <=
           std::abs(step.h) / kBeyondDoubt + kRoundOff * kRoundOff * kEps * std::abs(step.t);
  }
  bool take_gram(const Step& step, N_Vector y, void* user_data);
  void span_increments(const Step& step, N_Vector y);
  bool has_jumped(const Ledger& ledger, const StepReport& report, real units);
  void open_ledger(State& state, const StepReport& report);
  bool check_start(const Step& step, N_Vector y, void* user_data, State& state, StepReport& report);

  Space& space_;
  LinearInvariants& linear_;
  const Settings& settings_;
  FunctionalWork& work_;
  Trail trail_;
  std::unique_ptr<Quantity> quantity_;
  Energy* energy_ = nullptr;          ///< the quantity, if it is that
  EndsFunctional* single_ = nullptr;  ///< or this
  std::unique_ptr<Increments> increments_;

  /// By so many units of round-off, a start's values may miss the last end's without a look. It
  /// grows where such looks find nothing, as with a long plain sum.
  real slack_ = kNoise;

  bool summed_ = false;  ///< by sum_ordinary(), for measure()
  Space::Ends ends_{};
  Directions directions_;
  JumpDetector::Sample sample_;
  std::array<real, packed_size(3)> ends_gram_{};
  std::vector<real> gram_, noise_, increment_, earlier_, start_;
  std::vector<N_Vector> vectors_;
};

}  // namespace rfrk::detail
