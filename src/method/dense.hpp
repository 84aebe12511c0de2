// The small dense linear algebra behind a shortest move.
#pragma once

#include <vector>

#include "support/real.hpp"

namespace rfrk::detail {

class Matrix {
 public:
  Matrix() = default;
  Matrix(int rows, int columns)
      : rows_(rows), columns_(columns), entries_(static_cast<std::size_t>(rows) * columns) {}

  [[nodiscard]] int rows() const { return rows_; }
  [[nodiscard]] int columns() const { return columns_; }
  real* operator[](int row) { return &entries_[static_cast<std::size_t>(row) * columns_]; }
  const real* operator[](int row) const {
    return &entries_[static_cast<std::size_t>(row) * columns_];
  }
  void set_identity();

  /// Allocates nothing, up to the size that the matrix was made with.
  void reshape(int rows, int columns) {
    rows_ = rows;
    columns_ = columns;
    entries_.resize(std::max(entries_.size(), static_cast<std::size_t>(rows) * columns));
  }

 private:
  int rows_ = 0;
  int columns_ = 0;
  std::vector<real> entries_;
};

inline real dot(const real* x, const real* y, int n) {
  real sum = 0;
  for (int j = 0; j < n; ++j) sum += x[j] * y[j];
  return sum;
}

/// The product of vector i with a combination of all n, given their packed Gram matrix.
inline real gram_product(const real* gram, int i, const real* coefficients, int n) {
  const real* entry = gram + i * (i + 1) / 2;
  real sum = 0;
  for (int j = 0; j < n; entry += j++ < i ? 1 : j) sum += *entry * coefficients[j];
  return sum;
}

/// The square of such a combination.
inline real gram_square(const real* gram, const real* coefficients, int n) {
  real sum = 0;
  for (int i = 0; i < n; gram += ++i) {
    sum += coefficients[i] * (2 * dot(gram, coefficients, i) + gram[i] * coefficients[i]);
  }
  return sum;
}

/// Whether a vector of this square adds a direction, if `remainder` of that lies outside the span
/// so far, where its error is as long as `blur`.
inline bool is_resolved(real remainder, real square, real blur) {
  constexpr real kMargin = 256;
  return std::abs(remainder) > kMargin * kEps * (std::abs(square) + kTiny) &&
         std::abs(remainder) > (kMargin * blur) * (kMargin * blur);
}

/// Orthonormal combinations of some vectors. In an indefinite product their squares are 1 or -1.
class Basis {
 public:
  explicit Basis(int most) : units_(most, most), remainder_(most), blur_(most), done_(most) {}

  /// From the packed Gram matrix of n vectors, whose errors are as long as `noise` says.
  void build(const real* gram, const real* noise, int n);

  /// The coefficients of unit vector q. They are zeros where a vector adds no direction: where the
  /// Gram matrix cannot resolve it, or where the errors would blur it.
  const real* operator[](int q) const { return units_[q]; }

  /// The share of noise in unit vector q.
  [[nodiscard]] real blur(int q) const { return blur_[q]; }

 private:
  template <class Count>
  void build_for(const real* gram, const real* noise, Count n);

  Matrix units_;
  std::vector<real> remainder_;  ///< each vector's square outside the span so far
  std::vector<real> blur_;
  std::vector<char> done_;
};

/// The singular value decomposition by Jacobi rotations: replaces `matrix` by rotation * matrix,
/// whose rows are orthogonal. Their lengths are the singular values.
void orthogonalise_rows(Matrix& matrix, Matrix& rotation);

}  // namespace rfrk::detail
