// The signs by which a move is suspect, or a step unstable. Plain numbers only; docs/method.md has
// the reasons.
#pragma once

#include "correction/choice.hpp"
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

/// How a step's slopes spread.
struct Fan {
  real longest = 0;  ///< |h| max |f_i|
  real bend = 0;     ///< |h| max |f_i - f_j|
  real cosine = 1;   ///< the least between two slopes

  /// They leave a line in t by a good part of the bend, as a stiff mode makes them.
  bool rough = false;

  /// They grow within the step, and lie far from any line in t, as no resolved solution's do.
  bool erratic = false;
};

/// The length of a slope's error: h times a slope is known no better than the state is.
inline real slope_noise(real state, real slope, real h) {
  return kEps * (state / std::abs(h) + slope);
}

/// From the packed Gram matrix of the slopes.
Fan fan_of(const Scheme& scheme, const real* gram, real h);

/// An accurate step turns by far less than 60 degrees, except through a zero of the slope.
inline bool turns(real cosine) { return cosine < real(0.5); }

/// Tells a step past the stability limit from one through a zero of the slope, once `facts` has the
/// physics. `bulge` is by how much the quantity leaves its tangent over the step; `strained` is as
/// in Suspicion::hides_growth().
void judge_stability(const Fan& fan, real bulge, real visible_gradient, bool strained,
                     bool adaptive, Facts& facts);

/// Whether an integrator's error can account for a move. Euler's method is off by half the bend
/// h^2 |u''|, and nothing consistent does much worse; a sloppy implicit solve gets a little more.
inline bool is_explainable(real move, real step, real bend) {
  return move <= std::max(real(0.75) * bend, step / 200);
}

/// The problem's own change of a quantity in one step, stage by stage.
struct Physics {
  real gains = 0;
  real losses = 0;

  /// `change` is h times the quantity's rate at a stage with this weight.
  void add(real weight, real change) { (change > 0 ? gains : losses) += std::abs(weight * change); }
};

}  // namespace rfrk::detail
