#include "correction/quantity/differences.hpp"

#include <utility>

#include "correction/thresholds.hpp"

namespace rfrk::detail {
namespace {

/// The share of the state over which a central difference is most exact.
real central_share() { return std::cbrt(kEps); }

/// A tent map takes neighbouring numbers apart, and keeps them within 1 in size.
constexpr real kTent = real(1.99);

/// The mean square of what it gives.
constexpr real kFoldedSquare = real(1) / 3;

}  // namespace

Differences::Differences(Space& space, Callbacks& callbacks, int most_directions)
    : space_(space),
      callbacks_(callbacks),
      basis_(std::max(most_directions, 2)),
      unit_(most_directions),
      ahead_(callbacks.count()),
      behind_(callbacks.count()),
      mean_(packed_size(callbacks.count())) {}

real Differences::distance_for(const Directions& directions) {
  return kCertainty * half_precision() *
         std::max(length_of(directions.state_square()), directions.step);
}

/// Forward, or else at the edge of the domain backward.
bool Differences::difference(N_Vector y, const real* values, const Directions& directions,
                             const real* unit, real distance, N_Vector trial, real* out) {
  for (const real shift : {distance, -distance}) {
    directions.shift(space_, y, shift, unit, trial);
    if (!callbacks_.evaluate(trial, out)) continue;
    for (int i = 0; i < callbacks_.count(); ++i) out[i] = (out[i] - values[i]) / shift;
    return true;
  }
  return false;
}

bool Differences::along(N_Vector y, const real* values, const Directions& directions,
                        N_Vector trial, real* derivatives, std::size_t stride) {
  const Directions& d = directions;
  const int n = d.count;
  const bool in_plane = callbacks_.count() == 1 && n > 2 && d.earlier != nullptr;
  if (in_plane) {
    real mixed = 0;
    for (int j = 0; j < n; ++j) mixed += d.earlier[j] * gram_product(d.gram, j, d.increment, n);
    const std::array<real, 3> gram = {gram_square(d.gram, d.increment, n), mixed,
                                      gram_square(d.gram, d.earlier, n)};
    const real noise = std::abs(d.unit) * d.noise[0];
    basis_.build(gram.data(), std::array{noise, noise}.data(), 2);
  } else {
    basis_.build(d.gram, d.noise, n);
  }
  for (int i = 0; i < callbacks_.count(); ++i) std::fill_n(derivatives + i * stride, n, real(0));
  rank_ = 0;
  if (d.earlier != nullptr) turn_ = d.turn();
  for (int q = 0; q < (in_plane ? 2 : n); ++q) {
    for (int j = 0; j < n; ++j) {
      unit_[j] =
          in_plane ? basis_[q][0] * d.increment[j] + basis_[q][1] * d.earlier[j] : basis_[q][j];
    }
    if (std::all_of(unit_.begin(), unit_.begin() + n, [](real x) { return x == 0; })) continue;
    ++rank_;
    if (!difference(y, values, d, unit_.data(), distance_for(d), trial, ahead_.data()))
      return false;
    for (int j = 0; j < n; ++j) {
      const real part = gram_product(d.gram, j, unit_.data(), n);
      for (int i = 0; i < callbacks_.count(); ++i) derivatives[i * stride + j] += ahead_[i] * part;
    }
  }
  return true;
}

/// The packed Gram matrix in the scales.
std::array<real, packed_size(2)> Differences::measure(const N_Vector* vectors, int count,
                                                      N_Vector scratch) {
  std::array<real, packed_size(2)> gram{};
  space_.scaled_gram(vectors, count, scratch, gram.data());
  Alarms alarms;
  callbacks_.share(vectors[0], alarms, gram.data(), packed_size(count));
  return gram;
}

bool Differences::rates(N_Vector y, N_Vector slope, real h, N_Vector trial, real* rates) {
  const auto gram = measure(std::array{slope, y}.data(), 2, trial);
  if (!all_finite(gram.data(), packed_size(2))) return false;
  const real step = std::abs(h) * length_of(gram[0]);
  const real time = std::abs(h) / parts_of(step, length_of(gram[packed(1, 1)]));
  for (const real shift : {time, -time}) {
    space_.combine(trial, y, Terms(1, &shift, &slope, 1));
    // A stage lies off the constraints, where the projected value would show a false rate.
    real* values = shift > 0 ? ahead_.data() : behind_.data();
    if (!callbacks_.evaluate(trial, 0, callbacks_.count(), values, false)) return false;
  }
  for (int i = 0; i < callbacks_.count(); ++i) {
    rates[i] = time > 0 ? (ahead_[i] - behind_[i]) / (2 * time) : 0;
  }
  return true;
}

/// One large entry, such as a clock, must not set the distance for all others. So the solution's
/// turn bounds it as well as the state's length.
real Differences::parts_of(real step, real state) const {
  const real turn = std::max(step / (std::max(state, step) + kTiny), turn_ / 2);
  return std::max(kNoise, turn / central_share());
}

real Differences::resolution(real noise, real gradient, real step, real state) const {
  return kRoundOff * noise * parts_of(step, state) + far_beyond_round_off() * gradient * step;
}

/// With scales, (g_i z) (g_j z / scales) has the mean that is wanted.
bool Differences::sample(N_Vector y, const real* values, real distance, N_Vector trial) {
  N_Vector z = probe_.get();
  space_.backend().tent({kTent, 1, 0, static_cast<int>(kRoundOff)}, z);
  const auto along_probe = [&](N_Vector v, std::vector<real>& out) {
    const real length = length_of(measure(&v, 1, trial)[0]) + kTiny;
    const real one = 1;
    return difference(y, values, {&v, 1}, &one, distance / length, trial, out.data());
  };
  if (!along_probe(z, ahead_)) return false;
  if (!space_.has_scales()) {
    behind_ = ahead_;
    return true;
  }
  space_.unscale(z, scaled_probe_.get());
  return along_probe(scaled_probe_.get(), behind_);
}

void Differences::estimate_gram(N_Vector y, const real* values, real distance, N_Vector trial,
                                real* gram) {
  if (std::exchange(bindings_, space_.bindings()) != space_.bindings()) {
    probe_ = space_.backend().create(y);
    scaled_probe_ = OwnedVector();
    age_ = 0;
  }
  if (space_.has_scales() && scaled_probe_.get() == nullptr)
    scaled_probe_ = space_.backend().create(y);
  const bool fresh = age_ == 0;
  if (age_++ % kRatePeriod == 0) {
    // The state's digits are the seed, so a run repeats itself on any number of ranks.
    N_VScale(1 / (N_VMaxNorm(y) + kTiny), y, probe_.get());
    space_.backend().tent({kTent, real(0.9), real(0.07), 2 * kProbePeriod}, probe_.get());
  }
  if (fresh) std::fill(mean_.begin(), mean_.end(), real(0));
  // Every other step is enough, and leaves a value for the root.
  for (long n = 1; n <= (fresh ? kProbePeriod : age_ % 2); ++n) {
    if (!sample(y, values, distance, trial)) continue;
    const real weight = 1 / static_cast<real>(fresh ? n : kProbePeriod);
    for (int i = 0; i < callbacks_.count(); ++i) {
      for (int j = 0; j <= i; ++j) {
        const real product = (ahead_[i] * behind_[j] + ahead_[j] * behind_[i]) / 2;
        mean_[packed(i, j)] += weight * (product / kFoldedSquare - mean_[packed(i, j)]);
      }
    }
  }
  std::copy(mean_.begin(), mean_.end(), gram);
}

}  // namespace rfrk::detail
