// The linear system of one Newton iteration on functionals: which parts of a residual are worth
// chasing, and the shortest step that removes them. Plain numbers only.
#pragma once

#include <vector>

#include "correction/noise.hpp"
#include "method/dense.hpp"

namespace rfrk::detail {

class NewtonSystem {
 public:
  NewtonSystem(int functionals, int most_directions);

  /// Takes n directions' packed Gram matrix and the lengths of their errors. A root farther away
  /// than `reach` belongs to another branch.
  void set_directions(const real* gram, const real* noise, int n, real reach);
  void extend_reach(real reach) { reach_ = std::max(reach_, reach); }

  /// For each functional, `products` has its derivative along each direction, its gradient's
  /// squared length, and the sum of (gradient y)^2 over the `length` entries.
  /// `noise` is the rounding error that each functional has been seen to have.
  void set_gradients(const real* products, const real* values, const Noise* noise,
                     sunindextype length);

  /// Lets `noise` learn from samples of functional i near the point of set_gradients().
  void teach(int i, const NoiseSamples& wide, const NoiseSamples& narrow, Noise& noise) const {
    noise.learn(wide, narrow, round_off_[i].scale, round_off_[i].plain_sum);
  }

  /// Sets the step, in multiples of the directions. Returns false if nothing is worth chasing.
  bool solve(const real* residual, real* step) const;

  /// The residual's length in units of the functionals' round-off.
  [[nodiscard]] real merit(const real* residual) const;

  /// How far x moves the state.
  [[nodiscard]] real length(const real* x) const;
  [[nodiscard]] bool within_reach(const real* x) const { return length(x) <= reach_; }

  /// The length of functional i's gradient, and that of the first one's part in the directions.
  [[nodiscard]] real gradient(int i) const { return round_off_[i].gradient; }
  [[nodiscard]] real visible_gradient() const { return visible_; }

  /// The rounding error of functional i.
  [[nodiscard]] real round_off(int i) const { return round_off_[i].usual; }

  /// Whether rounding in the functionals could, at worst, explain the residual.
  [[nodiscard]] bool may_be_noise(const real* residual) const;

  /// Whether the residual may be noise, or else differs from `before` by round-off alone.
  [[nodiscard]] bool is_harmless(int i, real residual, real before) const;

  /// The change in functional i, now at `value`, that only a replaced state explains.
  [[nodiscard]] real jump(int i, real value) const;

 private:
  struct RoundOff {
    real scale = 0;      ///< the size of the terms that make up the value
    real usual = 0;      ///< no smaller residual is chased
    real idle = 0;       ///< no smaller one is chased along a direction that barely changes it
    real plain_sum = 0;  ///< what a plain sum over all entries can lose
    real worst = 0;      ///< no larger one can be noise
    real gradient = 0;   ///< the gradient's length
  };

  [[nodiscard]] bool worth_chasing(int row, real part, real singular_value) const;

  int m_;
  int n_ = 0;
  std::vector<real> gram_;
  Basis basis_;
  real visible_ = 0;
  real reach_ = 0;
  real unit_ = 0;  ///< a length in which the Jacobian's squares stay in range
  std::vector<RoundOff> round_off_;
  Matrix jacobian_;  ///< in the unit vectors and in units of round-off, with orthogonal rows
  Matrix rotation_;
};

}  // namespace rfrk::detail
