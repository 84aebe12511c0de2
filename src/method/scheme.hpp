// A table with its multipliers, cut down to the stages that a step needs.
#pragma once

#include <vector>

#include "method/table.hpp"

namespace rfrk::detail {

/// The position of entry (i, j), j <= i, in a symmetric matrix packed row by row.
constexpr int packed(int i, int j) { return i * (i + 1) / 2 + j; }
constexpr int packed_size(int n) { return packed(n, 0); }

/// What a step's energy depends on. With B = sum b_j f_j, K = sum k_j f_j and a state x, the
/// integrator adds h^2 (alpha eps^2 + beta eps + defect) to the energy.
struct Sums {
  real alpha = 0;  ///< <K, K>
  real beta = 0;
  real defect = 0;  ///< S(b)
  real bb = 0;      ///< <B, B>
  real bk = 0;      ///< <B, K>
  real xx = 0;      ///< <x, x>; this and the next two are zero unless a state was measured
  real xb = 0;      ///< <x, B>
  real xk = 0;      ///< <x, K>
};

/// The slope `pivot` plus a combination of slopes that are no span's pivot. B is the sum of
/// b[pivot] times each span, and K that of k[pivot] times each span.
struct Span {
  int pivot;
  std::vector<real> others;
};

/// The product of the slope `slope` with a combination of others. For w = b and w = k, the sum of
/// w_i a_ij <f_i, f_j> is that of w[slope] times each pairing.
struct Pairing {
  int slope;
  std::vector<real> partner;
};

/// Indices count the used stages only; stage() maps them back to the table's.
class Scheme {
 public:
  /// k has an entry for each stage of the table. R-RK and IDT-RK are the case k = b.
  Scheme(const Table& table, const std::vector<real>& k);

  [[nodiscard]] int size() const { return static_cast<int>(stage_.size()); }
  [[nodiscard]] int stage(int i) const { return stage_[i]; }
  [[nodiscard]] const real* row(int i) const { return &a_[static_cast<std::size_t>(i) * size()]; }
  [[nodiscard]] const real* b() const { return b_.data(); }
  [[nodiscard]] const real* k() const { return k_.data(); }
  [[nodiscard]] bool weighs(int i) const { return b_[i] != 0 || k_[i] != 0; }
  [[nodiscard]] real c(int i) const { return c_[i]; }

  /// The sum of k c. K is about this times h f'.
  [[nodiscard]] real k_moment() const { return k_moment_; }

  /// Whether the positive weights among b stay so in b + epsilon k.
  [[nodiscard]] bool keeps_signs(real epsilon) const {
    return std::abs(epsilon) <= harmless_ || keeps_each_sign(epsilon);
  }

  /// The sums from the packed Gram matrix of the slopes, followed by the state if `with_state`.
  [[nodiscard]] Sums sums(const real* gram, bool with_state) const;

  /// What each entry of that matrix adds to each sum.
  [[nodiscard]] const Sums* shares() const { return shares_.data(); }

  /// The sparsest combinations of the slopes that span B and K: two, or one if k = b.
  [[nodiscard]] const std::vector<Span>& spans() const { return spans_; }

  /// At most one for each row of the table.
  [[nodiscard]] const std::vector<Pairing>& pairings() const { return pairings_; }

  /// How many more vectors a step adds if it forms the spans and the pairings' partners, and then
  /// updates the state by the spans in place of the slopes.
  [[nodiscard]] int extra_additions() const { return extra_additions_; }

 private:
  [[nodiscard]] bool keeps_each_sign(real epsilon) const;
  [[nodiscard]] real minor_of(int p, int q) const;
  void find_spans();
  void find_pairings();
  void count_additions();

  std::vector<int> stage_;
  std::vector<real> a_, b_, c_, k_;
  real k_moment_ = 0;
  std::vector<Sums> shares_;
  std::vector<Span> spans_;
  std::vector<Pairing> pairings_;
  real harmless_ = 1;  ///< an epsilon that is far from changing a sign
  int extra_additions_ = 0;
};

}  // namespace rfrk::detail
