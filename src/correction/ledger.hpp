// The first question of a correction: what should each quantity be after this step?
#pragma once

#include <vector>

#include "correction/settings.hpp"

namespace rfrk::detail {

/// The books of one quantity: the energy, an entropy or an invariant.
struct Account {
  real value = 0;    ///< at the end of the last step that measured it
  real carried = 0;  ///< what the integrator has added, and no step has taken back yet
  real held = 0;     ///< the target, or else the value at the last start
};

/// What a move of the energy should take back beside the step's own defect.
struct Debt {
  real owed = 0;         ///< a move that cannot is no move
  real optional = 0;     ///< so near round-off that it is worth a gentle move only
  real kept = 0;         ///< what stays carried if `optional` is not taken back
  bool leaking = false;  ///< a problem that was declared conservative is not
};

class Ledger {
 public:
  void resize(int quantities) { others_.resize(quantities - 1); }
  [[nodiscard]] const Account& operator[](int i) const { return i == 0 ? first_ : others_[i - 1]; }

  [[nodiscard]] bool started() const { return started_; }
  void restart() { started_ = false; }

  /// Whether the application has named the values to hold, which a start may be far from.
  [[nodiscard]] bool targeted() const { return targeted_; }

  /// Opens the books on a state with these values.
  void start(const real* values, const Settings& settings);

  /// By how much `value` is too high after a step in which the problem added `physics`.
  [[nodiscard]] real excess(int i, real value, real physics) const {
    const Account& account = (*this)[i];
    return held_ ? value - account.held : (value - account.value) - physics + account.carried;
  }

  /// For a step whose defect is known without measuring its end. `value` is that of its start.
  [[nodiscard]] Debt debt(real value, real physics, real defect, real noise) const;

  /// Ends a step.
  void close(int i, real value, real carried) {
    account(i).value = value;
    account(i).carried = carried;
  }

 private:
  /// Every step copies the ledger twice, and the energy's needs no call for that.
  struct Others : std::vector<Account> {
    Others() = default;
    Others(const Others&) = default;
    Others& operator=(const Others& other) {
      if (!empty() || !other.empty()) vector::operator=(other);
      return *this;
    }
  };

  Account& account(int i) { return i == 0 ? first_ : others_[i - 1]; }

  bool started_ = false;
  bool held_ = false;
  bool targeted_ = false;
  Account first_;
  Others others_;
};

inline real round_off_of(real energy) { return kEps * std::abs(energy) + kTiny; }

/// The change in a quantity with this round-off that only a replaced state explains.
inline real jump_level(real noise) { return far_beyond_round_off() / kEps * noise; }

inline Debt Ledger::debt(real value, real physics, real defect, real noise) const {
  const Account& account = first_;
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
