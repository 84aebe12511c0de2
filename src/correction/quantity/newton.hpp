// The linear system of one Newton iteration on functionals: which parts of a residual are worth
// chasing, and the shortest step that removes them. Plain numbers only.
#pragma once

#include <vector>

#include "correction/quantity/noise.hpp"
#include "method/dense.hpp"

namespace rfrk::detail {

class NewtonSystem {
 public:
  NewtonSystem(int functionals, int most_directions);

  /// Takes n directions' packed Gram matrix and the lengths of their errors. A root farther away
  /// than `reach` belongs to another branch. `built` is their basis, or null.
  void set_directions(const real* gram, const real* noise, int n, real reach, const Basis* built);

  /// Row i of `derivatives`, which has this stride, is functional i's along each direction.
  void set_derivatives(const real* derivatives, int stride, const Noise* noise);

  /// Sets the step, in multiples of the directions. Returns false if nothing is worth chasing.
  bool solve(const real* residual, real* step) const;

  /// The residual's length in units of the functionals' round-off.
  [[nodiscard]] real merit(const real* residual) const;

  /// How far x moves the state.
  [[nodiscard]] real length(const real* x) const;
  [[nodiscard]] bool within_reach(const real* x) const { return length(x) <= reach_; }

 private:
  [[nodiscard]] bool worth_chasing(int row, real part, real singular_value) const;

  int m_;
  int n_ = 0;
  const real* gram_ = nullptr;
  const Noise* noise_ = nullptr;
  Basis own_basis_;
  const Basis* basis_ = nullptr;
  real reach_ = 0;
  real unit_ = 0;    ///< a length in which the Jacobian's squares stay in range
  Matrix jacobian_;  ///< in the unit vectors and in units of round-off, with orthogonal rows
  Matrix rotation_;
};

/// The cosine below which a row of derivatives along the unit vectors, of this length, may be
/// their noise: a linear or dependent invariant has no other.
real noise_cosine(const Basis& basis, const real* row, int n, real length);

}  // namespace rfrk::detail
