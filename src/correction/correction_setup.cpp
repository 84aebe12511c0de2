// What a change of the settings, or a new start, does to the correction.
#include "correction/correction.hpp"

namespace rfrk::detail {

Correction::Correction(N_Vector like, Source source)
    : space_(like, source == Source::own_stages    ? Space::Surprises::none
                   : source == Source::caller_ends ? Space::Surprises::misfits
                                                   : Space::Surprises::resizes) {
  settings_.source = source;
  if (settings_.ends_only()) ends_ = std::make_unique<StepEnds>(space_, linear_, settings_, work_);
  clear_books();
}

void Correction::adopt(Settings next) {
  const Settings& now = settings_;
  const bool renamed = next.namings != now.namings;
  // Beside earlier invariants, their targets are too few, and the next step says so.
  const bool drops = renamed && now.added() == 0 && !next.targets.empty();
  if (drops) next.targets.clear();
  next.check();
  if (!next.functionals.empty() && space_.bound() && space_.traits().dot == nullptr &&
      space_.traits().shape.global < 0) {
    fail(ARK_ILL_INPUT,
         "an entropy or invariant is refused: its gradient needs N_VDotProd, which the vector "
         "lacks");
  }
  if (next.differences() && space_.bound() && !space_.traits().folds) {
    fail(ARK_ILL_INPUT,
         "a functional without a gradient, or with a projection, needs the vector operations "
         "N_VAbs, N_VAddConst and N_VMaxNorm");
  }
  const bool redirected = next.along_gradients != now.along_gradients;
  if ((renamed || redirected) && (owns_vectors() || next.added() >= kMaxStages)) {
    next.check_invariants_fit();
  }
  // Invariants are pinned anyway.
  const bool repinned = next.pinned() != now.pinned();
  const bool reprojected = next.projection != now.projection;
  const bool restarts = renamed || reprojected || repinned || next.aimings != now.aimings ||
                        next.targets != now.targets || next.rate != now.rate ||
                        (!now.corrects() && next.method != now.method);
  const bool reshapes = renamed || reprojected || redirected || next.tables != now.tables ||
                        next.multipliers != now.multipliers || next.method != now.method ||
                        next.targets.size() != now.targets.size();
  const bool remeasures = repinned || next.rate != now.rate || next.method != now.method;
  settings_ = std::move(next);
  if (renamed) {
    space_.set_metric_in_use(!has_functionals());
    clear_books();
  }
  if (reshapes) invalidate();
  if (restarts) restart();
  if (remeasures) measure_anew();
  for (State& state : states_) {
    if (redirected) state.course.loan = Loan();
    if (restarts) state.ledger.forget_roots();
    if (repinned) state.leaks = 0;
  }
  if (renamed && settings_.invariants == kManyInvariants + 1 && space_.traits().root) {
    log_.warn(
        "the cost of a step grows with the cube of the number of invariants, which is now over "
        "100; if each constrains only a few entries, RFRKSetProjectionFn holds any number");
  }
  if (drops && space_.traits().root) {
    log_.warn(
        "the targets were given for another quantity, and are dropped; call RFRKSetTargets after "
        "RFRKSetEntropyFn or RFRKAddInvariant");
  }
}

void Correction::invalidate() {
  if (ends_) ends_->invalidate();
  outputs_.reset();
  functionals_.reset();
  entropy_ = nullptr;
  energy_.reset();
  scheme_.reset();
}

void Correction::clear_books() {
  report_.balances.assign(settings_.quantities(), Balance());
  for (State& state : states_) {
    state.ledger.clear(settings_.quantities());
    state.rates.assign(ends_ ? settings_.quantities() : 0, RateRecord());
    state.start_anew();
    state.leaks = 0;
    state.statistics.unmeasured = false;
  }
}

/// The targets stay, since weights are set again after every resize, and may follow their targets.
void Correction::follow_product(bool had_metric) {
  if (has_functionals()) return;
  restart();
  for (State& state : states_) {
    state.ledger.forget_roots();
    state.start_anew();
  }
  if (settings_.targets.empty() || had_metric == space_.has_metric()) return;
  if (!space_.traits().root) return;
  log_.warn(
      "the target was given before this inner product, and now counts in it; call RFRKSetTargets "
      "after setting the product");
}

void Correction::set_dot_product(RFRKDotProdFn dot, void* data) {
  const bool had_metric = space_.has_metric();
  space_.set_callback(dot, data);
  follow_product(had_metric);
}

void Correction::set_local_dot_product(RFRKDotProdFn local, RFRKSumFn sum, void* data) {
  const bool had_metric = space_.has_metric();
  space_.set_local_callback(local, sum, data);
  follow_product(had_metric);
}

void Correction::set_weights(N_Vector weights) {
  if (weights != nullptr && owns_vectors()) {
    check_vector(weights, "the weight vector");
    if (!space_.fits_everywhere(weights, weights)) {
      fail(ARK_ILL_INPUT, "the weights have another length or type than the state");
    }
  }
  const bool had_metric = space_.has_metric();
  space_.set_weights(weights);
  follow_product(had_metric);
}

/// From step ends, the states themselves show whether the course is a new one.
void Correction::restart() {
  for (State& state : states_) {
    state.ledger.restart();
    state.unbooked = false;
    if (!ends_) state.start_anew();
  }
  monitor_.restart();
}

void Correction::measure_anew() {
  for (State& state : states_) {
    state.forget_rates();
    state.course.age = state.course.unexplained = 0;
    state.course.unfollowable = false;
  }
}

void Correction::clear_statistics() {
  space_.clear_reductions();
  for (State& state : states_) {
    state.statistics = Statistics();
    state.runs = Runs();
    state.ledger.clear(settings_.quantities());
    state.leaks = 0;
  }
  if (functionals_) functionals_->forget();
  work_ = FunctionalWork();
  monitor_.clear();
}

void Correction::start_at(real t, N_Vector y) {
  ends_->start_at(t, y, *kept_);
  kept_->last_step = 0;
}

const Scheme& Correction::prepare(N_Vector like) {
  if (!scheme_) {
    std::vector<real> k = settings_.k();
    const Table& table = *settings_.table;  // NOLINT(bugprone-unchecked-optional-access): k() did
    settings_.check_invariants_fit();
    settings_.check_targets();
    for (int j = 0; j < table.stages() && settings_.relaxation(); ++j) k[j] = table.b(j);
    scheme_ = std::make_unique<Scheme>(table, k);
    energy_ = std::make_unique<StageEnergy>(space_, linear_, *scheme_, settings_);
    if (settings_.entropy && settings_.has_weights() && !settings_.along_gradients &&
        settings_.method == RFRK_RELAXATION_FREE) {
      auto entropy = std::make_unique<StageEntropy>(space_, linear_, *scheme_, settings_, work_);
      entropy_ = entropy.get();
      functionals_ = std::move(entropy);
    } else if (has_functionals() && settings_.method != RFRK_NONE) {
      functionals_ =
          std::make_unique<StageFunctionals>(space_, linear_, *scheme_, settings_, work_);
    }
  }
  if (functionals_) functionals_->prepare(like);
  if (!functionals_ || !settings_.corrects()) space_.prepare_sums(like, *scheme_, owns_vectors());
  return *scheme_;
}

}  // namespace rfrk::detail
