// The tables that the library knows by name.
#pragma once

#include <vector>

#include "method/table.hpp"

namespace rfrk::detail {

/// Loads an RFRK_ or ARKODE_ table; fails on an unknown name.
OwnedTable load_table(const char* name);

/// The name of the table that stands for an order; the default one for 0 or less.
const char* table_of_order(int order);

/// The name of the smallest known table that uses more than `stages` stages, or null.
const char* table_with_more_stages_than(int stages);

/// The paper's multipliers, if the stages that `table` uses are one of the paper's tables.
std::vector<real> published_multipliers(const Table& table);

}  // namespace rfrk::detail
