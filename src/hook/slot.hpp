// ARKODE gives its callbacks nothing but the application's user_data, which must stay the
// application's. So each hook rents a set of functions that know it by their own address.
#pragma once

#include "arkode/module.hpp"

namespace rfrk::detail {

class Hook;

class Slot {
 public:
  /// Fails if all RFRK_MAX_HOOKS slots are taken.
  explicit Slot(Hook& hook);
  ~Slot();
  Slot(const Slot&) = delete;
  Slot& operator=(const Slot&) = delete;

  [[nodiscard]] ARKRhsFn rhs() const;
  [[nodiscard]] ARKPostProcessFn step_fn() const;
  [[nodiscard]] AcceptanceFn acceptance_fn() const;

 private:
  int index_ = -1;
};

}  // namespace rfrk::detail
