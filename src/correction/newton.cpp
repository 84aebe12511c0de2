#include "correction/newton.hpp"

#include <algorithm>

#include "method/scheme.hpp"

namespace rfrk::detail {

NewtonSystem::NewtonSystem(int functionals, int most_directions)
    : m_(functionals),
      gram_(packed_size(most_directions)),
      basis_(most_directions),
      round_off_(m_),
      jacobian_(m_, most_directions),
      rotation_(m_, m_) {}

void NewtonSystem::set_directions(const real* gram, const real* noise, int n, real reach) {
  n_ = n;
  reach_ = reach;
  unit_ = kEps * reach;
  std::copy_n(gram, packed_size(n), gram_.begin());
  basis_.build(gram, noise, n);
  jacobian_.reshape(m_, n);
}

void NewtonSystem::set_gradients(const real* products, const real* values, const Noise* noise,
                                 sunindextype length) {
  const auto entries = static_cast<real>(std::max<sunindextype>(length, 1));
  visible_ = 0;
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
      const real derivative = dot(basis_[q], products, n_);
      if (i == 0) visible_ += derivative * derivative;
      jacobian_[i][q] = derivative * unit_ / level.usual;
    }
  }
  visible_ = std::sqrt(visible_);
  orthogonalise_rows(jacobian_, rotation_);
}

/// `part` is the residual's part along one singular vector, in units of round-off.
bool NewtonSystem::worth_chasing(int row, real part, real singular_value) const {
  if (!(std::abs(part) > 1 && singular_value > 0)) return false;
  real best = 0;
  real idle = 0;
  for (int i = 0; i < m_; ++i) {
    const RoundOff& level = round_off_[i];
    best += std::abs(rotation_[row][i]) * level.gradient * unit_ / level.usual;
    idle += std::abs(rotation_[row][i]) * level.idle / level.usual;
  }
  // The cosine between the direction and the gradient. Where it is small, a residual of round-off
  // would be blown up into an error; where it is noise, as with a linear or dependent invariant,
  // the direction means nothing.
  const real cosine = singular_value / best;
  constexpr auto kSoundCosine = real(0.01);
  if (cosine >= kSoundCosine) return true;
  real noise = far_beyond_round_off();
  for (int q = 0; q < n_; ++q)
    noise += 2 * std::abs(jacobian_[row][q]) / singular_value * basis_.blur(q);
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
    const real length = part / singular_value * unit_;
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

real NewtonSystem::length(const real* x) const {
  return std::sqrt(std::abs(gram_square(gram_.data(), x, n_)));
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
