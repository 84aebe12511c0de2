#include "vector/space.hpp"

#include <algorithm>
#include <cstring>
#include <numeric>

#include "support/error.hpp"
#include "vector/kernels.hpp"

namespace rfrk::detail {
namespace {

constexpr int kSumCount = sizeof(Sums) / sizeof(real);

/// With sums alone, ranks tell whether they hold the same value by the variance of a bounded
/// function of it. All get the same sums, and so come to the same verdict.
using Moments = std::array<real, 3>;
constexpr int kMessageExtras = Alarms::kCount + std::tuple_size_v<Moments>;

Moments moments_of(real value) {
  const real key = value != 0 && std::isfinite(value) ? std::cos(std::log(std::abs(value))) : 2;
  return {1, key, key * key};
}

bool ranks_differ(const real* moments) {
  const real ranks = moments[0];
  const real mean = moments[1] / ranks;
  return moments[2] / ranks - mean * mean > half_precision() + 16 * ranks * kEps;
}

}  // namespace

void Space::bind(N_Vector like) {
  traits_ = traits_of(like);
  model_ = like;
  backend_.reset();
  work_.clear();
  message_.resize(std::max<std::size_t>(message_.size(), kMessageExtras + kSumCount));
  if (weights_.get() != nullptr) weights_fit_ = fits_everywhere(weights_.get(), like);
}

void Space::set_weights(N_Vector weights) {
  OwnedVector copy;
  OwnedVector divisors;
  if (weights != nullptr) {
    check_vector(weights, "the weight vector");
    if (id_of(weights) != traits_.id) {
      fail(ARK_ILL_INPUT, "the weights are another type of vector than the state");
    }
    check_weights(weights);
    copy = portable_ ? OwnedVector::clone(weights) : OwnedVector::placed_clone(weights, 0);
    if (weights->ops->nvprod != nullptr) {
      N_VScale(1, weights, copy.get());
    } else {
      N_VInv(weights, copy.get());
      divisors = OwnedVector::clone(weights);
      N_VScale(1, weights, divisors.get());
    }
  }
  set_callback(nullptr, nullptr);
  weights_ = std::move(copy);
  divisors_ = std::move(divisors);
  weights_fit_ = weights == nullptr || fits_everywhere(weights, weights);
}

void Space::set_callback(RFRKDotProdFn callback, void* data) {
  weights_ = OwnedVector();
  divisors_ = OwnedVector();
  weights_fit_ = true;
  callback_ = callback;
  callback_data_ = data;
  backend_.reset();
}

void Space::set_portable(bool portable) {
  portable_ = portable;
  backend_.reset();
}

void Space::set_metric_in_use(bool in_use) {
  metric_in_use_ = in_use;
  backend_.reset();
}

void Space::adopt_override(N_Vector v) {
  const bool is_stock = traits_.stock.dot != nullptr && !traits_.overridden();
  if (!is_stock || v->ops->nvdotprod == nullptr || id_of(v) != traits_.id) return;
  traits_.dot = v->ops->nvdotprod;
  traits_.local_dot = nullptr;
  backend_.reset();
}

void Space::prepare(N_Vector like, int work, int gram_size, int batch) {
  if (!backend_) {
    const DotOp local = local_dot();
    const DotOp global = plain_product() ? traits_.stock.dot : traits_.dot;
    backend_ =
        tuned() ? make_tuned_backend(like)
                : make_portable_backend(like, local != nullptr ? local : global, local != nullptr);
    backend_->reserve(gram_size_);
  }
  if (gram_size > gram_size_) backend_->reserve(gram_size_ = gram_size);
  work_size_ = std::max(work_size_, work);
  while (static_cast<int>(work_.size()) < work_size_) work_.push_back(backend_->create(like));
  if (static_cast<int>(message_.size()) < kMessageExtras + batch) {
    message_.resize(kMessageExtras + batch);
  }
}

void Space::prepare_sums(N_Vector like, const Scheme& scheme, bool lends_scratch) {
  prepare(like, 0, scheme.size() + 1, packed_size(scheme.size() + 1));
  if (!lends_scratch) prepare(like, backend_->room_needed(scheme, metric()));
}

void Space::prepare_ends(N_Vector like) {
  prepare(like, !tuned() && metric().weights != nullptr ? 1 : 0, 3, packed_size(3));
}

Metric Space::metric() const {
  return metric_in_use_ ? Metric{weights_.get(), callback_, callback_data_} : Metric();
}

bool Space::plain_product() const {
  // Weights replace an overridden product; they do not multiply it.
  return traits_.stock.dot != nullptr && (!traits_.overridden() || metric().weights != nullptr);
}

DotOp Space::local_dot() const {
  return plain_product() && traits_.distributed ? traits_.stock.local_dot : traits_.local_dot;
}

bool Space::energy_is_batched() const {
  return local_dot() != nullptr && metric().callback == nullptr;
}

bool Space::tuned() const {
  return !portable_ && traits_.plain_array && plain_product() && metric().callback == nullptr;
}

const char* Space::path_name() const { return tuned() ? supported_kernels(0)->name : "portable"; }

bool Space::fits_everywhere(N_Vector v, N_Vector like) {
  Alarms alarms;
  alarms.set(Alarm::reshaped, !fits(v));
  reduce(like, nullptr, 0, alarms);
  return !alarms.has(Alarm::reshaped);
}

void Space::reduce(N_Vector like, real* products, int count, Alarms& alarms,
                   std::optional<real> common) {
  if (!traits_.distributed) return;
  if (local_dot() == nullptr) count = 0;
  real* message = message_.data();
  for (int i = 0; i < Alarms::kCount; ++i) message[i] = alarms.has(static_cast<Alarm>(i)) ? 1 : 0;
  std::copy_n(products, count, message + Alarms::kCount);
  real* moments = message + Alarms::kCount + count;
  if (common) std::copy_n(moments_of(*common).data(), std::tuple_size_v<Moments>, moments);
  const int size = (common ? kMessageExtras : Alarms::kCount) + count;
  if (like->ops->nvdotprodmultiallreduce == nullptr) {
    sum_over_ranks(like, message, size);
  } else if (N_VDotProdMultiAllReduce(size, like, message) != 0) {
    fail(ARK_VECTOROP_ERR, "N_VDotProdMultiAllReduce failed");
  }
  for (int i = 0; i < Alarms::kCount; ++i) alarms.set(static_cast<Alarm>(i), message[i] != 0);
  if (common && !alarms.any()) alarms.set(Alarm::ranks_differ, ranks_differ(moments));
  std::copy_n(message + Alarms::kCount, count, products);
}

bool Space::was_resized(N_Vector state) const {
  return silent_resizes_ && (!fits(state) || (traits_.hides_size() && state != model_));
}

void Space::settle(N_Vector like, Alarms& alarms) {
  alarms.set(Alarm::reshaped, was_resized(like));
  reduce(like, nullptr, 0, alarms);
  if (alarms.has(Alarm::reshaped)) bind(like);
  alarms.set(Alarm::reshaped, false);
  prepare(like);
}

void Space::finish_energy(N_Vector like, real* products, int count, Alarms& alarms) {
  std::optional<real> common;
  if (callback_ != nullptr) {
    if (backend_->take_callback_failure() != 0) alarms.set(Alarm::callback_failed);
    common = std::accumulate(products, products + count, real(0),
                             [](real sum, real x) { return sum + std::abs(x); });
  }
  reduce(like, products, energy_is_batched() ? count : 0, alarms, common);
}

void Space::require_fitting_weights() const {
  if (weights_fit_) return;
  fail(ARK_ILL_INPUT,
       "the weights have another length than the state; after a resize, call RFRKSetWeights again");
}

Sums Space::local_sums(const Scheme& scheme, const N_Vector* vectors, bool with_state,
                       N_Vector scratch) {
  const Room room =
      scratch != nullptr ? Room{scratch, true} : Room{spare(0), false, {spare(1), spare(2)}};
  return backend_->sums(scheme, vectors, with_state, metric(), room);
}

/// Completes the `count` products that `measure` takes, unless some rank finds `state` resized.
template <class Measure>
bool Space::measure_unless_resized(N_Vector state, real* products, int count, Alarms& alarms,
                                   Measure measure) {
  alarms.set(Alarm::reshaped, was_resized(state));
  // A resize may leave some ranks' lengths as they were. If each product is a collective call,
  // the ranks must agree before the first; else the step's one reduction tells them.
  if (silent_resizes_ && traits_.distributed && !energy_is_batched()) {
    reduce(state, nullptr, 0, alarms);
    if (alarms.has(Alarm::reshaped)) return false;
  }
  if (!alarms.has(Alarm::reshaped) && weights_fit_) {
    measure();
  } else {
    std::fill_n(products, count, real(0));
  }
  if (traits_.distributed || callback_ != nullptr) finish_energy(state, products, count, alarms);
  if (alarms.has(Alarm::reshaped)) return false;
  require_fitting_weights();
  return true;
}

Sums Space::sums(const Scheme& scheme, const N_Vector* vectors, bool with_state, N_Vector scratch,
                 Alarms& alarms) {
  N_Vector state = vectors[scheme.size()];
  if (!traits_.distributed && callback_ == nullptr && weights_fit_ && !was_resized(state)) {
    return local_sums(scheme, vectors, with_state, scratch);
  }
  std::array<real, kSumCount> numbers{};
  const auto measure = [&] {
    const Sums local = local_sums(scheme, vectors, with_state, scratch);
    std::memcpy(numbers.data(), &local, sizeof local);
  };
  while (!measure_unless_resized(state, numbers.data(), kSumCount, alarms, measure)) {
    bind(state);
    prepare_sums(state, scheme, scratch != nullptr);
  }
  Sums sums;
  std::memcpy(static_cast<void*>(&sums), numbers.data(), sizeof sums);
  return sums;
}

void Space::step_gram(const Scheme& scheme, const N_Vector* vectors, N_Vector scratch, real* gram,
                      Alarms& alarms) {
  N_Vector state = vectors[scheme.size()];
  const int count = scheme.size() + 1;
  const auto measure = [&] {
    backend_->forget_spans();
    backend_->gram(vectors, count, metric(), scratch != nullptr ? scratch : spare(0), gram);
  };
  while (!measure_unless_resized(state, gram, packed_size(count), alarms, measure)) {
    bind(state);
    prepare_sums(state, scheme, scratch != nullptr);
  }
}

void Space::ends_gram(const Ends& ends, real* gram, Alarms& alarms) {
  const auto measure = [&] { backend_->ends_gram(ends, metric(), spare(0), gram); };
  if (!measure_unless_resized(ends.y, gram, packed_size(3), alarms, measure) || tuned()) return;
  // The portable <d1, d2> is a difference, whose rounding may break Cauchy-Schwarz.
  const real bound = std::sqrt(gram[packed(0, 0)]) * std::sqrt(gram[packed(1, 1)]);
  real& mixed = gram[packed(1, 0)];
  if (std::abs(mixed) > bound) mixed = std::copysign(bound, mixed);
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
  backend_->gram(vectors, count, metric(), scratch, result);
  finish_energy(vectors[0], result, packed_size(count), alarms);
}

}  // namespace rfrk::detail
