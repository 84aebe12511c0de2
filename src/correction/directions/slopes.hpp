// A step's slopes as directions.
#pragma once

#include <vector>

#include "correction/directions/directions.hpp"
#include "correction/step.hpp"

namespace rfrk::detail {

class Slopes {
 public:
  /// `differences`: each vector but the first is a slope less the first. At a small h the slopes
  /// are nearly parallel, and their Gram matrix loses what several invariants need.
  /// Up to `earlier` more such vectors, from earlier steps, may follow the step's own.
  Slopes(const Scheme& scheme, bool differences, int earlier = 0);

  /// For the packed Gram matrix of the vectors and the state.
  real* gram() { return gram_.data(); }

  /// Completes the directions, once gram() is filled. `pending`: its state is the step's start.
  const Directions& describe(const Step& step, const N_Vector* vectors, bool pending,
                             int earlier = 0);

  [[nodiscard]] bool differences() const { return differences_; }

  /// The largest change of a weight, in a move by these multiples of the vectors.
  [[nodiscard]] real weight_change(const real* x) const;

 private:
  const Scheme& scheme_;
  bool differences_;
  std::vector<real> gram_, noise_, increment_, earlier_, k_;
  Directions directions_;
};

}  // namespace rfrk::detail
