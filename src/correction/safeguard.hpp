// The signs by which a step is unstable, or a move is no integrator's error. Plain numbers only;
// docs/method.md has the reasons.
#pragma once

#include "correction/choice.hpp"
#include "method/scheme.hpp"

namespace rfrk::detail {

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
