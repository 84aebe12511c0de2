#include "auto/mass.hpp"

#include <cmath>
#include <limits>
#include <stdexcept>

namespace rfrk::run {
namespace {

/// A mass matrix takes some tens of iterations, and more on a strongly graded mesh.
constexpr int kMaxIterations = 5000;

}  // namespace

void Mass::set_solver(SUNMatrix matrix, bool varies) {
  present_ = true;
  varies_ = varies;
  matrix_ = matrix;
  times_ = nullptr;  // ARKODE forgets it too
}

void Mass::set_product(ARKLsMassTimesVecFn times, void* data) {
  times_ = times;
  times_data_ = data;
}

int Mass::apply(real t, N_Vector x, N_Vector result) const {
  return times_ != nullptr ? times_(x, result, t, times_data_)
                           : SUNDIALS_FN(SUNMatMatvec)(matrix_, x, result);
}

int Mass::product(real t, N_Vector x, N_Vector y, real* result) {
  const int code = apply(t, y, image_.like(y));
  if (code == 0) *result = SUNDIALS_FN(N_VDotProd)(x, image_.get());
  return code;
}

// Conjugate gradients, since a matrix that defines an energy is symmetric and positive.
int Mass::solve(real t, N_Vector b) {
  const auto dot = SUNDIALS_FN(N_VDotProd);
  const auto sum = SUNDIALS_FN(N_VLinearSum);
  N_Vector r = residual_.like(b);
  N_Vector p = direction_.like(b);
  SUNDIALS_FN(N_VScale)(1, b, r);
  SUNDIALS_FN(N_VScale)(1, b, p);
  SUNDIALS_FN(N_VConst)(0, b);
  real square = dot(r, r);
  constexpr real kEps = std::numeric_limits<real>::epsilon();
  const real goal = kEps * kEps * square;
  for (int iteration = 0; iteration < kMaxIterations; ++iteration) {
    if (square <= goal) return 0;
    real curvature = 0;
    if (const int code = product(t, p, p, &curvature); code != 0) return code;
    if (!(curvature > 0)) break;
    sum(1, b, square / curvature, p, b);
    sum(1, r, -square / curvature, image_.get(), r);
    const real next = dot(r, r);
    sum(1, r, next / square, p, p);
    square = next;
  }
  throw std::runtime_error(
      "the mass matrix is not symmetric and positive definite, or is too ill-conditioned; give the "
      "slope with RFRKSetRhsFn in a --config library");
}

void Mass::release_vectors() {
  for (WorkVector* vector : {&image_, &residual_, &direction_}) vector->release();
}

}  // namespace rfrk::run
