#include "method/multipliers.hpp"

#include <algorithm>
#include <tuple>

#include "method/named_tables.hpp"
#include "support/error.hpp"

namespace rfrk::detail {

std::vector<real> default_multipliers(const Table& table) {
  std::vector<real> k = published_multipliers(table);
  if (!k.empty()) return k;

  // epsilon scales with 1 / (c_late - c_early), and monotonicity needs |epsilon| below both
  // weights. So the product of the two is the margin; tables without one go by the spread of c.
  const std::vector<int> used = table.used_stages();
  std::tuple<real, real, int, int> best{0, 0, 0, 0};
  for (const int early : used) {
    for (const int late : used) {
      const real spread = table.c(late) - table.c(early);
      const real weight = std::clamp(std::min(table.b(early), table.b(late)), real(0), real(1));
      if (spread > half_precision()) best = std::max(best, {spread * weight, spread, early, late});
    }
  }
  k.assign(table.stages(), 0);
  k[std::get<2>(best)] = 1;
  k[std::get<3>(best)] = -1;
  return k;
}

void check_multipliers(const std::vector<real>& k) {
  real sum = 0;
  real size = 0;
  for (const real entry : k) {
    sum += entry;
    size += std::abs(entry);
  }
  if (!std::isfinite(size)) fail(ARK_ILL_INPUT, "the multipliers are not all finite");
  if (size == 0) fail(ARK_ILL_INPUT, "the multipliers are all zero; the sum of k c must not be");
  if (std::abs(sum) > 64 * kEps * size) {
    fail(ARK_ILL_INPUT, "the multipliers sum to %g; they must sum to zero", shown(sum));
  }
}

void check_multipliers_fit(const std::vector<real>& k, const Table& table) {
  if (static_cast<int>(k.size()) != table.stages()) {
    fail(ARK_ILL_INPUT,
         "there are %zu multipliers, but the table has %d stages; set the table, then its "
         "multipliers",
         k.size(), table.stages());
  }
  real moment = 0;
  real size = 0;
  for (int j = 0; j < table.stages(); ++j) {
    moment += k[j] * table.c(j);
    size += std::abs(k[j]);
  }
  if (std::abs(moment) <= half_precision() * size) {
    fail(ARK_ILL_INPUT,
         "the multipliers give a sum of k c of %g; it must not be zero, so put them on stages "
         "with different c",
         shown(moment));
  }
}

}  // namespace rfrk::detail
