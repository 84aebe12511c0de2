#include "correction/safeguard.hpp"

#include <utility>

namespace rfrk::detail {
namespace {

/// The shortest move is about as long as the table's local error, so this bounds the damage.
constexpr real kMostAmplification = 4;

/// A slope that grows along itself, as from rest, is small beside its change whatever the state is.
/// So is one that heads for zero.
constexpr real kMostGrowth = real(0.5);

/// A larger part of the step is no nudge of the weights; it happens at a fresh shock.
constexpr real kMostShare = real(0.005);

/// The cosine between the step and the gradient, in a problem that is nearly conservative.
constexpr real kWeakPhysics = real(0.05);

/// For how many steps a review holds.
constexpr int kMemory = 32;

/// The square of the slopes' distance from the line through the earliest and the latest, at most.
real largest_deviation(const Scheme& scheme, const real* gram) {
  const int n = scheme.size();
  int latest = 0;
  for (int j = 1; j < n; ++j) latest = scheme.c(j) > scheme.c(latest) ? j : latest;
  real largest = 0;
  for (int j = 1; j < n && latest > 0; ++j) {
    const real late = scheme.c(j) / scheme.c(latest);
    const real early = 1 - late;
    const real with_latest = gram[packed(std::max(j, latest), std::min(j, latest))];
    const real square = gram[packed(j, j)] - 2 * (early * gram[packed(j, 0)] + late * with_latest) +
                        early * (early * gram[0] + 2 * late * gram[packed(latest, 0)]) +
                        late * late * gram[packed(latest, latest)];
    largest = std::max(largest, std::abs(square));
  }
  return largest;
}

}  // namespace

void UsualMove::describe_slope(const Scheme& scheme, real step_size, real kk, real kb, real bb) {
  const real k_length = std::sqrt(std::abs(kk));
  const real b_length = std::sqrt(std::abs(bb));
  h = std::abs(step_size);
  step = h * b_length;
  change = k_length / (std::abs(scheme.k_moment()) * b_length + kTiny);
  growth = kb / std::copysign(k_length * b_length + kTiny, scheme.k_moment());
}

real Suspicion::level(const UsualMove& move) const {
  // Moves that round the step differently cannot add up to an error.
  if (move.length <= 64 * kEps * move.step) return 0;
  if (driven_steps_ > 0) return 2;
  real amplification = move.per_change * move.gradient / kMostAmplification;
  if (excused_steps_ > 0) amplification = std::min(amplification, move.per_change / excused_);
  // Unlike a decay, a slope that heads for zero shrinks at a pace that keeps rising.
  const bool stalls = pace_ > 0 && move.change > move.h * pace_ * (1 + move.change / 8);
  const real growth = stalls ? std::abs(move.growth) : move.growth;
  return std::max({amplification, growth / kMostGrowth,
                   move.length / (kMostShare * move.step + kTiny),
                   move.gain / (kWeakPhysics * move.gradient * move.step + kTiny)});
}

real Suspicion::review(const UsualMove& move, real visible_gradient, real physics) {
  const real allowed = kMostAmplification / (visible_gradient + kTiny);
  const bool needed = 2 * move.per_change * move.gradient > kMostAmplification;
  // The excuse ends if the move gets half as dear again, for then the slopes have changed.
  excused_ = std::min(allowed, real(1.5) * move.per_change);
  const bool weak = physics <= kWeakPhysics * visible_gradient * move.step;
  excused_steps_ = needed && weak && move.per_change <= allowed ? kMemory : 0;
  const real reviewed = level(move);
  if (!weak && reviewed > 1) driven_steps_ = kMemory;
  return reviewed;
}

void Suspicion::note(const UsualMove& move, real level) {
  ++steps_;
  driven_steps_ = std::max(driven_steps_ - 1, 0);
  pace_ = move.h > 0 ? move.change / move.h : 0;
  rescued_ = rescued_ && longest_ > 0;
  const bool expires = excused_steps_ > 0 && --excused_steps_ == 0;
  expects_survey_ = expires || rescued_ || level > real(0.9);
  longest_before_ = std::exchange(longest_, 0);
}

bool Suspicion::hides_growth(bool strained, real longest, bool is_shortest, bool has_usual) {
  if (!strained) return false;
  longest_ = longest;
  const bool grew = longest_before_ > 0 && longest > real(1.001) * longest_before_;
  // The mode may grow to where the paper's equation has a root, and stay there.
  const bool hides = is_shortest ? grew : rescued_;
  rescued_ = rescued_ || (is_shortest && !has_usual);
  return hides;
}

Fan fan_of(const Scheme& scheme, const real* gram, real h) {
  const int n = scheme.size();
  const auto square = [&](int i) { return std::abs(gram[packed(i, i)]); };
  real longest = 0;
  for (int i = 0; i < n; ++i) longest = std::max(longest, square(i));
  Fan fan;
  real bend = 0;
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < i; ++j) {
      const real product = gram[packed(i, j)];
      bend = std::max(bend, std::abs(gram[packed(i, i)] - 2 * product + gram[packed(j, j)]));
      // A far shorter slope has no direction to speak of.
      if (!(256 * std::min(square(i), square(j)) > longest)) continue;
      const real cosine = product / std::sqrt(square(i)) / std::sqrt(square(j));
      fan.cosine = std::min(fan.cosine, gram[packed(i, i)] < 0 ? -cosine : cosine);
    }
  }
  const real deviation = largest_deviation(scheme, gram);
  fan.rough = 64 * deviation > bend;
  fan.erratic = longest > 2 * square(0) && 16 * deviation > longest;
  fan.longest = std::abs(h) * std::sqrt(longest);
  fan.bend = std::abs(h) * std::sqrt(bend);
  return fan;
}

void judge_stability(const Fan& fan, real bulge, real visible_gradient, bool strained,
                     bool adaptive, Facts& facts) {
  // Long, that is, beside the radius of the quantity's level set.
  const bool is_long = 16 * bulge > visible_gradient * fan.longest;
  if (adaptive && rivals_defect(facts.physics, facts.defect)) {
    // The error test keeps a stiff mode small. Its gains must not be taken out of the other modes.
    facts.reversed = facts.reversed && (is_long || !(fan.rough || turns(fan.cosine)));
  } else if (is_long) {
    facts.unstable = turns(fan.cosine) || fan.erratic;
  } else {
    facts.unstable = strained && fan.erratic && !rivals_defect(facts.physics, facts.defect);
  }
}

}  // namespace rfrk::detail
