#include "correction/safeguard.hpp"

namespace rfrk::detail {
namespace {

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
