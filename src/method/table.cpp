#include "method/table.hpp"

#include <algorithm>

#include "support/error.hpp"

namespace rfrk::detail {
namespace {

/// A sum that can tell whether it equals a value up to the precision of its terms.
class Sum {
 public:
  void add(real term) {
    total_ += term;
    size_ += std::abs(term);
  }
  [[nodiscard]] bool is(real value) const {
    return std::abs(total_ - value) <= half_precision() * std::max(size_, real(1)) / 4 &&
           std::isfinite(total_);
  }
  [[nodiscard]] double total() const { return shown(total_); }

 private:
  real total_ = 0;
  real size_ = 0;
};

}  // namespace

Table::Table(ARKodeButcherTable source) {
  if (source == nullptr) fail(ARK_ILL_INPUT, "the table is NULL");
  const int s = source->stages;
  if (s < 1 || s > kMaxStages) {
    fail(ARK_INVALID_TABLE, "the table has %d stages; the limit is %d", s, kMaxStages);
  }
  if (source->A == nullptr || source->b == nullptr || source->c == nullptr) {
    fail(ARK_INVALID_TABLE, "the table lacks A, b or c");
  }
  for (int i = 0; i < s; ++i) a_.insert(a_.end(), source->A[i], source->A[i] + s);
  b_.assign(source->b, source->b + s);
  c_.assign(source->c, source->c + s);
  check();
}

void Table::check() const {
  Sum weights;
  Sum moment;
  for (int i = 0; i < stages(); ++i) {
    Sum row;
    for (int j = 0; j < stages(); ++j) {
      if (j >= i && a(i, j) != 0) {
        fail(ARK_INVALID_TABLE, "the table is implicit (A[%d][%d] = %g); use an explicit one", i, j,
             shown(a(i, j)));
      }
      row.add(a(i, j));
    }
    if (!row.is(c(i))) {
      fail(ARK_INVALID_TABLE, "the table is inconsistent: row %d of A sums to %g, but c[%d] = %g",
           i, row.total(), i, shown(c(i)));
    }
    weights.add(b(i));
    moment.add(b(i) * c(i));
  }
  if (!weights.is(1)) {
    fail(ARK_INVALID_TABLE, "the table is inconsistent: its weights b sum to %g, not 1",
         weights.total());
  }
  if (!moment.is(real(0.5))) {
    fail(ARK_INVALID_TABLE,
         "the table is of first order (the sum of b c is %g, not 1/2); use order 2 or more",
         moment.total());
  }
}

bool Table::equals(ARKodeButcherTable other) const {
  if (other == nullptr || other->stages != stages()) return false;
  const real* row = a_.data();
  real differences = 0;
  for (int i = 0, s = stages(); i < s; ++i, row += s) {
    differences += std::abs(other->b[i] - b(i)) + std::abs(other->c[i] - c(i));
    const real* others = other->A[i];
    for (int j = 0; j < i; ++j) differences += std::abs(others[j] - row[j]);
  }
  return differences == 0;
}

bool Table::fsal() const {
  // The tolerance is ARKODE's, since the hook must foresee what ARKODE does.
  for (int j = 0; j < stages(); ++j) {
    if (std::abs(b(j) - a(stages() - 1, j)) > 100 * kEps) return false;
  }
  return true;
}

std::vector<int> Table::used_stages(const std::vector<real>& k) const {
  std::vector<int> used;
  for (int j = stages() - 1; j >= 0; --j) {
    const bool weighted = b(j) != 0 || (!k.empty() && k[j] != 0);
    const bool feeds = std::any_of(used.begin(), used.end(), [&](int i) { return a(i, j) != 0; });
    if (weighted || feeds) used.insert(used.begin(), j);
  }
  return used;
}

}  // namespace rfrk::detail
