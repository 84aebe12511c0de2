#include "method/dense.hpp"

#include <algorithm>
#include <type_traits>

#include "method/scheme.hpp"

namespace rfrk::detail {
namespace {

void rotate(real* x, real* y, int n, real cosine, real sine) {
  for (int j = 0; j < n; ++j) {
    const real first = x[j];
    x[j] = cosine * first - sine * y[j];
    y[j] = sine * first + cosine * y[j];
  }
}

}  // namespace

void Matrix::set_identity() {
  std::fill_n(entries_.begin(), rows_ * columns_, real(0));
  for (int i = 0; i < std::min(rows_, columns_); ++i) (*this)[i][i] = 1;
}

void Basis::build(const real* gram, const real* noise, int n) {
  units_.reshape(n, n);
  // A few vectors are the rule, in every step, so their loops are unrolled.
  switch (n) {
    case 1:
      return build_for(gram, noise, std::integral_constant<int, 1>());
    case 2:
      return build_for(gram, noise, std::integral_constant<int, 2>());
    case 3:
      return build_for(gram, noise, std::integral_constant<int, 3>());
    case 4:
      return build_for(gram, noise, std::integral_constant<int, 4>());
    default:
      return build_for(gram, noise, n);
  }
}

template <class Count>
void Basis::build_for(const real* gram, const real* noise, Count n) {
  real* const units = units_[0];
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < n; ++j) units[i * n + j] = i == j ? 1 : 0;
    remainder_[i] = gram[packed(i, i)];
    done_[i] = 0;
  }
  const auto share = [&](int i) {
    return std::abs(remainder_[i]) / (std::abs(gram[packed(i, i)]) + kTiny);
  };

  // Gram-Schmidt on the coefficients, taking the most independent vector first.
  for (int round = 0; round < n; ++round) {
    int next = -1;
    real best = -1;
    for (int i = 0; i < n; ++i) {
      if (done_[i] != 0) continue;
      const real own = share(i);
      if (next >= 0 && !(own > best)) continue;
      next = i;
      best = own;
    }
    done_[next] = 1;
    real* unit = units + next * n;
    const real length = std::sqrt(std::abs(remainder_[next]));
    const real sign = std::copysign(real(1), remainder_[next]);
    real blur = 0;
    for (int j = 0; j < n; ++j) blur += noise[j] * std::abs(unit[j]);
    const bool resolved = is_resolved(remainder_[next], gram[packed(next, next)], blur);
    const real scale = resolved ? 1 / length : 0;
    for (int j = 0; j < n; ++j) unit[j] = resolved ? unit[j] * scale : 0;
    blur_[next] = resolved ? blur * scale : 0;
    for (int i = 0; i < n && resolved; ++i) {
      if (done_[i] != 0) continue;
      const real overlap = gram_product(gram, i, unit, n);
      for (int j = 0; j < n; ++j) units[i * n + j] -= sign * overlap * unit[j];
      remainder_[i] -= sign * overlap * overlap;
    }
  }
}

void orthogonalise_rows(Matrix& matrix, Matrix& rotation) {
  constexpr int kMaxSweeps = 30;
  const int m = matrix.rows();
  const int n = matrix.columns();
  rotation.set_identity();
  bool rotated = true;
  for (int sweep = 0; sweep < kMaxSweeps && rotated; ++sweep) {
    rotated = false;
    for (int p = 0; p < m; ++p) {
      for (int q = p + 1; q < m; ++q) {
        const real pp = dot(matrix[p], matrix[p], n);
        const real qq = dot(matrix[q], matrix[q], n);
        const real pq = dot(matrix[p], matrix[q], n);
        const bool vanished = std::min(pp, qq) <= kEps * kEps * std::max(pp, qq);
        if (vanished || !(std::abs(pq) > 4 * kEps * std::sqrt(pp) * std::sqrt(qq))) continue;
        const real ratio = (qq - pp) / (2 * pq);
        const real tangent =
            std::copysign(real(1), ratio) / (std::abs(ratio) + std::sqrt(1 + ratio * ratio));
        const real cosine = 1 / std::sqrt(1 + tangent * tangent);
        rotate(matrix[p], matrix[q], n, cosine, cosine * tangent);
        rotate(rotation[p], rotation[q], m, cosine, cosine * tangent);
        rotated = true;
      }
    }
  }
}

}  // namespace rfrk::detail
