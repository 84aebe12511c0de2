// What the application has asked for, and what a front end cannot honour.
#pragma once

#include <vector>

#include "support/real.hpp"

namespace rfrk::detail {

struct Functional {
  RFRKFunctionalFn value;
  RFRKGradientFn gradient;
};

struct Settings {
  RFRKMethod method = RFRK_RELAXATION_FREE;
  std::vector<real> multipliers;
  bool conservative = false;
  std::vector<Functional> functionals;
  bool entropy = false;  ///< the one functional is an entropy, not an invariant

  [[nodiscard]] bool relaxation() const { return method == RFRK_RELAXATION || method == RFRK_IDT; }
  [[nodiscard]] int invariants() const {
    return entropy ? 0 : static_cast<int>(functionals.size());
  }
  [[nodiscard]] int quantities() const { return invariants() > 0 ? invariants() : 1; }

  /// Whether the physics is known to be zero.
  [[nodiscard]] bool held() const { return conservative || invariants() > 0; }
};

/// Why a front end cannot honour a setting; null where it can.
struct Refusals {
  const char* relaxation = nullptr;
  const char* idt = nullptr;
  const char* pinning = nullptr;
  const char* unpinning = nullptr;
  const char* multipliers = nullptr;
  const char* entropy = nullptr;
  const char* invariants = nullptr;
};

}  // namespace rfrk::detail
