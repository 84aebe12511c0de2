#include "method/scheme.hpp"

namespace rfrk::detail {

Scheme::Scheme(const Table& table, const std::vector<real>& k) : stage_(table.used_stages(k)) {
  for (const int i : stage_) {
    for (const int j : stage_) a_.push_back(table.a(i, j));
    b_.push_back(table.b(i));
    c_.push_back(table.c(i));
    k_.push_back(k[i]);
  }
  // S(w) = sum w_i w_j G_ij - 2 sum w_i a_ij G_ij, expanded in w = b + epsilon k.
  for (int i = 0; i < size(); ++i) {
    for (int j = 0; j <= i; ++j) {
      const real count = i == j ? 1 : 2;
      Sums share;
      share.alpha = count * k_[i] * k_[j];
      share.bb = count * b_[i] * b_[j];
      share.bk = count * (b_[i] * k_[j] + b_[j] * k_[i]) / 2;
      share.beta = 2 * (share.bk - k_[i] * row(i)[j]);
      share.defect = share.bb - 2 * b_[i] * row(i)[j];
      shares_.push_back(share);
    }
  }
}

Sums Scheme::sums(const real* gram, bool with_state) const {
  Sums sums;
  for (const Sums& share : shares_) {
    const real entry = *gram++;
    sums.alpha += share.alpha * entry;
    sums.beta += share.beta * entry;
    sums.defect += share.defect * entry;
    sums.bb += share.bb * entry;
    sums.bk += share.bk * entry;
  }
  if (with_state) {
    for (int j = 0; j < size(); ++j) {
      sums.xb += b_[j] * gram[j];
      sums.xk += k_[j] * gram[j];
    }
    sums.xx = gram[size()];
  }
  return sums;
}

}  // namespace rfrk::detail
