// The three rules of docs/method.md, on plain numbers. Every step reads them, so they are inline.
#pragma once

#include <limits>
#include <utility>

#include "correction/thresholds.hpp"

namespace rfrk::detail {

// ---- Rule 1: correct only a defect that is known ----

/// Whether the problem itself changes a quantity by something like the defect, and beyond noise.
inline bool is_physics(real physics, real defect, real noise, real share = kZeroShare) {
  return std::abs(physics) > std::max(share * std::abs(defect), kRoundOff * kRoundOff * noise);
}

/// The same for a rate at one point of a step with this change. The change may be all physics, so
/// the rate must also be small beside `most`, the gradient's length times the step's.
inline bool is_rate(real per_step, real change, real most, real noise, real share) {
  return is_physics(per_step, std::min(std::abs(change), kZeroCosine / kZeroShare * most), noise,
                    share);
}

inline bool is_known(real excess, real uncertainty) {
  return std::abs(excess) > kCertainty * uncertainty;
}

/// Whether the problem changes a pinned quantity. A constraint's rate grows with the state's error,
/// by up to `doubt` in each step, and that is no physics.
inline bool is_leak(real physics, real doubt, long steps, real noise) {
  return is_known(physics, static_cast<real>(steps + 1) * doubt + kNoise * noise);
}

/// What a change is compared with, given the largest defect up to the last measurement of the rate.
inline real usual_change(real largest, real noise) { return std::max(largest, kNoise * noise); }

/// Whether step `age` is among the first ones, or a multiple of `period`.
inline bool is_due(long age, long period) { return age < kFirstSteps || age % period == 0; }

// ---- Rule 2: move only where the gradient is seen ----

/// Whether an excess of so many units of round-off is not worth a move of this visibility.
inline bool is_round_off(real excess, real visibility) {
  return excess <= (visibility < kFaint ? kNoise : kRoundOff);
}

/// The share of the gradient that lies in the directions, step after step.
class Visibility {
 public:
  /// Whether there are too few steps to compare.
  [[nodiscard]] bool is_young() const { return known_ < kFirstSteps; }

  /// `turn` is how far the solution turns in the step.
  void note(real visibility, real turn) {
    const real slack = 1 + turn * (1 + turn / 2);
    const bool jumped = known_ > 0 && (visibility > slack * last_ || last_ > slack * visibility);
    distrust_ = jumped ? kFullTurn : distrust_ - turn;
    known_ += is_young() ? 1 : 0;
    last_ = visibility;
  }

  /// Notes whether it is at least kVisible. Returns whether it was so in the last step.
  bool stays_plain(bool plain) { return std::exchange(plain_, plain); }

  [[nodiscard]] real last() const { return last_; }
  [[nodiscard]] bool has_jumped() const { return distrust_ > 0; }

 private:
  real last_ = 0;
  real distrust_ = 0;  ///< the turn that is left until it ends
  int known_ = 0;
  bool plain_ = true;
};

/// Judges a move by its length, where the visibility is only a rough estimate.
class MoveLimit {
 public:
  /// `for_defect` is the length of the shortest move that takes back the step's own defect.
  void note(real for_defect, real turn) {
    errors_ += for_defect - errors_ / kStepsCompared;
    turn_ = turn;
  }

  /// The same for all that the move is to take back, which may be more.
  void owe(real for_excess) { errors_ = std::max(errors_, for_excess); }

  /// At a low visibility, a move that dwarfs the last ones is at a blind spot. At 1, the directions
  /// span the whole space.
  [[nodiscard]] real longest(real visibility) const {
    if (visibility == 1) return kUnlimited;
    return (visibility < kVisible ? std::min(share_, real(1)) : 1) * by_errors();
  }

  /// A step without a move raises the limit again, so that short moves cannot block it for ever.
  void close(bool moved, real length) {
    steps_ = std::min(steps_ + 1, kStepsCompared);
    share_ += ((moved ? kStepsCompared * length / (by_errors() + kTiny) : 1) - share_) / steps_;
  }

  static constexpr real kUnlimited = std::numeric_limits<real>::infinity();

 private:
  /// An error in phase changes no quantity, and may be 1 / turn times the error that does.
  [[nodiscard]] real by_errors() const { return errors_ / (kVisible * turn_ + kEps); }

  real errors_ = 0;  ///< the least that the last steps have made together
  real turn_ = 1;
  real share_ = 1;  ///< of by_errors(), that the last moves add up to
  real steps_ = 0;
};

/// The paper's move, as a step's ordinary sums show it.
struct PaperMove {
  real length = 0;
  real visibility = 0;  ///< the shortest move's length over this one's
  real step = 0;
  real pace = 0;      ///< |h f'| / |f|
  real growth = 0;    ///< the cosine between the slope and its change
  real strength = 0;  ///< that between the step and the gradient, where it was measured

  /// From the products of K and B.
  void describe(real h, real k_moment, real kk, real kb, real bb) {
    const real k_length = std::sqrt(std::abs(kk));
    const real b_length = std::sqrt(std::abs(bb));
    step = std::abs(h) * b_length;
    pace = k_length / (std::abs(k_moment) * b_length + kTiny);
    growth = kb / std::copysign(k_length * b_length + kTiny, k_moment);
  }
};

/// What the last steps say of the paper's move.
struct PaperMemory {
  int driven = 0;         ///< for so many more steps, the physics counts as strong
  real pace = 0;          ///< for each unit of time
  real least = kVisible;  ///< visibility; less where no other move in the span sees much more
};

/// Whether the paper's move may cost accuracy.
inline bool is_suspect(const PaperMove& move, real h, const PaperMemory& memory) {
  // Moves that only round the step differently cannot add up to an error.
  if (move.length <= kNoise / kRoundOff * kEps * move.step) return false;
  // A slope that grows along itself, as from rest, is small beside its change whatever the state
  // is. So is one that heads for zero, which unlike a decay shrinks at a pace that keeps rising.
  const real last_pace = std::abs(h) * memory.pace;
  const bool stalls = last_pace > 0 && move.pace > last_pace * (1 + move.pace / kCertainty);
  return memory.driven > 0 || move.strength > kStrongPhysics || move.length > kNudge * move.step ||
         move.visibility < memory.least || (stalls ? std::abs(move.growth) : move.growth) > kTurned;
}

// ---- Rule 3: judge a growing mode in the quantity's own curvature ----

/// A step in the quantity's second derivative.
struct Chord {
  real square = 0;
  real cross = 0;  ///< its product with the way that the solution went before it

  /// From stages: by how much their slopes' products with the rest of the step are off a line's.
  real spread = 0;

  /// `size` is at least the square's. Near a blind spot that vanishes without any turn.
  [[nodiscard]] bool turns(real size) const {
    return std::max(square < 0 ? cross - square : square - cross, 2 * spread) > kTurned * size;
  }

  /// Whether its length changes more slowly than the solution turns. The visibility goes with its
  /// square, so one step can tell that there is no blind spot near.
  [[nodiscard]] bool is_steady(real turn) const {
    return 2 * std::abs(square - cross) <= turn * std::abs(square);
  }
};

/// Whether the integrator's gain is one that a growing mode would give to this chord.
inline bool gains_like_a_mode(real square, real defect, real noise, real least = kStrain) {
  const real gain = square < 0 ? -defect : defect;
  return gain > std::max(least * std::abs(square), kNoise * noise) &&
         kStrain * gain < std::abs(square);
}

/// What a strained step counts, if the solution turns so far in it. An indefinite curvature can
/// cancel along a smooth step, which then looks strained too. But that passes as the solution
/// turns, and a mode does not. In unlike units the directions may miss a mode, so any turn counts.
inline real strain_weight(real turn) { return std::min(real(1), turn / kTurned); }

inline real count_strain(real count, bool strained, real weight = 1) {
  return strained ? count + weight : std::max(count - kRelief, real(0));
}

/// Past the stability limit, a dissipative problem still has the paper's root. But that makes a
/// weight negative, and so turns the problem's loss into a gain.
inline bool reverses(real physics, real with_new_weights, real noise) {
  return physics < -noise && with_new_weights > noise;
}

}  // namespace rfrk::detail
