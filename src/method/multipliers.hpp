// The multipliers k of the weights b + epsilon k.
#pragma once

#include <vector>

#include "method/table.hpp"

namespace rfrk::detail {

/// The paper's multipliers for its tables; for any other, +1 and -1 on two stages.
std::vector<real> default_multipliers(const Table& table);

/// Fails unless k is finite, sums to zero and is not all zero.
void check_multipliers(const std::vector<real>& k);

/// Fails unless k has an entry for each stage and the sum of k c is not zero.
void check_multipliers_fit(const std::vector<real>& k, const Table& table);

}  // namespace rfrk::detail
