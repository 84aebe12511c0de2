#include "correction/ledger.hpp"

namespace rfrk::detail {

void Ledger::start(const real* values, const Settings& settings) {
  started_ = true;
  held_ = settings.held();
  targeted_ = !settings.targets.empty();
  for (int i = 0; i <= static_cast<int>(others_.size()); ++i) {
    const real held = targeted_ ? settings.targets[i] : values[i];
    account(i) = {values[i], values[i] - held, held};
  }
}

}  // namespace rfrk::detail
