// The shortest way to change the energy within a span: along the state's projection on it.
#pragma once

#include <array>
#include <vector>

#include "correction/quantity/line.hpp"
#include "method/dense.hpp"

namespace rfrk::detail {

class Projection {
 public:
  explicit Projection(int most) : basis_(most), along_(most) {}

  /// Takes n directions' packed Gram matrix, the lengths of their errors, and their products with
  /// the state. At x = -1 the line has taken the whole projection away.
  Line aim(const real* gram, const real* noise, const real* overlap, int n, real defect) {
    basis_.build(gram, noise, n);
    std::fill_n(along_.begin(), n, real(0));
    real square = 0;
    for (int q = 0; q < n; ++q) {
      const real part = dot(basis_[q], overlap, n);
      square += part * part;
      for (int j = 0; j < n; ++j) along_[j] += part * basis_[q][j];
    }
    return {gram_square(gram, along_.data(), n), 2 * square, defect};
  }

  /// The multiples of the directions that lead to 1 on the line.
  [[nodiscard]] const real* along() const { return along_.data(); }

 private:
  Basis basis_;
  std::vector<real> along_;
};

/// A Projection on two directions in closed form, for every step of the correction from step ends.
class PlaneProjection {
 public:
  /// A direction of length zero adds nothing.
  Line aim(const real* gram, const real* noise, const real* overlap, real defect) {
    const bool has_first = is_resolved(gram[0], gram[0], noise[0]);
    const real inverse = has_first ? 1 / gram[0] : 0;
    // The second direction, less this multiple of the first, is orthogonal to that.
    const real shear = gram[1] * inverse;
    const real remainder = gram[2] - shear * gram[1];
    const real across = overlap[1] - shear * overlap[0];
    const bool has_second = is_resolved(remainder, gram[2], noise[1] + std::abs(shear) * noise[0]);
    const real first = overlap[0] * std::abs(inverse);
    const real second = has_second ? across / std::abs(remainder) : 0;
    along_ = {first - shear * second, second};
    const real square = first * overlap[0] + second * across;
    return {first * (first * gram[0]) + second * (second * remainder), 2 * square, defect};
  }

  [[nodiscard]] const real* along() const { return along_.data(); }

 private:
  std::array<real, 2> along_{};
};

/// In an indefinite product the energy may vanish while its terms, and so their round-off, do not.
/// The state's part along a direction shows how large they are at least.
inline real size_along(real overlap, real square) {
  // The direction itself may be a null one.
  const real floor = real(1e-6) * std::abs(overlap) + kTiny;
  return std::abs(overlap) * (std::abs(overlap) / (std::abs(square) + floor));
}

}  // namespace rfrk::detail
