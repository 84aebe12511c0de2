// The third question of a correction: which move is taken? Plain numbers only.
#pragma once

#include <optional>

#include "support/real.hpp"

namespace rfrk::detail {

enum class Choice {
  corrected,
  idle,    ///< no move, with nothing beyond round-off to correct
  skipped  ///< no move, for want of one; the defect is carried
};

struct Facts {
  std::optional<real> usual;  ///< the length of the method's own move, if it has one
  bool negligible = false;    ///< without a move, the step would be off by round-off alone
};

inline Choice choose(const Facts& facts) {
  if (facts.usual) return Choice::corrected;
  return facts.negligible ? Choice::idle : Choice::skipped;
}

/// Whether the problem itself changes the quantity by something like the defect.
inline bool rivals_defect(real physics, real defect) {
  return 16 * std::abs(physics) > std::abs(defect);
}

/// Past the stability limit, a dissipative problem still has roots. But they make a weight
/// negative, and so turn the problem's loss into a gain. Such a root is no move.
inline bool reverses(real physics, real with_new_weights, real noise) {
  return physics < -noise && with_new_weights > noise;
}

}  // namespace rfrk::detail
