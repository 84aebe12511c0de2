// The second question of a correction, for the energy: which move gets it there? Along any line
// the energy is a quadratic.
#pragma once

#include <algorithm>

#include "correction/ledger.hpp"
#include "method/quadratic.hpp"

namespace rfrk::detail {

/// In an indefinite product a square may be negative.
inline real length_of(real square) { return std::sqrt(std::abs(square)); }

/// At x along the line, the integrator has added scale^2 (a x^2 + b x + c) to the energy.
struct Line {
  real a = 0;
  real b = 0;
  real c = 0;
  real scale = 1;
  bool forward = false;  ///< x is gamma - 1 of R-RK, whose root must move forward

  [[nodiscard]] real distance(real x) const { return std::abs(scale * x) * length_of(a); }
  [[nodiscard]] real change(real x) const { return scale * (scale * x * (b + a * x)); }

  /// distance(x) / |change(x)|
  [[nodiscard]] real per_change(real x) const {
    return length_of(a) / (std::abs(scale * (b + a * x)) + kTiny);
  }
  [[nodiscard]] Maybe<real> root(real repaid) const {
    const real constant = repaid == 0 ? c : c + repaid / scale / scale;
    return forward ? relaxation_root(a, b, constant) : small_root(a, b, constant);
  }
};

struct Move {
  real x = 0;
  real length = 0;
  real carried = 0;  ///< what it leaves of the debt
};

/// Moving by d changes the energy by 2 |u| d at best. A direction that does a thousand times worse
/// would disturb the solution to chase noise: a small wave on a large background, or a steady
/// state.
inline bool is_gentle(real distance, real energy_change, real energy) {
  return distance * length_of(energy) <= 1000 * std::abs(energy_change);
}

/// A change below an ulp of a state that is rounded already would be lost, step after step. It
/// waits until the carried defect is large enough to register.
inline bool is_lost(const Move& move, bool state_is_rounded, real excess, real energy) {
  return state_is_rounded && std::abs(excess) <= 4 * round_off_of(energy) &&
         move.length <= 2 * kEps * length_of(energy);
}

/// The move that takes back the defect and the debt. `negligible`: the defect is round-off.
inline Maybe<Move> move_along(const Line& line, const Debt& debt, real energy, bool negligible) {
  const auto root = [&](real repaid) -> Maybe<real> {
    const Maybe<real> x = line.root(repaid);
    // At a steady state gamma is noise, and must not move the time.
    return x && line.forward && negligible && std::abs(*x) > real(0.125) ? std::nullopt : x;
  };
  const Maybe<real> owed = root(debt.owed);
  if (debt.optional != 0 && (owed || negligible)) {
    const Maybe<real> all = root(debt.owed + debt.optional);
    if (all && is_gentle(line.distance(*all - owed.value_or(0)), debt.optional, energy)) {
      return Move{*all, line.distance(*all), 0};
    }
  }
  if (!owed) return std::nullopt;
  return Move{*owed, line.distance(*owed), debt.kept};
}

}  // namespace rfrk::detail
