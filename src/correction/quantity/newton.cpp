#include "correction/quantity/newton.hpp"

#include <algorithm>

#include "method/scheme.hpp"

namespace rfrk::detail {

real noise_cosine(const Basis& basis, const real* row, int n, real length) {
  real cosine = far_beyond_round_off();
  for (int q = 0; q < n; ++q) cosine += 2 * std::abs(row[q]) / length * basis.blur(q);
  return cosine;
}

NewtonSystem::NewtonSystem(int functionals, int most_directions)
    : m_(functionals),
      own_basis_(most_directions),
      jacobian_(m_, most_directions),
      rotation_(m_, m_) {}

void NewtonSystem::set_directions(const real* gram, const real* noise, int n, real reach,
                                  const Basis* built) {
  n_ = n;
  gram_ = gram;
  reach_ = reach;
  unit_ = kEps * reach;
  if (built == nullptr) own_basis_.build(gram, noise, n);
  basis_ = built != nullptr ? built : &own_basis_;
  jacobian_.reshape(m_, n);
}

void NewtonSystem::set_derivatives(const real* derivatives, int stride, const Noise* noise) {
  noise_ = noise;
  for (int i = 0; i < m_; ++i, derivatives += stride) {
    for (int q = 0; q < n_; ++q) {
      jacobian_[i][q] = dot((*basis_)[q], derivatives, n_) * unit_ / noise[i].usual();
    }
  }
  orthogonalise_rows(jacobian_, rotation_);
}

/// `part` is the residual's part along one singular vector, in units of round-off.
bool NewtonSystem::worth_chasing(int row, real part, real singular_value) const {
  if (!(std::abs(part) > 1 && singular_value > 0)) return false;
  real best = 0;
  for (int i = 0; i < m_; ++i) {
    best += std::abs(rotation_[row][i]) * noise_[i].gradient() * unit_ / noise_[i].usual();
  }
  // The cosine between the direction and the gradient. Where it is small, a residual of round-off
  // would be blown up into an error.
  const real cosine = singular_value / best;
  const real sound = kRoundOff * kFaint;
  return cosine >= sound || (std::abs(part) > std::min(kNoise / kRoundOff, sound / cosine) &&
                             cosine > noise_cosine(*basis_, jacobian_[row], n_, singular_value));
}

bool NewtonSystem::solve(const real* residual, real* step) const {
  std::fill_n(step, n_, real(0));
  bool any = false;
  for (int row = 0; row < m_; ++row) {
    real part = 0;
    for (int i = 0; i < m_; ++i) part += rotation_[row][i] * (residual[i] / noise_[i].usual());
    const real singular_value = std::sqrt(dot(jacobian_[row], jacobian_[row], n_));
    if (!worth_chasing(row, part, singular_value)) continue;
    any = true;
    const real length = part / singular_value * unit_;
    for (int q = 0; q < n_; ++q) {
      const real along = length * (jacobian_[row][q] / singular_value);
      for (int j = 0; j < n_; ++j) step[j] -= along * (*basis_)[q][j];
    }
  }
  return any;
}

real NewtonSystem::merit(const real* residual) const {
  real square = 0;
  for (int i = 0; i < m_; ++i) {
    const real part = residual[i] / noise_[i].usual();
    square += part * part;
  }
  if (std::isfinite(square)) return std::sqrt(square);
  real length = 0;
  for (int i = 0; i < m_; ++i) length = std::hypot(length, residual[i] / noise_[i].usual());
  return length;
}

real NewtonSystem::length(const real* x) const {
  return std::sqrt(std::abs(gram_square(gram_, x, n_)));
}

}  // namespace rfrk::detail
