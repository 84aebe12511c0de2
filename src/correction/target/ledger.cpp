#include "correction/target/ledger.hpp"

namespace rfrk::detail {

void Ledger::clear(int quantities) {
  started_ = has_budget_ = false;
  first_ = Account();
  others_.assign(quantities - 1, Account());
}

void Ledger::start(const real* values, const Settings& settings) {
  targeted_ = !settings.targets.empty();
  for (int i = 0; i < size(); ++i) {
    Account& account = (*this)[i];
    // If an event has left the value alone, the interpolant's error is all that sets it apart.
    const real root = account.at_root.value_or(account.held);
    if (!settings.targets.empty()) {
      account.held = settings.targets[i];
    } else if (2 * std::abs(values[i] - root) < std::abs(root - account.held)) {
      targeted_ = true;
    } else {
      account.held = values[i];
    }
    account.value = values[i];
    account.carried = values[i] - account.held;
    if (!has_budget_) account.budget.start = values[i];
  }
  started_ = has_budget_ = true;
}

void Ledger::aim(int i, Balance& balance, bool anchored) const {
  const Account& account = (*this)[i];
  balance.defect = (balance.value - account.value) - balance.physics;
  balance.waived.reset();
  balance.anchor = anchored ? account.held : account.value;
  balance.allowance = anchored ? 0 : balance.physics - account.carried;
  balance.excess = balance.excess_of(balance.value);
}

}  // namespace rfrk::detail
