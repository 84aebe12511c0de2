// An explicit Butcher table.
#pragma once

#include <memory>
#include <vector>

#include "support/real.hpp"

namespace rfrk::detail {

struct TableDeleter {
  void operator()(ARKodeButcherTable table) const { ARKodeButcherTable_Free(table); }
};
using OwnedTable = std::unique_ptr<ARKodeButcherTableMem, TableDeleter>;

class Table {
 public:
  /// Copies `source`. Fails unless it is explicit, consistent and of order 2 or more.
  explicit Table(ARKodeButcherTable source);

  [[nodiscard]] int stages() const { return static_cast<int>(b_.size()); }
  [[nodiscard]] real a(int i, int j) const { return a_[i * stages() + j]; }
  [[nodiscard]] real b(int i) const { return b_[i]; }
  [[nodiscard]] real c(int i) const { return c_[i]; }

  /// Whether `other` has exactly these coefficients.
  [[nodiscard]] bool equals(ARKodeButcherTable other) const;

  /// First same as last: the last stage's state is the step's result.
  [[nodiscard]] bool fsal() const;

  /// The stages on which the result depends, in order, if those with k != 0 are weighted too.
  [[nodiscard]] std::vector<int> used_stages(const std::vector<real>& k = {}) const;

 private:
  void check() const;

  std::vector<real> a_, b_, c_;
};

}  // namespace rfrk::detail
