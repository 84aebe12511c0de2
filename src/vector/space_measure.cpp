// The global products of a step, which follow a resize that nobody announced.
#include <algorithm>
#include <cstring>

#include "support/error.hpp"
#include "vector/space.hpp"

namespace rfrk::detail {
namespace {

/// Backend::stand_in() for the life of this object.
class StandIn {
 public:
  StandIn(Backend& backend, N_Vector v) : backend_(backend) { backend_.stand_in(v); }
  ~StandIn() { backend_.stand_in(nullptr); }
  StandIn(const StandIn&) = delete;
  StandIn& operator=(const StandIn&) = delete;

 private:
  Backend& backend_;
};

/// A step uses some products only now and then, and must not pass on the strength of the others.
void spoil_unless_finite(real* products, int count) {
  if (!all_finite(products, count)) std::fill_n(products, count, kNan);
}

/// The portable <d1, d2> is a difference, whose rounding may break Cauchy-Schwarz.
void bound_mixed(real* gram) {
  const real bound = std::sqrt(gram[packed(0, 0)]) * std::sqrt(gram[packed(1, 1)]);
  real& mixed = gram[packed(1, 0)];
  if (std::abs(mixed) > bound) mixed = std::copysign(bound, mixed);
}

}  // namespace

void Space::settle(N_Vector like, Alarms& alarms) {
  alarms.set(Alarm::reshaped, was_resized(like));
  reduce(like, nullptr, 0, alarms);
  if (alarms.has(Alarm::reshaped)) bind(like);
  alarms.set(Alarm::reshaped, false);
  prepare(like);
}

void Space::require_fitting_weights() const {
  if (weights_fit_) return;
  fail(ARK_ILL_INPUT,
       "the weights have another length than the state; after a resize, call RFRKSetWeights again");
}

/// Completes the `count` products that `measure` takes, unless some rank finds `state` resized.
/// A resize may leave some ranks' lengths as they were, and those must not wait for the others.
template <class Measure>
bool Space::measure_unless_resized(N_Vector state, real* products, int count, Alarms& alarms,
                                   Measure measure) {
  const bool resized = was_resized(state);
  alarms.set(Alarm::reshaped, resized);
  // If each product is a collective call, the ranks must agree before the first.
  const bool collective =
      !calls_local_ && (metric().callback != nullptr || layout().collectives() > 0);
  if (surprises_ != Surprises::none && traits_.distributed && collective) {
    reduce(state, nullptr, 0, alarms);
    if (alarms.has(Alarm::reshaped)) return false;
  }
  if (rides_ && weights_fit_) {
    const OwnedVector objection = alarms.any() ? OwnedVector::filled(state, kNan) : OwnedVector();
    const StandIn stand_in(*backend_, objection.get());
    measure();
    finish_ride(state, products, count, alarms);
  } else {
    if (!resized && weights_fit_) {
      measure();
    } else if (calls_local_) {
      // A mass matrix's local product exchanges a halo, for which the neighbours are waiting.
      const StandIn stand_in(*backend_, state);
      measure();
    } else {
      std::fill_n(products, count, real(0));
    }
    if (has_peers() || callback_ != nullptr) finish_energy(state, products, count, alarms);
  }
  if (alarms.has(Alarm::reshaped)) return false;
  require_fitting_weights();
  spoil_unless_finite(products, count);
  return true;
}

/// Measures once more after a resize. That cannot be another one, so a second alarm is a fault.
template <class Measure>
void Space::measure_step(const Scheme& scheme, N_Vector state, N_Vector scratch, real* products,
                         int count, Alarms& alarms, Measure measure) {
  if (measure_unless_resized(state, products, count, alarms, measure)) return;
  // The callback may have balked at a vector of the old size.
  alarms.set(Alarm::callback_failed, false);
  bind(state);
  prepare_sums(state, scheme, scratch != nullptr);
  if (measure_unless_resized(state, products, count, alarms, measure)) return;
  fail(ARK_VECTOROP_ERR,
       "the state seems to change its size within a step; the vector's lengths, its inner product "
       "or the sum over its ranks give wrong answers");
}

void Space::shared_sums(const Scheme& scheme, const N_Vector* vectors, bool with_state,
                        N_Vector scratch, Sums& result, Alarms& alarms) {
  N_Vector state = vectors[scheme.size()];
  std::array<real, kSumCount> numbers{};
  const auto measure = [&] {
    local_sums(scheme, vectors, with_state, scratch, result);
    std::memcpy(numbers.data(), &result, sizeof result);
  };
  measure_step(scheme, state, scratch, numbers.data(), kSumCount, alarms, measure);
  std::memcpy(static_cast<void*>(&result), numbers.data(), sizeof result);
}

void Space::step_gram(const Scheme& scheme, const N_Vector* vectors, N_Vector scratch, real* gram,
                      Alarms& alarms) {
  N_Vector state = vectors[scheme.size()];
  const int count = scheme.size() + 1;
  const auto measure = [&] {
    backend_->forget_spans();
    backend_->gram(vectors, count, metric(), scratch != nullptr ? scratch : spare(0), gram);
  };
  measure_step(scheme, state, scratch, gram, packed_size(count), alarms, measure);
}

void Space::shared_ends_gram(const Ends& ends, real* gram, Alarms& alarms) {
  const auto measure = [&] { backend_->ends_gram(ends, metric(), spare(0), gram); };
  if (measure_unless_resized(ends.y, gram, packed_size(3), alarms, measure) && !tuned())
    bound_mixed(gram);
}

void Space::ends_and_gradient(const Ends& ends, N_Vector gradient, real* result, Alarms& alarms) {
  const auto measure = [&] { backend_->ends_and_gradient(ends, gradient, result); };
  if (measure_unless_resized(ends.y, result, kEndsAndGradient, alarms, measure) && !tuned()) {
    bound_mixed(result);
  }
}

void Space::output_gram(const Ends& ends, real* gram, Alarms& alarms) {
  const Model model(*this, ends.y);
  ends_gram(ends, gram, alarms);
}

void Space::ends_move(const Ends& ends, real x1, real x2) {
  if (ends.before == nullptr) x2 = 0;
  if (x1 == 0 && x2 == 0) return combine(ends.spare, ends.y);
  backend_->ends_move(ends, x1, x2);
}

void Space::scaled_gram(const N_Vector* vectors, int count, N_Vector scratch, real* result) {
  require_fitting_weights();
  backend_->gram(vectors, count, Metric{weights_.get()}, scratch, result);
}

void Space::unscale(N_Vector v, N_Vector out) {
  require_fitting_weights();
  if (has_scales())
    return N_VDiv(v, (divisors_.get() != nullptr ? divisors_ : weights_).get(), out);
  if (out != v) combine(out, v);
}

void Space::energy_gram(const N_Vector* vectors, int count, N_Vector scratch, real* result,
                        Alarms& alarms) {
  require_fitting_weights();
  backend_->gram(vectors, count, metric(), scratch != nullptr ? scratch : spare(0), result);
  finish_energy(vectors[0], result, packed_size(count), alarms);
  spoil_unless_finite(result, packed_size(count));
}

}  // namespace rfrk::detail
