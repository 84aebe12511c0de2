// Applies the rules to one measured step. It reads numbers only, and the same ones on every rank.
#pragma once

#include "correction/directions/directions.hpp"
#include "correction/policy/choice.hpp"
#include "correction/state.hpp"
#include "support/maybe.hpp"

namespace rfrk::detail {

/// Whether moves are judged by a MoveLimit. Without gradients, the visibility of several quantities
/// is a rough estimate, and no loan can stand in for a move.
inline bool limits_moves(const Settings& settings) {
  return settings.lacks_gradient && settings.quantities() > 1 &&
         (settings.ends_only() || settings.guards());
}

class Assessor {
 public:
  /// `hides_entries`: as in Space.
  Assessor(const Settings& settings, bool hides_entries, const Directions& directions,
           StepReport& report, State& state)
      : settings_(settings),
        from_ends_(settings.ends_only()),
        is_energy_(settings.functionals.empty()),
        is_partial_(is_energy_ && hides_entries),
        directions_(directions),
        report_(report),
        state_(state) {}

  /// Finds the facts. `paper` is the paper's move, where the front end has one.
  void assess(const Maybe<PaperMove>& paper);

  [[nodiscard]] const Facts& facts() const { return facts_; }
  [[nodiscard]] Bounds bounds() const;

  /// The plan has found no move. Returns whether that changes the facts.
  bool reconsider();

  /// The step's action is settled.
  void conclude();

 private:
  [[nodiscard]] real plain_turn() const;
  bool judge_curvature();
  bool sees_gradients(bool steady_chord);
  void judge_each();
  void judge_unmeasured();
  void judge_paper(const Maybe<PaperMove>& paper);
  void weigh_stages();

  const Settings& settings_;
  bool from_ends_;
  bool is_energy_;
  bool is_partial_;  ///< the energy's product may be blind to some entries
  const Directions& directions_;
  StepReport& report_;
  State& state_;
  Facts facts_;
  bool steady_ = false;  ///< the visibility is low, but steady
};

/// Tells a change that the problem makes in a pinned quantity from one that a state's error does.
void check_pinned(const Settings& settings, StepReport& report, State& state);

}  // namespace rfrk::detail
