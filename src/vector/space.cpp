// Space's set-up: the inner product, and the path that takes it.
#include "vector/space.hpp"

#include <algorithm>

#include "support/error.hpp"
#include "vector/kernels.hpp"

namespace rfrk::detail {
namespace {

[[noreturn]] void fail_for_want_of_a_sum() {
  fail(ARK_ILL_INPUT,
       "the vector has neither a communicator nor a reduction with which to sum a local product; "
       "give RFRKSetLocalDotProdFn a sum function, or use RFRKSetDotProdFn");
}

bool lacks_a_sum(const Traits& traits, RFRKSumFn sum) {
  return sum == nullptr && !traits.reduces && traits.own.collectives() > 0 && may_have_peers();
}

}  // namespace

void Space::bind(N_Vector like) {
  Traits traits = traits_of(like);
  drop_backend();
  traits_ = std::move(traits);
  model_ = like;
  ++bindings_;
  const bool is_array = stock_of(like).data != 0 && traits_.shape.local >= 0 && !traits_.reduces;
  array_id_ = is_array ? like->ops->nvgetvectorid : nullptr;
  work_.clear();
  choose_path();
  reserve_message(kSumCount);
  if (weights_.get() != nullptr) weights_fit_ = fits_everywhere(weights_.get(), like);
}

void Space::rebind(N_Vector like) {
  const bool shows_resizes = traits_.shape.local >= 0 || traits_.own.plain();
  const bool alike = id_of(like) == traits_.id && like->ops->nvdotprod == traits_.dot &&
                     traits_.overrides == 0 && overrides_in(like) == 0;
  if (!bound() || !shows_resizes || !alike) bind(like);
}

void Space::set_weights(N_Vector weights) {
  OwnedVector copy;
  OwnedVector divisors;
  if (weights != nullptr) {
    check_vector(weights, "the weight vector");
    if (!bound()) bind(weights);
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
  choose_path();
  weights_fit_ = weights == nullptr || fits_everywhere(weights, weights);
  if (weights == nullptr || weights->ops->nvmaxnorm == nullptr) return;
  const OwnedVector inverse = OwnedVector::clone(weights);
  N_VInv(weights, inverse.get());
  const real spread = N_VMaxNorm(weights) * N_VMaxNorm(inverse.get());
  hides_entries_ = misfits_anywhere(weights, spread * half_precision() > 1);
}

void Space::set_callback(RFRKDotProdFn callback, void* data) {
  weights_ = OwnedVector();
  divisors_ = OwnedVector();
  weights_fit_ = true;
  hides_entries_ = false;
  ++metrics_set_;
  callback_ = callback;
  callback_is_local_ = false;
  reduction_ = {nullptr, data};
  choose_path();
}

void Space::set_local_callback(RFRKDotProdFn local, RFRKSumFn sum, void* data) {
  if (local != nullptr && lacks_a_sum(traits_, sum)) fail_for_want_of_a_sum();
  set_callback(local, data);
  if (local == nullptr) return;
  callback_is_local_ = true;
  reduction_.sum = sum;
  choose_path();
}

void Space::copy_metric(const Space& other) {
  if (other.has_scales()) {
    set_weights(other.divisors_.get() != nullptr ? other.divisors_.get() : other.weights_.get());
  } else if (other.callback_is_local_) {
    set_local_callback(other.callback_, other.reduction_.sum, other.reduction_.data);
  } else {
    set_callback(other.callback_, other.reduction_.data);
  }
}

void Space::set_portable(bool portable) {
  portable_ = portable;
  choose_path();
}

void Space::set_metric_in_use(bool in_use) {
  metric_in_use_ = in_use;
  choose_path();
}

/// A resize that changed the parts is left to bind(), which sees the override too.
void Space::adopt_override(N_Vector v) {
  if (v->ops->nvdotprod == nullptr || id_of(v) != traits_.id) return;
  if (overrides_in(v) <= traits_.overrides || !has_structure(v, traits_.shape)) return;
  Traits traits = traits_of(v);
  traits.shape = traits_.shape;
  traits_ = std::move(traits);
  choose_path();
}

/// Weights replace an overridden product; they do not multiply it.
const Layout& Space::layout() const {
  return metric().weights != nullptr ? traits_.stock : traits_.own;
}

void Space::drop_backend() {
  reductions_ = reductions();
  backend_.reset();
}

void Space::choose_path() {
  drop_backend();
  const bool by_callback = metric().callback != nullptr;
  traits_.distributed = traits_.reduces || reduction_.sum != nullptr;
  tuned_ = !portable_ && layout().plain() && !by_callback;
  rides_ = !traits_.distributed &&
           (layout().collectives() > 0 || (by_callback && !callback_is_local_)) && may_have_peers();
}

const char* Space::path_name() const { return tuned() ? supported_kernels(0)->name : "portable"; }

/// Gradients belong to N_VDotProd, so for functionals the local callback serves only if it adds up
/// to that, and is not the product of a mass matrix.
OwnProduct Space::own_product(N_Vector like) const {
  OwnProduct own{layout(), nullptr, reduction_.data, !metric_in_use_};
  if (!callback_is_local_) return own;
  if (lacks_a_sum(traits_, reduction_.sum)) fail_for_want_of_a_sum();
  if (metric_in_use_) {
    own.local = callback_;
  } else if (own.layout.collectives() == 0) {
    if (!traits_.reduces) own.layout.spread();
  } else if (traits_.distributed && has_structure(like, traits_.shape)) {
    if (reduction_.sum != nullptr) own.layout.batch(like, reduction_);
    if (own.layout.collectives() > 0 && adds_up_to_dot(callback_, reduction_, own.layout, like)) {
      own.local = callback_;
    }
  }
  return own;
}

void Space::allocate(N_Vector like, int work, int gram_size, int batch) {
  if (!backend_) {
    OwnProduct own = own_product(like);
    const bool shared = traits_.reduces || (traits_.distributed && traits_.own.collectives() > 0);
    if (own.local == nullptr) own.layout.fuse(like, shared ? &reduction_ : nullptr);
    batched_ = own.batched();
    calls_local_ = own.local != nullptr;
    auto backend = tuned_ ? make_tuned_backend(own.layout) : make_portable_backend(like, own);
    backend->reserve(gram_size_);
    count_entries(like);
    backend_ = std::move(backend);
  }
  backend_->reserve(std::max(gram_size, gram_size_));
  gram_size_ = std::max(gram_size, gram_size_);
  work_size_ = std::max(work_size_, work);
  while (static_cast<int>(work_.size()) < work_size_) work_.push_back(backend_->create(like));
  reserve_message(batch);
}

void Space::prepare_sums(N_Vector like, const Scheme& scheme, bool lends_scratch) {
  prepare(like, 0, scheme.size() + 1, packed_size(scheme.size() + 1));
  if (!lends_scratch) prepare(like, backend_->room_needed(scheme, metric()));
}

}  // namespace rfrk::detail
