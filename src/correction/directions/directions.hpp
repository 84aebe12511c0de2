// The vectors along which a state may move without changing its linear invariants.
#pragma once

#include "method/dense.hpp"
#include "vector/space.hpp"

namespace rfrk::detail {

/// In an indefinite product a square may be negative.
inline real length_of(real square) { return std::sqrt(std::abs(square)); }

struct Directions {
  const N_Vector* vectors = nullptr;
  int count = 0;
  const real* gram = nullptr;   ///< packed: of the vectors, and then the state that is to move
  const real* noise = nullptr;  ///< the length of each vector's error

  /// From step ends. Without `vectors`, the directions are its d1 and d2.
  const Space::Ends* ends = nullptr;

  /// As combinations of the directions: the step, and the step that the solution would have taken
  /// had it gone on as before. Null where there is none.
  const real* increment = nullptr;
  const real* earlier = nullptr;

  /// The state has yet to take the increment, though the Gram matrix is that of the result.
  bool pending = false;

  /// There are as many as the front end will ever have.
  bool complete = true;

  real step = 0;  ///< a length like the step's, also where that passes through zero
  real bend = 0;  ///< h^2 |u''|
  real unit = 1;  ///< the multiple of a direction that is like a step

  [[nodiscard]] const real* overlaps() const { return gram + packed(count, 0); }
  [[nodiscard]] real state_square() const { return overlaps()[count]; }

  /// out = base + factor times the multiples x of them. Their number is within a Terms's.
  void shift(Space& space, N_Vector base, real factor, const real* x, N_Vector out) const {
    if (vectors != nullptr) return space.combine(out, base, Terms(factor, x, vectors, count));
    space.backend().ends_shift(*ends, base, factor * x[0], count > 1 ? factor * x[1] : 0, out);
  }

  /// Whether they are enough for m quantities. The step itself is nearly tangent to all.
  [[nodiscard]] bool spans(int m) const { return complete || m == 1; }

  /// The sine between the step and its bend. It needs `earlier`.
  [[nodiscard]] real openness() const {
    real step_square = 0;
    real bend_square = 0;
    real mixed = 0;
    for (int q = 0; q < count; ++q) {
      const real with_step = gram_product(gram, q, increment, count);
      const real with_bend = with_step - gram_product(gram, q, earlier, count);
      step_square += increment[q] * with_step;
      mixed += increment[q] * with_bend;
      bend_square += (increment[q] - earlier[q]) * with_bend;
    }
    return length_of(1 - mixed / step_square * (mixed / bend_square));
  }

  /// How far the solution turns in the step.
  [[nodiscard]] real turn() const { return std::min(real(1), bend / (step + kTiny)); }
};

}  // namespace rfrk::detail
