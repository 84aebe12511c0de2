// The correction's settings, and which of them go together.
#include "correction/correction.hpp"
#include "method/multipliers.hpp"
#include "method/named_tables.hpp"

namespace rfrk::detail {
namespace {

void refuse_if(bool wanted, const char* what, const char* reason) {
  if (wanted && reason != nullptr) fail(ARK_ILL_INPUT, "%s is refused: %s", what, reason);
}

void check_source(const Settings& settings) {
  const bool has_rate = settings.rate != nullptr;
  if (!settings.ends_only()) {
    return refuse_if(has_rate, "a rate",
                     "RFRKStep and the stage hook read the problem's own change from the stages");
  }
  constexpr const char* kNoStages =
      "a correction from step ends sees no stages; RFRKStep does, for an explicit table";
  refuse_if(settings.method == RFRK_RELAXATION, "RFRK_RELAXATION", kNoStages);
  refuse_if(settings.method == RFRK_IDT, "RFRK_IDT", kNoStages);
  refuse_if(!settings.multipliers.empty(), "setting multipliers", kNoStages);
  refuse_if(has_rate && settings.invariants() > 0, "a rate beside invariants",
            "an invariant has none; a rate serves the energy, or an entropy from RFRKSetEntropyFn");
  refuse_if(has_rate && (settings.conservative || !settings.targets.empty()),
            "a rate beside pinning or targets",
            "a value cannot be held and change; remove the rate with RFRKSetRateFn(rf, NULL), or "
            "the targets with RFRKSetTargets(rf, 0, NULL)");
  refuse_if(!has_rate && !settings.conservative, "switching pinning off",
            "a correction from step ends cannot see how the problem changes the quantity; tell it "
            "with RFRKSetRateFn");
}

}  // namespace

void Correction::check(const Settings& settings, const Refusals& refusals) const {
  refuse_if(settings.method == RFRK_RELAXATION, "RFRK_RELAXATION", refusals.relaxation);
  refuse_if(settings.conservative, "pinning with RFRKSetConservative", refusals.pinning);
  refuse_if(settings.invariants() > 0, "an invariant", refusals.invariants);
  check_source(settings);
  refuse_if(settings.along_gradients && settings.relaxation(),
            "RFRK_ALONG_GRADIENTS under RFRK_RELAXATION or RFRK_IDT",
            "those methods move along the step; use RFRK_RELAXATION_FREE");
  if (settings.functionals.empty()) return;
  refuse_if(settings.relaxation(), "an entropy or invariant under RFRK_RELAXATION or RFRK_IDT",
            "those methods serve the energy alone; use RFRK_RELAXATION_FREE");
  refuse_if(space_.bound() && space_.traits().dot == nullptr && space_.traits().shape.global < 0,
            "an entropy or invariant", "its gradient needs N_VDotProd, which the vector lacks");
}

void Correction::check_invariants_fit(const Settings& settings) const {
  const int wanted = settings.invariants();
  const int stages = table_ ? static_cast<int>(table_->used_stages().size()) : kMaxStages;
  if (wanted < stages || settings.along_gradients) return;
  if (wanted >= kMaxStages) {
    fail(ARK_ILL_INPUT,
         "%d invariants are more than any slopes can reach; call "
         "RFRKSetDirections(RFRK_ALONG_GRADIENTS) first",
         wanted);
  }
  const char* name = table_with_more_stages_than(wanted);
  fail(ARK_ILL_INPUT,
       "%d invariants need a table that uses more than %d stages, but this one uses %d; set %s "
       "first, or RFRKSetDirections(RFRK_ALONG_GRADIENTS)",
       wanted, wanted, stages, name != nullptr ? name : "a table of your own with enough stages");
}

void Correction::check_targets() const {
  const auto count = static_cast<int>(settings_.targets.size());
  if (count == 0 || count == quantities()) return;
  fail(ARK_ILL_INPUT, "there are %d targets for %d values to hold; call RFRKSetTargets again",
       count, quantities());
}

void Correction::invalidate() {
  if (ends_) ends_->invalidate();
  outputs_.reset();
  functionals_.reset();
  energy_.reset();
  scheme_.reset();
}

void Correction::adopt(Settings settings) {
  check(settings, refusals_);
  settings_ = std::move(settings);
  settings_.root.clear();
  space_.set_metric_in_use(!has_functionals());
  invalidate();
}

/// For settings that name another quantity than the targets were given for.
void Correction::adopt_without_targets(Settings settings) {
  const bool had_targets = !settings.targets.empty();
  settings.targets.clear();
  adopt(std::move(settings));
  if (!had_targets || !space_.traits().root) return;
  log_.warn(
      "the targets were given for another quantity, and are dropped; call RFRKSetTargets after "
      "RFRKSetEntropyFn or RFRKAddInvariant");
}

/// The targets stay, since weights are set again after every resize, and may follow their targets.
void Correction::follow_product(bool had_metric) {
  if (has_functionals()) return;
  restart();
  if (settings_.targets.empty() || had_metric == space_.has_metric() || !space_.traits().root)
    return;
  log_.warn(
      "the target was given before this inner product, and now counts in it; call RFRKSetTargets "
      "after setting the product");
}

void Correction::set_refusals(const Refusals& refusals) {
  check(settings_, refusals);
  refusals_ = refusals;
}

void Correction::set_table(Table table) {
  table_ = std::move(table);
  invalidate();
}

void Correction::set_method(RFRKMethod method) {
  Settings next = settings_;
  next.method = method;
  const bool was_off = settings_.method == RFRK_NONE;
  adopt(std::move(next));
  if (was_off) restart();
}

void Correction::set_multipliers(int stages, const real* k) {
  Settings next = settings_;
  next.multipliers.clear();
  if (k == nullptr && stages != 0) {
    fail(ARK_ILL_INPUT, "the multipliers are NULL; to restore the default, pass 0 stages too");
  }
  if (k != nullptr) {
    if (stages < 2 || stages > kMaxStages) {
      fail(ARK_ILL_INPUT, "multipliers for %d stages were given; a table has 2 to %d", stages,
           kMaxStages);
    }
    next.multipliers.assign(k, k + stages);
    check_multipliers(next.multipliers);
    if (own_vectors() && table_) check_multipliers_fit(next.multipliers, *table_);
  }
  adopt(std::move(next));
}

void Correction::set_dot_product(RFRKDotProdFn dot, void* data) {
  const bool had_metric = space_.has_metric();
  space_.set_callback(dot, data);
  follow_product(had_metric);
}

void Correction::set_weights(N_Vector weights) {
  if (weights != nullptr && own_vectors()) {
    check_vector(weights, "the weight vector");
    if (!space_.fits_everywhere(weights, weights)) {
      fail(ARK_ILL_INPUT, "the weights have another length or type than the state");
    }
  }
  const bool had_metric = space_.has_metric();
  space_.set_weights(weights);
  follow_product(had_metric);
}

void Correction::set_local_dot_product(RFRKDotProdFn local, RFRKSumFn sum, void* data) {
  const bool had_metric = space_.has_metric();
  space_.set_local_callback(local, sum, data);
  follow_product(had_metric);
}

void Correction::set_conservative(bool enabled) {
  if (enabled == settings_.conservative) return;
  Settings next = settings_;
  next.conservative = enabled;
  next.targets.clear();
  const bool had_targets = !settings_.targets.empty();
  adopt(std::move(next));
  if (settings_.invariants() == 0 || had_targets) restart();
}

void Correction::set_safeguard(bool enabled) { settings_.safeguard = enabled; }

void Correction::set_directions(bool along_gradients) {
  Settings next = settings_;
  next.along_gradients = along_gradients;
  if (own_vectors() || next.invariants() >= kMaxStages) check_invariants_fit(next);
  adopt(std::move(next));
}

void Correction::set_targets(int count, const real* values) {
  if (values == nullptr && count != 0) {
    fail(ARK_ILL_INPUT, "the targets are NULL; to go without, pass a count of 0 too");
  }
  if (values != nullptr && count != 0 && count != quantities()) {
    fail(ARK_ILL_INPUT, "%d targets were given for %d values to hold; add the invariants first",
         count, quantities());
  }
  if (!all_finite(values, count)) fail(ARK_ILL_INPUT, "a target is not finite");
  if (count == 0 && settings_.targets.empty()) return;
  Settings next = settings_;
  next.targets.assign(values, values + count);
  next.conservative = true;
  check(next, refusals_);
  // New values alone change nothing that is prepared, so an event may set them at no cost.
  if (settings_.conservative) {
    settings_.targets = next.targets;
  } else {
    adopt(std::move(next));
  }
  restart();
}

void Correction::set_rate(RFRKRateFn rate) {
  if (rate == nullptr && settings_.rate == nullptr) return;
  Settings next = settings_;
  next.rate = rate;
  next.conservative = rate == nullptr;
  adopt(std::move(next));
  restart();
}

void Correction::set_max_skipped(int in_a_row) {
  if (in_a_row < 0) {
    fail(ARK_ILL_INPUT, "the limit on skipped steps is %d; it must not be negative", in_a_row);
  }
  tally_.set_limit(in_a_row);
}

void Correction::set_entropy(Functional entropy) {
  if ((entropy.value == nullptr) != (entropy.gradient == nullptr)) {
    fail(ARK_ILL_INPUT, "one of the entropy and its gradient is NULL; give both, or neither");
  }
  if (entropy.value == nullptr && !settings_.entropy) return;
  refuse_if(settings_.invariants() > 0, "an entropy beside invariants",
            "the two do not mix; add a conserved entropy with RFRKAddInvariant");
  Settings next = settings_;
  next.entropy = entropy.value != nullptr;
  next.functionals.assign(next.entropy ? 1 : 0, entropy);
  adopt_without_targets(std::move(next));
  restart();
}

void Correction::add_invariant(Functional invariant) {
  if (invariant.value == nullptr || invariant.gradient == nullptr) {
    fail(ARK_ILL_INPUT, "the invariant or its gradient is NULL");
  }
  refuse_if(settings_.entropy, "an invariant beside an entropy",
            "the two do not mix; add a conserved entropy with RFRKAddInvariant too");
  Settings next = settings_;
  next.functionals.push_back(invariant);
  if (own_vectors() || next.invariants() >= kMaxStages) check_invariants_fit(next);
  // Beside earlier invariants, their targets are too few, and the next step says so.
  if (settings_.invariants() > 0) {
    adopt(std::move(next));
  } else {
    adopt_without_targets(std::move(next));
  }
  restart();
}

}  // namespace rfrk::detail
