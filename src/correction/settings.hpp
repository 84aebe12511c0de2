// What the application has asked for, and what a front end cannot honour.
#pragma once

#include <optional>
#include <vector>

#include "support/real.hpp"

namespace rfrk::detail {

struct Functional {
  RFRKFunctionalFn value;
  RFRKGradientFn gradient;
  std::optional<void*> data = std::nullopt;  ///< in place of the user's data
};

/// What a front end shows the correction of a step.
enum class Source {
  own_stages,   ///< RFRKStep: it knows its table and its vectors' size at all times
  host_stages,  ///< the stage hook: ARKODE may change both without a word
  host_ends,    ///< the step hook: the state after each step, whose size may change likewise
  caller_ends   ///< RFRKCorrectStep: the same, from a caller who announces each new start
};

/// A quantity at a root that the integrator has interpolated.
struct AtRoot {
  real value;
  real held;
};

struct Settings {
  Source source = Source::own_stages;
  RFRKMethod method = RFRK_RELAXATION_FREE;
  std::vector<real> multipliers;
  bool conservative = false;
  std::vector<Functional> functionals;
  bool entropy = false;  ///< the one functional is an entropy, not an invariant
  bool safeguard = true;
  bool along_gradients = false;
  std::vector<real> targets;
  RFRKRateFn rate = nullptr;
  std::vector<AtRoot> root;  ///< of each quantity, from a root until the next step

  [[nodiscard]] bool ends_only() const {
    return source == Source::host_ends || source == Source::caller_ends;
  }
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
  const char* pinning = nullptr;
  const char* invariants = nullptr;
};

}  // namespace rfrk::detail
