#include "correction/newton.hpp"

#include <algorithm>

#include "method/scheme.hpp"

namespace rfrk::detail {

NewtonSystem::NewtonSystem(int functionals, int directions)
    : m_(functionals),
      n_(directions),
      gram_(packed_size(n_)),
      basis_(n_, n_),
      blur_(n_),
      round_off_(m_),
      jacobian_(m_, n_),
      rotation_(m_, m_) {}

void NewtonSystem::set_directions(const real* gram, real h) {
  std::copy_n(gram, gram_.size(), gram_.begin());
  real longest = 0;
  for (int q = 0; q <= n_; ++q) longest = std::max(longest, std::sqrt(gram[packed(q, q)]));
  reach_ = 2 * std::abs(h) * longest;
  // h times a slope is known no better than the state is.
  const real noise = kEps * (std::sqrt(gram[packed(n_ + 1, n_ + 1)]) / std::abs(h) + longest);
  orthonormalise(gram, noise, basis_);
  for (int q = 0; q < n_; ++q) {
    blur_[q] = 0;
    for (int j = 0; j < n_; ++j) blur_[q] += noise * std::abs(basis_[q][j]);
  }
}

void NewtonSystem::set_gradients(const real* products, const real* values, const Noise* noise,
                                 sunindextype length) {
  const auto entries = static_cast<real>(std::max<sunindextype>(length, 1));
  for (int i = 0; i < m_; ++i, products += n_ + 2) {
    RoundOff& level = round_off_[i];
    // The second term is what rounding the state does to the value, which may itself be zero.
    level.scale = std::abs(values[i]) + std::sqrt(products[n_ + 1]);
    const real ulp = kEps * level.scale + kTiny;
    level.plain_sum = std::min(entries, 1 / half_precision()) * ulp;
    level.usual = std::max((2 + std::sqrt(entries) / 4) * ulp, noise[i].level(level.scale));
    level.idle = 4 * level.usual + 128 * ulp;
    level.worst = std::max(2 * std::sqrt(static_cast<real>(m_)) * level.idle, level.plain_sum);
    level.gradient = std::sqrt(products[n_]);
    for (int q = 0; q < n_; ++q) {
      // In units of the reach, so that the squares of these stay in range.
      jacobian_[i][q] = dot(basis_[q], products, n_) * (kEps * reach_) / level.usual;
    }
  }
  orthogonalise_rows(jacobian_, rotation_);
}

/// `part` is the residual's part along one singular vector, in units of round-off.
bool NewtonSystem::worth_chasing(int row, real part, real singular_value) const {
  if (!(std::abs(part) > 1 && singular_value > 0)) return false;
  real best = 0;
  real idle = 0;
  for (int i = 0; i < m_; ++i) {
    const RoundOff& level = round_off_[i];
    best += std::abs(rotation_[row][i]) * level.gradient * (kEps * reach_) / level.usual;
    idle += std::abs(rotation_[row][i]) * level.idle / level.usual;
  }
  // The cosine between the direction and the gradient. Where it is small, a residual of round-off
  // would be blown up into an error; where it is noise, as with a linear or dependent invariant,
  // the direction means nothing.
  const real cosine = singular_value / best;
  constexpr auto kSoundCosine = real(0.01);
  if (cosine >= kSoundCosine) return true;
  real noise = far_beyond_round_off();
  for (int q = 0; q < n_; ++q) noise += 2 * std::abs(jacobian_[row][q]) / singular_value * blur_[q];
  return std::abs(part) > std::min(idle, kSoundCosine / cosine) && cosine > noise;
}

bool NewtonSystem::solve(const real* residual, real* step) const {
  std::fill_n(step, n_, real(0));
  bool any = false;
  for (int row = 0; row < m_; ++row) {
    real part = 0;
    for (int i = 0; i < m_; ++i) part += rotation_[row][i] * (residual[i] / round_off_[i].usual);
    const real singular_value = std::sqrt(dot(jacobian_[row], jacobian_[row], n_));
    if (!worth_chasing(row, part, singular_value)) continue;
    any = true;
    const real length = part / singular_value * (kEps * reach_);
    for (int q = 0; q < n_; ++q) {
      const real along = length * (jacobian_[row][q] / singular_value);
      for (int j = 0; j < n_; ++j) step[j] -= along * basis_[q][j];
    }
  }
  return any;
}

real NewtonSystem::merit(const real* residual) const {
  real length = 0;
  for (int i = 0; i < m_; ++i) length = std::hypot(length, residual[i] / round_off_[i].usual);
  return length;
}

bool NewtonSystem::within_reach(const real* x) const {
  real square = 0;
  for (int i = 0; i < n_; ++i) {
    for (int j = 0; j <= i; ++j) square += (i == j ? 1 : 2) * x[i] * (x[j] * gram_[packed(i, j)]);
  }
  return square <= reach_ * reach_;
}

bool NewtonSystem::may_be_noise(const real* residual) const {
  for (int i = 0; i < m_; ++i) {
    if (!(std::abs(residual[i]) <= round_off_[i].worst)) return false;
  }
  return true;
}

bool NewtonSystem::is_harmless(int i, real residual, real before) const {
  const RoundOff& level = round_off_[i];
  return std::abs(residual - before) <= 4 * level.usual || std::abs(residual) <= level.worst;
}

real NewtonSystem::jump(int i, real value) const {
  const RoundOff& level = round_off_[i];
  return std::max(far_beyond_round_off() * std::max(level.scale, std::abs(value)), level.idle);
}

}  // namespace rfrk::detail
