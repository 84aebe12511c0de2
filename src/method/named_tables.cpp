#include "method/named_tables.hpp"

#include <array>
#include <new>
#include <numeric>
#include <string_view>

#include "support/compat.hpp"
#include "support/error.hpp"

namespace rfrk::detail {
namespace {

using Row = std::vector<long double>;

struct NamedTable {
  const char* name;
  int order;
  std::vector<Row> below_diagonal;
  Row b;
  std::vector<real> k;  ///< From Najafian and Vermeire, arXiv:2401.14508; empty if they give none.
};

/// Ketcheson's SSPRK(10,4): two runs of Euler steps of h/6, the second from a blend of the first.
NamedTable ssp_10_4() {
  NamedTable table{"RFRK_SSP_10_4", 4, {}, Row(10, 0.1L), {}};
  for (int i = 1; i < 10; ++i) {
    Row row(i, 1.L / 6);
    if (i >= 5) std::fill_n(row.begin(), 5, 1.L / 15);
    table.below_diagonal.push_back(row);
  }
  return table;
}

NamedTable bogacki_shampine_8_5() {
  const Row last = {
      587.L / 8064,  0, 4440339.L / 15491840, 24353.L / 124800, 387.L / 44800, 2152.L / 5985,
      7267.L / 94080};
  Row b = last;
  b.push_back(0);
  return {"RFRK_BS_8_5",
          5,
          {{1.L / 6},
           {2.L / 27, 4.L / 27},
           {183.L / 1372, -162.L / 343, 1053.L / 1372},
           {68.L / 297, -4.L / 11, 42.L / 143, 1960.L / 3861},
           {597.L / 22528, 81.L / 352, 63099.L / 585728, 58653.L / 366080, 4617.L / 20480},
           {174197.L / 959244, -30942.L / 79937, 8152137.L / 19744439, 666106.L / 1039181,
            -29421.L / 29068, 482048.L / 414219},
           last},
          b,
          {2, -1, -1, 0, 0, 0, 0, 0}};
}

const std::array<NamedTable, 5>& named_tables() {
  static const std::array<NamedTable, 5> tables = {
      NamedTable{"RFRK_SSP_2_2", 2, {{1}}, {0.5L, 0.5L}, {1, -1}},
      NamedTable{
          "RFRK_SSP_3_3", 3, {{1}, {0.25L, 0.25L}}, {1.L / 6, 1.L / 6, 2.L / 3}, {2, -1, -1}},
      NamedTable{"RFRK_RK_4_4",
                 4,
                 {{0.5L}, {0, 0.5L}, {0, 0, 1}},
                 {1.L / 6, 1.L / 3, 1.L / 3, 1.L / 6},
                 {1, 2, -2, -1}},
      bogacki_shampine_8_5(), ssp_10_4()};
  return tables;
}

OwnedTable build(const NamedTable& named) {
  const int s = static_cast<int>(named.b.size());
  OwnedTable table(ARKodeButcherTable_Alloc(s, SUNFALSE));
  if (!table) throw std::bad_alloc();
  table->q = named.order;
  for (int i = 0; i < s; ++i) {
    table->b[i] = static_cast<real>(named.b[i]);
    if (i == 0) continue;
    const Row& row = named.below_diagonal[i - 1];
    for (int j = 0; j < i; ++j) table->A[i][j] = static_cast<real>(row[j]);
    table->c[i] = static_cast<real>(std::accumulate(row.begin(), row.end(), 0.L));
  }
  return table;
}

/// Whether the stages `used` of `table` have the coefficients of the first stages of `named`.
bool matches(const Table& table, const std::vector<int>& used, const NamedTable& named) {
  const auto close = [](real x, long double y) { return std::abs(x - y) <= half_precision(); };
  if (used.size() > named.b.size()) return false;
  // Weights that sum to 1 in both leave no weight for further stages of `named`.
  for (std::size_t i = 0; i < used.size(); ++i) {
    if (!close(table.b(used[i]), named.b[i])) return false;
    for (std::size_t j = 0; j < i; ++j) {
      if (!close(table.a(used[i], used[j]), named.below_diagonal[i - 1][j])) return false;
    }
  }
  return true;
}

}  // namespace

OwnedTable load_table(const char* name) {
  if (name == nullptr) fail(ARK_ILL_INPUT, "the table name is NULL");
  const std::string_view wanted = name;
  for (const NamedTable& named : named_tables()) {
    if (wanted == named.name) return build(named);
  }
  OwnedTable table;
  if (wanted.rfind("ARKODE_", 0) == 0) table.reset(ARKodeButcherTable_LoadERKByName(name));
  if (!table) {
    fail(ARK_ILL_INPUT,
         "unknown table name \"%.80s\"; use RFRK_SSP_2_2, RFRK_SSP_3_3, RFRK_RK_4_4, RFRK_BS_8_5, "
         "RFRK_SSP_10_4 or the name of an explicit ARKODE table",
         name);
  }
  return table;
}

const char* table_of_order(int order) {
  for (const NamedTable& named : named_tables()) {
    if (named.order == (order <= 0 ? 4 : order)) return named.name;
  }
  const char* name = compat::high_order_table(order);
  if (name == nullptr) {
    fail(ARK_ILL_INPUT, "there is no table of order %d to correct; use an order from 2 to %d",
         order, compat::high_order_table(9) != nullptr ? 9 : 8);
  }
  return name;
}

const char* table_with_more_stages_than(int stages) {
  std::vector<const char*> names;
  for (const NamedTable& named : named_tables()) names.push_back(named.name);
  names.insert(names.end(), {compat::high_order_table(8), compat::high_order_table(9)});
  for (const char* name : names) {
    if (name == nullptr) continue;
    if (static_cast<int>(Table(load_table(name).get()).used_stages().size()) > stages) return name;
  }
  return nullptr;
}

std::vector<real> published_multipliers(const Table& table) {
  const std::vector<int> used = table.used_stages();
  for (const NamedTable& named : named_tables()) {
    if (named.k.empty() || !matches(table, used, named)) continue;
    std::vector<real> k(table.stages(), 0);
    for (std::size_t i = 0; i < used.size(); ++i) k[used[i]] = named.k[i];
    return k;
  }
  return {};
}

}  // namespace rfrk::detail
