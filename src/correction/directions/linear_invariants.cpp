#include "correction/directions/linear_invariants.hpp"

#include <utility>

#include "correction/thresholds.hpp"
#include "support/error.hpp"

namespace rfrk::detail {

void LinearInvariants::add(N_Vector w) {
  check_vector(w, "the linear invariant's vector");
  if (w->ops->nvdotprod == nullptr) {
    fail(ARK_ILL_INPUT, "a linear invariant needs N_VDotProd, which the vector lacks");
  }
  if (space_.bound() && id_of(w) != space_.traits().id) {
    fail(ARK_ILL_INPUT, "the linear invariant's vector is of another type than the state");
  }
  const real square = N_VDotProd(w, w);
  if (!(square > 0 && std::isfinite(square))) {
    fail(ARK_ILL_INPUT, "the linear invariant's vector is zero or not finite");
  }
  OwnedVector copy = OwnedVector::clone(w);
  N_VScale(1, w, copy.get());
  duals_.push_back(OwnedVector::clone(w));
  weights_.push_back(std::move(copy));
  metric_ = bindings_ = -1;
}

bool LinearInvariants::drop_misfits(N_Vector state) {
  // Only a resize, or a new invariant, can make one misfit.
  if (std::exchange(bindings_, space_.bindings()) == space_.bindings()) return false;
  const auto fits = [&](const OwnedVector& w) { return space_.fits(w.get()); };
  if (!space_.on_any_rank(state, !std::all_of(weights_.begin(), weights_.end(), fits))) {
    return false;
  }
  weights_.clear();
  duals_.clear();
  return true;
}

/// Gram-Schmidt. One that depends on the others becomes zero.
void LinearInvariants::orthogonalise() {
  for (std::size_t i = 0; i < weights_.size(); ++i) {
    N_Vector w = weights_[i].get();
    N_Vector dual = duals_[i].get();
    space_.unscale(w, dual);
    const real before = N_VDotProd(w, dual);
    for (std::size_t j = 0; j < i; ++j) {
      N_VLinearSum(-N_VDotProd(w, duals_[j].get()), weights_[j].get(), 1, w, w);
    }
    space_.unscale(w, dual);
    const real square = N_VDotProd(w, dual);
    const real factor = square > kNoise * kEps * before ? 1 / std::sqrt(square) : 0;
    N_VScale(factor, w, w);
    N_VScale(factor, dual, dual);
  }
  metric_ = space_.metrics_set();
}

void LinearInvariants::keep_along(N_Vector direction) {
  if (metric_ != space_.metrics_set()) orthogonalise();
  // Twice, since what is left may be far shorter than what is taken out.
  for (std::size_t n = 0; n < 2 * weights_.size(); ++n) {
    const std::size_t i = n % weights_.size();
    N_VLinearSum(-N_VDotProd(weights_[i].get(), direction), duals_[i].get(), 1, direction,
                 direction);
  }
}

}  // namespace rfrk::detail
