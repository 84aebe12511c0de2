// The shortest way to change the energy within a span: along the state's projection on it.
#pragma once

#include <vector>

#include "correction/line.hpp"
#include "method/dense.hpp"

namespace rfrk::detail {

class Projection {
 public:
  explicit Projection(int most) : basis_(most), along_(most) {}

  /// Takes n directions' packed Gram matrix, the lengths of their errors, and their products with
  /// the state. At x = -1 the line has taken the whole projection away.
  Line aim(const real* gram, const real* noise, const real* overlap, int n, real defect) {
    n_ = n;
    basis_.build(gram, noise, n);
    std::fill_n(along_.begin(), n, real(0));
    real square = 0;
    rank_ = 0;
    for (int q = 0; q < n; ++q) {
      const real part = dot(basis_[q], overlap, n);
      square += part * part;
      if (basis_[q][q] != 0) ++rank_;
      for (int j = 0; j < n; ++j) along_[j] += part * basis_[q][j];
    }
    radius_ = std::sqrt(square);
    return {gram_square(gram, along_.data(), n), 2 * square, defect};
  }

  /// The projection's length: the radius of the energy's level set within the span.
  [[nodiscard]] real radius() const { return radius_; }

  /// Whether two directions or more were resolved.
  [[nodiscard]] bool spans_a_plane() const { return rank_ > 1; }

  /// The multiples of the directions that lead to x on the line. Once for each aim().
  const real* coefficients(real x) {
    for (int j = 0; j < n_; ++j) along_[j] *= x;
    return along_.data();
  }

 private:
  Basis basis_;
  std::vector<real> along_;
  int n_ = 0;
  int rank_ = 0;
  real radius_ = 0;
};

/// The line through a state with this energy and the origin: the energy's own gradient.
inline Line radial_line(real energy, real defect) { return {energy, 2 * energy, defect}; }

/// What scaling the state by 1 + x really does: the factor is rounded.
inline real rounded_scaling(real x) { return (1 + x) - 1; }

/// In an indefinite product the energy may vanish while its terms, and so their round-off, do not.
/// The state's part along a direction shows how large they are at least.
inline real size_along(real overlap, real square) {
  // The direction itself may be a null one.
  const real floor = real(1e-6) * std::abs(overlap) + kTiny;
  return std::abs(overlap) * (std::abs(overlap) / (std::abs(square) + floor));
}

}  // namespace rfrk::detail
