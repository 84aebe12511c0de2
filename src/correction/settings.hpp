// What the application has asked for, and which of it goes together.
#pragma once

#include <optional>
#include <vector>

#include "method/table.hpp"

namespace rfrk::detail {

struct Functional {
  RFRKFunctionalFn value;
  RFRKGradientFn gradient;
  std::optional<void*> data = std::nullopt;  ///< in place of the user's data
  bool may_change = false;                   ///< it is an entropy
};

/// What a front end shows the correction of a step.
enum class Source {
  own_stages,   ///< RFRKStep: it knows its table and its vectors' size at all times
  host_stages,  ///< the stage hook: ARKODE may change both without a word
  host_ends,    ///< the step hook: the state after each step, whose size may change likewise
  caller_ends   ///< RFRKCorrectStep: the same, from a caller who announces each new start
};

/// Why a front end cannot honour a setting; null where it can.
struct Refusals {
  const char* relaxation = nullptr;
  const char* pinning = nullptr;
  const char* invariants = nullptr;
};

/// The setters check their own arguments, and check() the whole.
struct Settings {
  Source source = Source::own_stages;
  Refusals refusals;
  std::optional<Table> table;
  RFRKMethod method = RFRK_RELAXATION_FREE;
  std::vector<real> multipliers;
  std::vector<Functional> functionals;
  bool entropy = false;  ///< the one functional is RFRKSetEntropyFn's
  int invariants = 0;    ///< among the functionals
  bool lacks_gradient = false;
  bool conservative = false;
  bool expects_change = false;  ///< the application has said that the problem is not
  bool safeguard = true;
  bool along_gradients = false;
  std::vector<real> targets;
  RFRKRateFn rate = nullptr;
  RFRKProjectionFn projection = nullptr;
  std::optional<int> skip_limit;

  /// Counts of the calls that have named a quantity, given targets and set a table.
  long namings = 0;
  long aimings = 0;
  long tables = 0;

  void set_table(Table next);
  void set_multipliers(int stages, const real* k);
  void set_conservative(bool enabled);
  void set_targets(int count, const real* values);
  void set_rate(RFRKRateFn fn);
  void set_skip_limit(int in_a_row);
  void set_entropy(Functional functional);
  void add(Functional functional);

  void check() const;

  /// These two can be put right until the next step.
  void check_invariants_fit() const;
  void check_targets() const;

  /// The multipliers in use.
  [[nodiscard]] std::vector<real> k() const;

  [[nodiscard]] bool ends_only() const {
    return source == Source::host_ends || source == Source::caller_ends;
  }
  [[nodiscard]] bool relaxation() const { return method == RFRK_RELAXATION || method == RFRK_IDT; }
  [[nodiscard]] bool corrects() const { return method != RFRK_NONE && method != RFRK_OBSERVE; }
  [[nodiscard]] bool guards() const { return safeguard && method == RFRK_RELAXATION_FREE; }
  [[nodiscard]] bool projects() const { return projection != nullptr && corrects(); }

  /// Whether no quantity is measured: a projection alone takes the energy's place.
  [[nodiscard]] bool ignores() const {
    return method == RFRK_NONE || (projects() && functionals.empty());
  }

  /// The number of invariants, and of the entropies that mix with them.
  [[nodiscard]] int added() const { return entropy ? 0 : static_cast<int>(functionals.size()); }
  [[nodiscard]] int quantities() const { return added() > 0 ? added() : 1; }
  [[nodiscard]] const char* kind(int i = 0) const {
    return functionals.empty() ? "energy" : functionals[i].may_change ? "entropy" : "invariant";
  }

  /// Whether the application has declared the physics of a quantity to be zero, or of all.
  [[nodiscard]] bool pinned(int i) const {
    return conservative || (!functionals.empty() && !functionals[i].may_change);
  }
  [[nodiscard]] bool pinned() const {
    return conservative || (invariants > 0 && invariants == added());
  }
  [[nodiscard]] bool pins_any() const { return conservative || invariants > 0; }

  /// Whether derivatives are taken from the values: those of a projected state have no gradient.
  [[nodiscard]] bool differences() const {
    return lacks_gradient || (projects() && !functionals.empty());
  }

  /// Whether a step from stages has the paper's move.
  [[nodiscard]] bool has_weights() const { return !ends_only() && added() == 0 && !differences(); }
};

}  // namespace rfrk::detail
