#include "method/scheme.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace rfrk::detail {
namespace {

bool is_nonzero(real x) { return x != 0; }

int nonzeros(const std::vector<real>& values) {
  return static_cast<int>(std::count_if(values.begin(), values.end(), is_nonzero));
}

}  // namespace

Scheme::Scheme(const Table& table, const std::vector<real>& k) : stage_(table.used_stages(k)) {
  for (const int i : stage_) {
    for (const int j : stage_) a_.push_back(table.a(i, j));
    b_.push_back(table.b(i));
    c_.push_back(table.c(i));
    k_.push_back(k[i]);
    if (b_.back() > 0 && k[i] != 0) harmless_ = std::min(harmless_, b_.back() / std::abs(2 * k[i]));
  }
  k_moment_ = std::inner_product(k_.begin(), k_.end(), c_.begin(), real(0));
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
  for (int j = 0; j < size(); ++j) {
    Sums& share = shares_.emplace_back();
    share.xb = b_[j];
    share.xk = k_[j];
  }
  shares_.emplace_back().xx = 1;
  find_spans();
  find_pairings();
  count_additions();
}

/// Of the matrix with the columns b and k.
real Scheme::minor_of(int p, int q) const {
  const real difference = b_[p] * k_[q] - b_[q] * k_[p];
  return std::abs(difference) <= 4 * kEps * std::abs(b_[p] * k_[q]) ? 0 : difference;
}

void Scheme::find_spans() {
  real largest = 0;
  for (int p = 0; p < size(); ++p) {
    for (int q = 0; q < p; ++q) largest = std::max(largest, std::abs(minor_of(p, q)));
  }
  if (largest == 0) {
    const auto by_size = [](real x, real y) { return std::abs(x) < std::abs(y); };
    const int pivot =
        static_cast<int>(std::max_element(b_.begin(), b_.end(), by_size) - b_.begin());
    spans_ = {{pivot, b_}};
    for (real& entry : spans_[0].others) entry /= b_[pivot];
    spans_[0].others[pivot] = 0;
    return;
  }
  // Cramer's rule for each well-conditioned pair of pivots.
  int fewest = 2 * size();
  for (int p = 0; p < size(); ++p) {
    for (int q = 0; q < p; ++q) {
      if (std::abs(minor_of(p, q)) < largest / 8) continue;
      std::vector<Span> pair = {{p, std::vector<real>(size())}, {q, std::vector<real>(size())}};
      int terms = 0;
      for (int j = 0; j < size(); ++j) {
        if (j == p || j == q) continue;
        pair[0].others[j] = minor_of(j, q) / minor_of(p, q);
        pair[1].others[j] = minor_of(p, j) / minor_of(p, q);
        for (const Span& span : pair) terms += span.others[j] != 0 ? 1 : 0;
      }
      if (terms < fewest) spans_ = pair;
      fewest = std::min(fewest, terms);
    }
  }
}

/// A row with the one entry a_ij can join row j's pairing, if its b and k are a multiple of j's.
void Scheme::find_pairings() {
  for (int i = 1; i < size(); ++i) {
    std::vector<real> partner(row(i), row(i) + size());
    if (!weighs(i) || nonzeros(partner) == 0) continue;
    const auto host = std::find_if(pairings_.begin(), pairings_.end(), [&](const Pairing& other) {
      return nonzeros(partner) == 1 && partner[other.slope] != 0 && minor_of(i, other.slope) == 0;
    });
    if (host == pairings_.end()) {
      pairings_.push_back({i, std::move(partner)});
    } else {
      const int j = host->slope;
      host->partner[i] = partner[j] * (b_[j] != 0 ? b_[i] / b_[j] : k_[i] / k_[j]);
    }
  }
}

void Scheme::count_additions() {
  extra_additions_ = -nonzeros(b_);
  for (const Span& span : spans_) extra_additions_ += 1 + nonzeros(span.others);
  for (const Pairing& pairing : pairings_) extra_additions_ += nonzeros(pairing.partner) - 1;
}

bool Scheme::keeps_each_sign(real epsilon) const {
  for (int j = 0; j < size(); ++j) {
    if (b_[j] > 0 && b_[j] + epsilon * k_[j] < 0) return false;
  }
  return true;
}

Sums Scheme::sums(const real* gram, bool with_state) const {
  Sums sums;
  for (int j = 0; j < packed_size(size()); ++j) {
    const Sums& share = shares_[j];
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
