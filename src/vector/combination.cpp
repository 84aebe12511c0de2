#include "vector/combination.hpp"

#include <algorithm>
#include <array>

#include "support/error.hpp"
#include "vector/stock.hpp"

namespace rfrk::detail {
namespace {

bool fuses_itself(N_Vector v) {
  return v->ops->nvlinearcombination != nullptr && gains_from_fusion(id_of(v));
}

}  // namespace

bool fuses_combinations(N_Vector v) {
  const Subvectors parts(v);
  return fuses_itself(v) || std::any_of(parts.begin(), parts.end(), fuses_combinations);
}

void combine_at_once(int count, real* coefficients, N_Vector* vectors, N_Vector out) {
  if (fuses_itself(out)) {
    const int code = N_VLinearCombination(count, coefficients, vectors, out);
    if (code != 0) fail(ARK_VECTOROP_ERR, "N_VLinearCombination failed, returning %d", code);
  } else if (fuses_combinations(out)) {
    std::array<N_Vector, kMaxStages + 1> parts{};
    std::size_t index = 0;
    for (N_Vector part : Subvectors(out)) {
      for (int j = 0; j < count; ++j) parts[j] = Subvectors(vectors[j]).begin()[index];
      combine_at_once(count, coefficients, parts.data(), part);
      ++index;
    }
  } else {
    N_VLinearSum(coefficients[0], vectors[0], coefficients[1], vectors[1], out);
    for (int j = 2; j < count; ++j) N_VLinearSum(coefficients[j], vectors[j], 1, out, out);
  }
}

}  // namespace rfrk::detail
