#include "correction/ledger.hpp"

namespace rfrk::detail {

void Ledger::start(const real* values, const Settings& settings) {
  started_ = true;
  held_ = settings.held();
  targeted_ = !settings.targets.empty();
  for (std::size_t i = 0; i < accounts_.size(); ++i) {
    const real held = targeted_ ? settings.targets[i] : values[i];
    accounts_[i] = {values[i], values[i] - held, held};
  }
}

Debt Ledger::debt(real value, real physics, real defect, real noise) const {
  const Account& account = accounts_[0];
  Debt debt;
  debt.owed = account.carried;
  if (held_) {
    const real residue = value - account.held - account.carried;
    debt.leaking = std::abs(residue) > jump_level(noise) && std::abs(physics) > 4 * noise;
    if (debt.leaking) {
      debt.owed += residue;
      return debt;
    }
    if (std::abs(residue) > 4 * noise) debt.optional = residue;
  }
  const bool off_target = targeted_ && std::abs(debt.owed) > jump_level(noise);
  if ((std::abs(defect) <= noise && !off_target) || std::abs(debt.owed) <= 8 * noise) {
    debt.optional += debt.owed;
    debt.kept = debt.owed;
    debt.owed = 0;
  }
  return debt;
}

}  // namespace rfrk::detail
