// All that is known of one step. The budget, the statistics, the messages and the trace read this.
#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "correction/policy/rules.hpp"

namespace rfrk::detail {

/// The moves that a quantity can offer.
enum class Way {
  none,
  weights,   ///< the paper's: b + epsilon k
  span,      ///< the shortest among the slopes or increments, which keeps linear invariants
  repaying,  ///< the same, after taking back the loan
  gradients  ///< the shortest of all
};

enum class Action {
  corrected,   ///< the usual move
  redirected,  ///< the shortest in the span, in the place of the paper's
  borrowed,    ///< along the gradients, in the place of the span: a loan
  left_alone,  ///< no move: the defect is not known well enough
  idle,        ///< no move, with nothing beyond round-off to correct
  skipped,     ///< no move, for want of one; the defect is carried
  observed     ///< no move, by the application's wish
};

/// Why a step was skipped.
enum class Obstacle {
  no_root,
  reversal,  ///< the root turns the problem's loss into a gain
  leak,      ///< the problem changes a pinned energy too fast
  domain,
  too_long,
  signs  ///< the move would break a constraint
};

/// One quantity in one step.
struct Balance {
  // ---- Measured at the step's uncorrected end ----
  real value = 0;
  real noise = 0;       ///< the value's rounding error
  real gradient = 0;    ///< its length
  real resolution = 0;  ///< of its physics, where that is taken from differences
  real tangent = 0;     ///< the gradient's product with the step
  real lagging = 0;     ///< and that of the gradient at the start with Directions::earlier
  Chord chord;          ///< unless the defect is noise

  // ---- The target ----
  real physics = 0;      ///< what the problem added
  real uncertainty = 0;  ///< of that, from step ends
  real gains = 0;        ///< from stages: the sizes of their gains, added up
  real losses = 0;
  real defect = 0;  ///< what the integrator added
  bool held = false;

  /// The target is anchor + allowance, and the value exceeds it by `excess`.
  real anchor = 0;
  real allowance = 0;
  real excess = 0;

  /// An excess that is not taken back stays owed.
  bool carries = true;

  /// That of a quantity which the move is to leave as it is, while it corrects others.
  std::optional<real> waived;

  // ---- After the move ----
  real result = 0;
  real left = 0;  ///< of the excess

  [[nodiscard]] real excess_of(real other) const { return (other - anchor) - allowance; }
  [[nodiscard]] bool is_noise() const { return std::abs(defect) <= kNoise * noise; }

  void waive() {
    waived = std::exchange(excess, 0);
    anchor = value;
    allowance = 0;
  }

  /// Completes the balance of a step that started from `start`, with this much carried.
  void settle(Action action, bool moved, real start, real carried, bool from_ends) {
    if (std::isnan(value)) {
      // Outside the domain, only what the move has reached is known.
      if (!moved) result = start;
      left = excess = moved ? left : carried;
      defect = (result - start) - physics;
    } else if (!moved) {
      result = value;
      left = excess;
    }
    excess += waived.value_or(0);
    left += waived.value_or(0);
    const bool unowed = std::exchange(waived, std::nullopt) || action == Action::left_alone ||
                        action == Action::observed;
    carries = from_ends ? !unowed || (carries && !(held && action == Action::observed)) : !unowed;
    // What is within the doubt in the physics is better counted to that.
    if (!carries && from_ends && !held && std::abs(left) <= uncertainty) defect -= left;
  }
};

/// Something that the application should hear of, with two figures.
struct Finding {
  enum class Kind {
    none,
    cancelled,  ///< the physics of a pinned quantity so far, and its value
    gradient,   ///< a derivative by the gradient, and by differences
    rate,       ///< the given rate, and the measured one
    linear_invariants_dropped
  };
  Kind kind = Kind::none;
  int quantity = 0;
  real first = 0;
  real second = 0;
};

/// The lengths are in the energy's product, or in the functionals' scales.
struct StepFacts {
  real t = 0;  ///< where the step starts
  real h = 0;
  bool adaptive = false;

  bool defined = true;    ///< the uncorrected end lies in the functionals' domain
  bool measured = true;   ///< the physics is measured, and not assumed
  bool blind = false;     ///< the step had no known start, so its end is the new one
  bool physical = false;  ///< the problem changed a quantity by something like the defect
  bool ordinary = false;  ///< no rule had anything to say, and the figures for them are missing
  bool turned = false;
  bool strained = false;  ///< the step counts as one of a growing mode
  real strain = 0;        ///< and by how much, up to 1
  real visibility = 0;
  real sight = 0;      ///< proportional to that, for telling whether it is steady
  bool waits = false;  ///< without a gradient, no move is safe
  real step = 0;       ///< as Directions has these two
  real turn = 0;
  real radius = 0;  ///< of the level set within the span, where the step has turned

  /// For a MoveLimit: the shortest moves for the defects and for the excesses, and the chosen one.
  real for_defect = 0;
  real for_excess = 0;
  real length = 0;

  Action action = Action::corrected;
  Way way = Way::none;
  bool projected = false;
  Obstacle obstacle = Obstacle::no_root;

  /// The multiple of k that joins the weights. For another move, its size beside the step's.
  real epsilon = 0;

  Finding finding{};
};

struct StepReport : StepFacts {
  std::vector<Balance> balances;

  [[nodiscard]] bool moves() const { return projected || (way != Way::none && epsilon != 0); }

  /// The largest of a figure among the balances, in units of round-off.
  [[nodiscard]] real in_noise(real Balance::*figure) const {
    real largest = 0;
    for (const Balance& balance : balances) {
      largest = std::max(largest, std::abs(balance.*figure) / balance.noise);
    }
    return largest;
  }
};

}  // namespace rfrk::detail
