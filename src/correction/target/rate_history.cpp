#include "correction/target/rate_history.hpp"

namespace rfrk::detail {

void RateHistory::start(real rate) {
  clear();
  rates_[0] = rate;
  count_ = 1;
}

/// Nodes that are close beside the step would blow up the rate's errors, so such ones go.
void RateHistory::add_node(real h, real rate) {
  const auto old_times = times_;
  const auto old_rates = rates_;
  const int old_count = count_;
  rates_[0] = rate;
  count_ = 1;
  for (int j = 0; j < old_count && count_ < kNodes; ++j) {
    const real time = old_times[j] - h;
    if (!((times_[count_ - 1] - time) / h >= real(1) / 16)) continue;
    times_[count_] = time;
    rates_[count_++] = old_rates[j];
  }
}

/// Integrates the polynomial through the nodes from -span to 0: Newton's form, and Gauss's rule.
RateHistory::Integral RateHistory::integrate(real span) const {
  std::array<real, kNodes> nodes{};
  std::array<real, kNodes> differences = rates_;
  for (int j = 0; j < count_; ++j) nodes[j] = times_[j] / span;
  for (int order = 1; order < count_; ++order) {
    for (int j = count_ - 1; j >= order; --j) {
      differences[j] = (differences[j] - differences[j - 1]) / (nodes[j] - nodes[j - order]);
    }
  }
  const real offset = std::sqrt(real(0.15));
  Integral integral;
  for (const int side : {-1, 0, 1}) {
    const real point = static_cast<real>(side) * offset - real(0.5);
    real factor = span * (side == 0 ? 8 : 5) / 18;
    for (int j = 0; j < count_; ++j) {
      integral.value += factor * differences[j];
      integral.terms[j] += factor * differences[j];
      factor *= point - nodes[j];
    }
  }
  return integral;
}

RateHistory::Estimate RateHistory::advance(real h, real rate) {
  add_node(h, rate);
  // Two rates may agree by chance, and tell nothing of what lies between them.
  const real blind = count_ > 2 ? 0 : std::numeric_limits<real>::infinity();
  Estimate estimate;
  if (starting_) {
    // Each new node improves the integral from the start, and so corrects the earlier steps'.
    elapsed_ += h;
    const Integral whole = integrate(elapsed_);
    estimate.physics = whole.value - integral_;
    // The terms should fall off steadily. One that falls faster does so by chance.
    const real latest = std::abs(whole.terms[count_ - 1]);
    const real earlier = std::abs(whole.terms[std::max(count_ - 2, 0)]);
    const real fall = earlier / (std::abs(whole.terms[std::max(count_ - 3, 0)]) + kTiny);
    estimate.uncertainty = std::max({blind, latest, earlier * std::min(real(1), fall)});
    integral_ = whole.value;
    const bool covered = std::abs(times_[count_ - 1] + elapsed_) <= std::abs(h);
    estimate.provisional = starting_ = count_ < kNodes && covered;
    uncertainties_[0] = latest;
    return estimate;
  }
  const Integral step = integrate(h);
  // One step's estimate may be small by chance.
  std::copy_backward(uncertainties_.begin(), uncertainties_.end() - 1, uncertainties_.end());
  uncertainties_[0] = std::abs(step.terms[count_ - 1]);
  estimate.physics = step.value;
  estimate.uncertainty =
      std::max(blind, *std::max_element(uncertainties_.begin(), uncertainties_.end()));
  return estimate;
}

}  // namespace rfrk::detail
