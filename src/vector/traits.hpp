// What kind of vector the application has, and how its inner products are best taken.
#pragma once

#include "vector/stock.hpp"

namespace rfrk::detail {

struct Traits {
  N_Vector_ID id = SUNDIALS_NVEC_CUSTOM;
  Shape shape;
  bool plain_array = false;
  bool distributed = false;
  bool root = true;
  StockOps stock;
  DotOp dot = nullptr;  ///< The vector's N_VDotProd, kept because older clones lack an override.
  DotOp local_dot = nullptr;  ///< Set if one reduction of these gives what `dot` gives.

  /// A resize may leave the shape as it was.
  [[nodiscard]] bool hides_size() const {
    return shape.local < 0 && shape.parts == 0 && (distributed || shape.global < 0);
  }
  [[nodiscard]] bool overridden() const { return stock.dot != nullptr && dot != stock.dot; }
};

/// Fails unless `v`, called `name` in the message, is a vector with the required operations.
void check_vector(N_Vector v, const char* name);

/// Collective.
Traits traits_of(N_Vector v);

/// Fails unless all entries are positive and finite. Collective.
void check_weights(N_Vector weights);

}  // namespace rfrk::detail
