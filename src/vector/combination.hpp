// Linear combinations in one operation, for vectors on which each operation starts a kernel.
#pragma once

#include "support/real.hpp"

namespace rfrk::detail {

/// Whether v, or one of its parts, has an N_VLinearCombination that is worth calling.
bool fuses_combinations(N_Vector v);

/// out = the sum of coefficients[j] vectors[j], for 2 to kMaxStages + 1 vectors, of which only the
/// first may be out. Takes N_VLinearCombination on each part where that is worth it.
void combine_at_once(int count, real* coefficients, N_Vector* vectors, N_Vector out);

}  // namespace rfrk::detail
