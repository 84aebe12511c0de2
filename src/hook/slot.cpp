#include "hook/slot.hpp"

#include <array>
#include <atomic>
#include <mutex>
#include <utility>

#include "hook/hook.hpp"

namespace rfrk::detail {
namespace {

std::array<std::atomic<Hook*>, RFRK_MAX_HOOKS> tenants{};
std::mutex renting;
int next_slot = 0;

int fail_freed() {
  FailureLog log;
  return guarded(log, "the RFRK hook", []() -> int {
    fail(RFRK_HOOK_DISPLACED, "the integrator was used after RFRKFree; free the hook last");
  });
}

[[gnu::noinline]] int dispatch_rhs(real t, N_Vector y, N_Vector slope, void* user_data, int index) {
  Hook* hook = tenants[index].load(std::memory_order_acquire);
  return hook != nullptr ? hook->on_rhs(t, y, slope, user_data) : fail_freed();
}

[[gnu::noinline]] int dispatch_step(real t, N_Vector y, void* user_data, int index) {
  Hook* hook = tenants[index].load(std::memory_order_acquire);
  return hook != nullptr ? hook->on_result(t, y, user_data) : fail_freed();
}

[[gnu::noinline]] int dispatch_acceptance(real t, N_Vector y, void* user_data, int index) {
  Hook* hook = tenants[index].load(std::memory_order_acquire);
  return hook != nullptr ? hook->on_acceptance(t, y, user_data) : fail_freed();
}

template <int Index>
struct Trampolines {
  static int rhs(real t, N_Vector y, N_Vector slope, void* user_data) {
    return dispatch_rhs(t, y, slope, user_data, Index);
  }
  static int step(real t, N_Vector y, void* user_data) {
    return dispatch_step(t, y, user_data, Index);
  }
  static int acceptance(real t, N_Vector y, long /*step*/, void* user_data) {
    return dispatch_acceptance(t, y, user_data, Index);
  }
};

struct Functions {
  ARKRhsFn rhs;
  ARKPostProcessFn step;
  AcceptanceFn acceptance;
};

template <int... Index>
constexpr std::array<Functions, sizeof...(Index)> list(
    std::integer_sequence<int, Index...> /*all*/) {
  return {Functions{Trampolines<Index>::rhs, Trampolines<Index>::step,
                    Trampolines<Index>::acceptance}...};
}

constexpr auto kFunctions = list(std::make_integer_sequence<int, RFRK_MAX_HOOKS>());

}  // namespace

Slot::Slot(Hook& hook) {
  // Slots go round, so that a freed one stays empty for as long as possible.
  const std::lock_guard<std::mutex> lock(renting);
  for (int tried = 0; tried < RFRK_MAX_HOOKS && index_ < 0; ++tried) {
    const int index = std::exchange(next_slot, (next_slot + 1) % RFRK_MAX_HOOKS);
    if (tenants[index].load() == nullptr) index_ = index;
  }
  if (index_ < 0) {
    fail(RFRK_TOO_MANY_HOOKS,
         "%d hooks are alive, which is the limit; free some with RFRKFree, or use RFRKStep, which "
         "has none",
         RFRK_MAX_HOOKS);
  }
  tenants[index_].store(&hook);
}

Slot::~Slot() { tenants[index_].store(nullptr); }

ARKRhsFn Slot::rhs() const { return kFunctions[index_].rhs; }

ARKPostProcessFn Slot::step_fn() const { return kFunctions[index_].step; }

AcceptanceFn Slot::acceptance_fn() const { return kFunctions[index_].acceptance; }

}  // namespace rfrk::detail
