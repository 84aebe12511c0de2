#include "correction/ledger.hpp"

namespace rfrk::detail {

void Ledger::start(const real* values, const Settings& settings) {
  started_ = true;
  held_ = settings.held();
  targeted_ = !settings.targets.empty();
  for (int i = 0; i <= static_cast<int>(others_.size()); ++i) {
    real held = settings.targets.empty() ? values[i] : settings.targets[i];
    if (settings.targets.empty() && !settings.root.empty()) {
      // If the event has left the value alone, the interpolant's error is all that sets it apart.
      const AtRoot& root = settings.root[i];
      if (2 * std::abs(values[i] - root.value) < std::abs(root.value - root.held)) {
        held = root.held;
        targeted_ = true;
      }
    }
    account(i) = {values[i], values[i] - held, held};
  }
}

}  // namespace rfrk::detail
