// The signs by which the paper's move is suspect. Plain numbers only; docs/method.md has the
// reasons. Every step reads them, so they are inline.
#pragma once

#include <utility>

#include "method/scheme.hpp"

namespace rfrk::detail {

/// The paper's move, as a step's ordinary sums show it.
struct UsualMove {
  real length = 0;
  real per_change = 0;  ///< its length for each unit of the quantity that it takes back
  real gradient = 0;    ///< the length of the quantity's gradient; 1 / this is the least per_change
  real gain = 0;        ///< the problem's own in the step, if Suspicion asks for it
  real step = 0;        ///< |h B|
  real h = 0;
  real change = 0;  ///< |h f'| / |f|
  real growth = 0;  ///< the cosine between the slope and its change

  /// Sets the last four from the products of K and B.
  void describe_slope(const Scheme& scheme, real step_size, real kk, real kb, real bb);
};

/// What the safeguard remembers of the steps before.
class Suspicion {
 public:
  /// Above 1, the move is suspect.
  [[nodiscard]] real level(const UsualMove& move) const;

  /// Whether this step's gain should be measured, to find out if the problem is driven.
  [[nodiscard]] bool asks_for_gain() const { return steps_ % kGainPeriod == 0; }

  /// The level once the gradient's part in the span of the slopes is known, and the physics.
  ///
  /// While the physics is weak, a wave on a large background sees little of the gradient, so no
  /// move is much shorter than the paper's. That excuses such moves for some steps.
  ///
  /// While it is strong, one suspect step makes the next ones so too. What a driven problem gains
  /// is a quadrature whose error can be far above the table's own, and a move would pass that on.
  real review(const UsualMove& move, real visible_gradient, real physics);

  /// Ends a step.
  void note(const UsualMove& move, real level);

  /// Whether the next step should take the slopes' whole Gram matrix at once, as it will probably
  /// need it.
  [[nodiscard]] bool expects_survey() const { return expects_survey_; }

  /// Whether hides_growth() should see the next step, even if it is not suspect.
  [[nodiscard]] bool is_watching() const { return rescued_; }

  /// Whether a step's move would hide a growing mode. `strained`: the slopes turn and the table
  /// gains. That is innocent through a zero of the slope or at a switch, but those pass.
  bool hides_growth(bool strained, real longest, bool is_shortest, bool has_usual);

 private:
  /// The shortest move is about as long as the table's local error, so this bounds the damage.
  static constexpr real kMostAmplification = 4;

  /// A slope that grows along itself, as from rest, is small beside its change whatever the state
  /// is. So is one that heads for zero.
  static constexpr real kMostGrowth = real(0.5);

  /// A larger part of the step is no nudge of the weights; it happens at a fresh shock.
  static constexpr real kMostShare = real(0.005);

  /// The cosine between the step and the gradient, in a problem that is nearly conservative.
  static constexpr real kWeakPhysics = real(0.05);

  /// For how many steps a review holds.
  static constexpr int kMemory = 32;

  /// A gain needs the state, which an ordinary step of RFRKStep does not read.
  static constexpr unsigned kGainPeriod = 8;

  unsigned steps_ = 0;
  int driven_steps_ = 0;
  real excused_ = 0;  ///< per_change up to this
  int excused_steps_ = 0;
  bool expects_survey_ = false;
  real pace_ = 0;         ///< |f'| / |f| in the last step
  bool rescued_ = false;  ///< the present strain began where only a shortest move existed
  real longest_ = 0;
  real longest_before_ = 0;
};

inline void UsualMove::describe_slope(const Scheme& scheme, real step_size, real kk, real kb,
                                      real bb) {
  const real k_length = std::sqrt(std::abs(kk));
  const real b_length = std::sqrt(std::abs(bb));
  h = std::abs(step_size);
  step = h * b_length;
  change = k_length / (std::abs(scheme.k_moment()) * b_length + kTiny);
  growth = kb / std::copysign(k_length * b_length + kTiny, scheme.k_moment());
}

inline real Suspicion::level(const UsualMove& move) const {
  // Moves that round the step differently cannot add up to an error.
  if (move.length <= 64 * kEps * move.step) return 0;
  if (driven_steps_ > 0) return 2;
  real amplification = move.per_change * move.gradient / kMostAmplification;
  if (excused_steps_ > 0) amplification = std::min(amplification, move.per_change / excused_);
  // Unlike a decay, a slope that heads for zero shrinks at a pace that keeps rising.
  const bool stalls = pace_ > 0 && move.change > move.h * pace_ * (1 + move.change / 8);
  const real growth = stalls ? std::abs(move.growth) : move.growth;
  return std::max({amplification, growth / kMostGrowth,
                   move.length / (kMostShare * move.step + kTiny),
                   move.gain / (kWeakPhysics * move.gradient * move.step + kTiny)});
}

inline real Suspicion::review(const UsualMove& move, real visible_gradient, real physics) {
  const real allowed = kMostAmplification / (visible_gradient + kTiny);
  const bool needed = 2 * move.per_change * move.gradient > kMostAmplification;
  // The excuse ends if the move gets half as dear again, for then the slopes have changed.
  excused_ = std::min(allowed, real(1.5) * move.per_change);
  const bool weak = physics <= kWeakPhysics * visible_gradient * move.step;
  excused_steps_ = needed && weak && move.per_change <= allowed ? kMemory : 0;
  const real reviewed = level(move);
  if (!weak && reviewed > 1) driven_steps_ = kMemory;
  return reviewed;
}

inline void Suspicion::note(const UsualMove& move, real level) {
  ++steps_;
  driven_steps_ = std::max(driven_steps_ - 1, 0);
  pace_ = move.h > 0 ? move.change / move.h : 0;
  rescued_ = rescued_ && longest_ > 0;
  const bool expires = excused_steps_ > 0 && --excused_steps_ == 0;
  expects_survey_ = expires || rescued_ || level > real(0.9);
  longest_before_ = std::exchange(longest_, 0);
}

inline bool Suspicion::hides_growth(bool strained, real longest, bool is_shortest, bool has_usual) {
  if (!strained) return false;
  longest_ = longest;
  const bool grew = longest_before_ > 0 && longest > real(1.001) * longest_before_;
  // The mode may grow to where the paper's equation has a root, and stay there.
  const bool hides = is_shortest ? grew : rescued_;
  rescued_ = rescued_ || (is_shortest && !has_usual);
  return hides;
}

}  // namespace rfrk::detail
