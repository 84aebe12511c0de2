#include "correction/settings.hpp"

#include "method/multipliers.hpp"
#include "method/named_tables.hpp"
#include "support/error.hpp"

namespace rfrk::detail {
namespace {

void refuse_if(bool wanted, const char* what, const char* reason) {
  if (wanted && reason != nullptr) fail(ARK_ILL_INPUT, "%s is refused: %s", what, reason);
}

}  // namespace

void Settings::check() const {
  refuse_if(method == RFRK_RELAXATION, "RFRK_RELAXATION", refusals.relaxation);
  refuse_if(conservative, "pinning with RFRKSetConservative", refusals.pinning);
  refuse_if(invariants > 0, "an invariant", refusals.invariants);
  refuse_if(rate != nullptr && !ends_only(), "a rate",
            "RFRKStep and the stage hook read the problem's own change from the stages");
  const char* no_stages =
      ends_only()
          ? "a correction from step ends sees no stages; RFRKStep does, for an explicit table"
          : nullptr;
  refuse_if(method == RFRK_RELAXATION, "RFRK_RELAXATION", no_stages);
  refuse_if(method == RFRK_IDT, "RFRK_IDT", no_stages);
  refuse_if(!multipliers.empty(), "setting multipliers", no_stages);
  refuse_if(rate != nullptr && added() > 0, "a rate beside invariants",
            "an invariant has none; a rate serves the energy, or an entropy from RFRKSetEntropyFn");
  refuse_if(rate != nullptr && (conservative || !targets.empty()),
            "a rate beside pinning or targets",
            "a value cannot be held and change; remove the rate with RFRKSetRateFn(rf, NULL), or "
            "the targets with RFRKSetTargets(rf, 0, NULL)");
  refuse_if(along_gradients && lacks_gradient, "RFRK_ALONG_GRADIENTS beside a NULL gradient",
            "a move along the gradients needs a gradient of each functional");
  refuse_if(projection != nullptr && relaxation(), "a projection under RFRK_RELAXATION or RFRK_IDT",
            "those methods serve the energy alone; use RFRK_RELAXATION_FREE");
  refuse_if(along_gradients && relaxation(),
            "RFRK_ALONG_GRADIENTS under RFRK_RELAXATION or RFRK_IDT",
            "those methods move along the step; use RFRK_RELAXATION_FREE");
  refuse_if(!functionals.empty() && relaxation(),
            "an entropy or invariant under RFRK_RELAXATION or RFRK_IDT",
            "those methods serve the energy alone; use RFRK_RELAXATION_FREE");
}

void Settings::check_invariants_fit() const {
  const int wanted = added();
  const int stages = table ? static_cast<int>(table->used_stages().size()) : kMaxStages;
  if (wanted < stages || along_gradients) return;
  if (wanted >= kMaxStages) {
    fail(ARK_ILL_INPUT,
         "%d invariants are more than any slopes can reach; call "
         "RFRKSetDirections(rf, RFRK_ALONG_GRADIENTS) first",
         wanted);
  }
  const char* name = table_with_more_stages_than(wanted);
  fail(ARK_ILL_INPUT,
       "%d invariants need a table that uses more than %d stages, but this one uses %d; set %s "
       "first, or RFRKSetDirections(rf, RFRK_ALONG_GRADIENTS)",
       wanted, wanted, stages, name != nullptr ? name : "a table of your own with enough stages");
}

void Settings::check_targets() const {
  const auto count = static_cast<int>(targets.size());
  if (count == 0 || count == quantities()) return;
  fail(ARK_ILL_INPUT, "there are %d targets for %d values to hold; call RFRKSetTargets again",
       count, quantities());
}

std::vector<real> Settings::k() const {
  if (ends_only()) fail(ARK_ILL_INPUT, "a correction from step ends has no multipliers");
  if (!table) fail(ARK_ILL_INPUT, "the hook has not seen an explicit Runge-Kutta table yet");
  if (multipliers.empty()) return default_multipliers(*table);
  check_multipliers_fit(multipliers, *table);
  return multipliers;
}

void Settings::set_table(Table next) {
  table = std::move(next);
  ++tables;
}

void Settings::set_multipliers(int stages, const real* k) {
  multipliers.clear();
  if (k == nullptr) {
    if (stages == 0) return;
    fail(ARK_ILL_INPUT, "the multipliers are NULL; to restore the default, pass 0 stages too");
  }
  if (stages < 2 || stages > kMaxStages) {
    fail(ARK_ILL_INPUT, "multipliers for %d stages were given; a table has 2 to %d", stages,
         kMaxStages);
  }
  multipliers.assign(k, k + stages);
  check_multipliers(multipliers);
  if (source == Source::own_stages && table) check_multipliers_fit(multipliers, *table);
}

void Settings::set_conservative(bool enabled) {
  if (enabled != conservative) targets.clear();
  conservative = enabled;
  expects_change = !enabled;
}

void Settings::set_targets(int count, const real* values) {
  if (values == nullptr && count != 0) {
    fail(ARK_ILL_INPUT, "the targets are NULL; to go without, pass a count of 0 too");
  }
  if (count != 0 && count != quantities()) {
    fail(ARK_ILL_INPUT, "%d targets were given for %d values to hold; add the invariants first",
         count, quantities());
  }
  if (!all_finite(values, count)) fail(ARK_ILL_INPUT, "a target is not finite");
  targets.assign(values, values + count);
  if (count == 0) return;
  conservative = true;
  ++aimings;
}

void Settings::set_rate(RFRKRateFn fn) {
  rate = fn;
  if (fn != nullptr) conservative = false;
}

void Settings::set_skip_limit(int in_a_row) {
  if (in_a_row < 0) {
    fail(ARK_ILL_INPUT, "the limit on skipped steps is %d; it must not be negative", in_a_row);
  }
  skip_limit = in_a_row;
}

void Settings::set_entropy(Functional functional) {
  if (functional.value == nullptr && functional.gradient != nullptr) {
    fail(ARK_ILL_INPUT, "the entropy is NULL, but not its gradient");
  }
  if (functional.value == nullptr && !entropy) return;
  refuse_if(added() > 0, "an entropy beside invariants",
            "the two do not mix in this call; add an entropy with RFRKAddEntropy");
  entropy = functional.value != nullptr;
  functional.may_change = true;
  functionals.assign(entropy ? 1 : 0, functional);
  lacks_gradient = entropy && functional.gradient == nullptr;
  ++namings;
}

void Settings::add(Functional functional) {
  if (functional.value == nullptr) {
    fail(ARK_ILL_INPUT, "the %s is NULL", functional.may_change ? "entropy" : "invariant");
  }
  refuse_if(entropy && !functional.may_change, "an invariant beside an entropy",
            "the two do not mix unless the entropy comes from RFRKAddEntropy");
  entropy = false;
  functionals.push_back(functional);
  invariants += functional.may_change ? 0 : 1;
  lacks_gradient = lacks_gradient || functional.gradient == nullptr;
  ++namings;
}

}  // namespace rfrk::detail
