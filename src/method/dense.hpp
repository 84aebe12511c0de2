// The small dense linear algebra behind the Newton iteration on functionals.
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

 private:
  int rows_ = 0;
  int columns_ = 0;
  std::vector<real> entries_;
};

real dot(const real* x, const real* y, int n);

/// Orthonormalises n vectors, given their packed Gram matrix. Row q of the n by n `basis` gets the
/// coefficients of a unit vector in them, or zeros where a vector adds no direction: where the
/// Gram matrix cannot resolve it, or where errors of size `noise` in the vectors would blur it.
void orthonormalise(const real* gram, real noise, Matrix& basis);

/// The singular value decomposition by Jacobi rotations: replaces `matrix` by rotation * matrix,
/// whose rows are orthogonal. Their lengths are the singular values.
void orthogonalise_rows(Matrix& matrix, Matrix& rotation);

}  // namespace rfrk::detail
