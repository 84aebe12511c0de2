// The books of each quantity: what it is, what it should be, and who has changed it.
#pragma once

#include <vector>

#include "correction/settings.hpp"
#include "correction/step_report.hpp"

namespace rfrk::detail {

/// A vector that is usually empty. Every step copies it, and then needs no call for that.
template <class Entry>
struct Spare : std::vector<Entry> {
  Spare() = default;
  Spare(const Spare&) = default;
  Spare& operator=(const Spare& other) {
    if (!this->empty() || !other.empty()) std::vector<Entry>::operator=(other);
    return *this;
  }
};

/// As RFRKGetBudget has it.
struct Budget {
  real start = 0;
  real physics = 0;
  real defect = 0;
  real removed = 0;
};

struct Account {
  real value = 0;    ///< at the end of the last step that measured it
  real carried = 0;  ///< what the integrator has added, and no step has taken back yet
  real held = 0;     ///< the target, or else the value at the last start plus the physics since
  real drift = 0;    ///< the last step's Balance::tangent for each unit of time
  real chord = 0;    ///< the recent largest of Chord::square, likewise squared
  real doubt = 0;    ///< what the state's error can add to a pinned quantity's physics in a step
  std::optional<real> at_root;  ///< the value at a root in the last step
  Budget budget;
};

class Ledger {
 public:
  /// Empties the books.
  void clear(int quantities);

  [[nodiscard]] int size() const { return 1 + static_cast<int>(others_.size()); }
  [[nodiscard]] const Account& operator[](int i) const { return i == 0 ? first_ : others_[i - 1]; }
  Account& operator[](int i) { return i == 0 ? first_ : others_[i - 1]; }

  [[nodiscard]] bool started() const { return started_; }
  [[nodiscard]] bool has_budget() const { return has_budget_; }
  void restart() { started_ = false; }

  void forget_roots() {
    for (int i = 0; i < size(); ++i) (*this)[i].at_root.reset();
  }

  /// Whether the held values are other than the start's, which may be far from them.
  [[nodiscard]] bool targeted() const { return targeted_; }

  /// Opens the books on a state with these values.
  void start(const real* values, const Settings& settings);

  /// Sets the target of a balance that has its physics. `anchored`: it is the held value, so that
  /// round-off does not pile up.
  void aim(int i, Balance& balance, bool anchored) const;

  /// Enters a step. The physics is what remains of the change, so the budget always adds up.
  void close(int i, const Balance& balance, bool anchored) {
    Account& account = (*this)[i];
    const real removed = balance.excess - balance.left;
    account.budget.physics += (balance.result - account.value) - (balance.defect - removed);
    account.budget.defect += balance.defect;
    account.budget.removed += removed;
    account.value = balance.result;
    account.at_root.reset();
    account.carried = balance.carries ? balance.left : 0;
    if (!anchored) account.held = account.value - account.carried;
  }

 private:
  bool started_ = false;
  bool has_budget_ = false;
  bool targeted_ = false;
  Account first_;
  Spare<Account> others_;
};

}  // namespace rfrk::detail
