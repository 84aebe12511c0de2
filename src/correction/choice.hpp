// The third question of a correction: which move is taken? Plain numbers only.
#pragma once

#include <optional>

#include "support/real.hpp"

namespace rfrk::detail {

enum class Choice {
  corrected,   ///< the method's own move
  redirected,  ///< the shortest move in the span of the slopes
  left_alone,  ///< no move: the problem's own change outweighs the defect
  idle,        ///< no move, with nothing beyond round-off to correct
  skipped      ///< no move, for want of one; the defect is carried
};

struct Facts {
  std::optional<real> usual;     ///< the length of the method's own move, if it has one
  std::optional<real> shortest;  ///< that of the shortest move, if one was sought and found
  bool negligible = false;       ///< without a move, the step would be off by round-off alone
  bool suspect = false;          ///< the usual move may cost accuracy
  bool unstable = false;         ///< the step looks like one past the stability limit

  /// The sizes of the problem's own gains and losses in the step, added up, and the defect.
  real physics = 0;
  real defect = 0;
  bool reversed = false;  ///< the problem only loses, yet the table's own step gains
};

/// Whether the problem itself changes the quantity by something like the defect.
inline bool rivals_defect(real physics, real defect) {
  return 16 * std::abs(physics) > std::abs(defect);
}

/// Nothing is being conserved, so a suspect move would only add an error.
inline bool is_better_left(const Facts& facts) {
  // A growing mode's defect soon outgrows any physics, and must not shelter behind it.
  const bool grows = facts.unstable && facts.defect > facts.physics;
  return rivals_defect(facts.physics, facts.defect) && !facts.reversed && !grows;
}

inline Choice choose(const Facts& facts) {
  if (facts.suspect && is_better_left(facts)) return Choice::left_alone;
  // Past the stability limit a shortest move nearly always exists, and would hide the growing mode.
  const bool pays = facts.shortest && (!facts.usual || 2 * *facts.shortest <= *facts.usual);
  if (facts.suspect && pays && !facts.unstable) return Choice::redirected;
  if (facts.usual) return Choice::corrected;
  return facts.negligible ? Choice::idle : Choice::skipped;
}

/// Past the stability limit, a dissipative problem still has roots. But they make a weight
/// negative, and so turn the problem's loss into a gain. Such a root is no move.
inline bool reverses(real physics, real with_new_weights, real noise) {
  return physics < -noise && with_new_weights > noise;
}

}  // namespace rfrk::detail
