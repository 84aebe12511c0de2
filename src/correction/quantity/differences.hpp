// What the correction needs of the functionals' gradients, from differences of their values.
#pragma once

#include <vector>

#include "correction/directions/directions.hpp"
#include "correction/quantity/callbacks.hpp"

namespace rfrk::detail {

/// Each call overwrites `trial`, and returns false if it finds no values there.
class Differences {
 public:
  Differences(Space& space, Callbacks& callbacks, int most_directions);

  /// Row i of `derivatives`, which has this stride, gets functional i's along each direction.
  /// `values` are those at y. One functional is differenced only in the plane of the step and its
  /// bend, and gets the derivatives of its gradient's part in that plane.
  bool along(N_Vector y, const real* values, const Directions& directions, N_Vector trial,
             real* derivatives, std::size_t stride);

  /// How many independent directions that took.
  [[nodiscard]] int rank() const { return rank_; }

  /// The products with a slope, to about two thirds of the digits.
  bool rates(N_Vector y, N_Vector slope, real h, N_Vector trial, real* rates);

  /// The error of such a rate, times h.
  [[nodiscard]] real resolution(real noise, real gradient, real step, real state) const;

  /// Sets the gradients' packed Gram matrix to the running mean of (g_i z) (g_j z), for vectors z
  /// whose entries are unrelated.
  void estimate_gram(N_Vector y, const real* values, real distance, N_Vector trial, real* gram);
  void forget() {
    age_ = 0;
    turn_ = 0;
  }

  /// Over which a first derivative is taken.
  [[nodiscard]] static real distance_for(const Directions& directions);

 private:
  bool difference(N_Vector y, const real* values, const Directions& directions, const real* unit,
                  real distance, N_Vector trial, real* out);
  /// A rate is taken over one of so many parts of a step.
  [[nodiscard]] real parts_of(real step, real state) const;
  bool sample(N_Vector y, const real* values, real distance, N_Vector trial);
  std::array<real, packed_size(2)> measure(const N_Vector* vectors, int count, N_Vector scratch);

  Space& space_;
  Callbacks& callbacks_;
  Basis basis_;
  int rank_ = 0;
  real turn_ = 0;  ///< of the solution, in the latest step
  std::vector<real> unit_, ahead_, behind_, mean_;

  OwnedVector probe_, scaled_probe_;
  long bindings_ = 0;  ///< the space's count, when those were made
  long age_ = 0;       ///< of the mean, in steps
};

}  // namespace rfrk::detail
