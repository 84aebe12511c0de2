// What kind of vector the application has, and how its inner products are best taken.
#pragma once

#include "vector/layout.hpp"

namespace rfrk::detail {

struct Traits {
  N_Vector_ID id = SUNDIALS_NVEC_CUSTOM;
  Shape shape;
  bool reduces = false;      ///< It has a communicator or a reduction, or one of its parts has.
  bool distributed = false;  ///< That, or the application has given a sum over its ranks.
  bool root = true;
  bool folds = false;   ///< It has N_VAbs, N_VAddConst and N_VMaxNorm.
  DotOp dot = nullptr;  ///< The vector's N_VDotProd, if it has one that works.
  int overrides = 0;    ///< as overrides_in() counts them
  Layout own;
  Layout stock;  ///< as if nothing were overridden

  /// A resize may leave the shape as it was.
  [[nodiscard]] bool hides_size() const {
    return shape.local < 0 && shape.parts == 0 && (reduces || shape.global < 0);
  }
};

/// Fails unless `v`, called `name` in the message, is a vector with the required operations.
void check_vector(N_Vector v, const char* name);

/// Collective.
Traits traits_of(N_Vector v);

/// Fails unless all entries are positive and finite. Collective.
void check_weights(N_Vector weights);

}  // namespace rfrk::detail
