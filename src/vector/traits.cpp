#include "vector/traits.hpp"

#include "support/error.hpp"
#include "vector/owned_vector.hpp"

namespace rfrk::detail {

void check_vector(N_Vector v, const char* name) {
  if (v == nullptr || v->ops == nullptr) fail(ARK_ILL_INPUT, "%s is NULL", name);
  const auto need = [&](auto operation, const char* operation_name) {
    if (operation == nullptr) {
      fail(ARK_ILL_INPUT, "%s lacks the vector operation %s", name, operation_name);
    }
  };
  need(v->ops->nvclone, "N_VClone");
  need(v->ops->nvdestroy, "N_VDestroy");
  need(v->ops->nvlinearsum, "N_VLinearSum");
  need(v->ops->nvscale, "N_VScale");
  need(v->ops->nvconst, "N_VConst");
  if (v->ops->nvwrmsnorm == nullptr) need(v->ops->nvdotprod, "N_VDotProd");
}

Traits traits_of(N_Vector v) {
  Traits traits;
  traits.id = id_of(v);
  traits.shape = shape_of(v);
  N_Vector lead = lead_of(v);
  real one = 1;
  // A foreign type may have the operation for a reduction, and nothing to carry it out with.
  traits.distributed = traits.reduces =
      lead != nullptr && (has_communicator(lead) || Reduction().attempt(v, &one, 1) == 0);
  traits.root = lead == nullptr || is_root(lead);
  traits.folds =
      v->ops->nvabs != nullptr && v->ops->nvaddconst != nullptr && v->ops->nvmaxnorm != nullptr;
  traits.overrides = overrides_in(v);

  const auto layout = [&](Layout::Overrides overrides) {
    Layout result(v, overrides);
    if (!traits.reduces) return result;
    result.batch(v, Reduction());
    result.agree(v, Reduction());
    return result;
  };
  traits.own = layout(Layout::Overrides::kept);
  traits.stock = traits.overrides > 0 ? layout(Layout::Overrides::ignored) : traits.own;
  if (traits.own.has_dot()) traits.dot = v->ops->nvdotprod;
  return traits;
}

void check_weights(N_Vector weights) {
  const auto& ops = *weights->ops;
  if (ops.nvabs == nullptr || ops.nvdiv == nullptr || ops.nvinv == nullptr ||
      ops.nvwrmsnorm == nullptr) {
    fail(ARK_ILL_INPUT, "weights need the operations N_VAbs, N_VDiv, N_VInv and N_VWrmsNorm");
  }
  // |w| / w - 1 is 0 for a good weight, -2 for a negative one, and NaN for 0, infinity and NaN.
  // N_VMin would miss the last two, and not every vector has it.
  const OwnedVector sign = OwnedVector::clone(weights);
  const OwnedVector ones = OwnedVector::filled(weights, 1);
  N_VAbs(weights, sign.get());
  N_VDiv(sign.get(), weights, sign.get());
  N_VLinearSum(1, sign.get(), -1, ones.get(), sign.get());
  real norm = N_VWrmsNorm(sign.get(), ones.get());
  // A ManyVector's norm is 0 / 0 on a rank where one of its serial parts is empty.
  if (ops.nvdotprod != nullptr && std::isnan(N_VWrmsNorm(ones.get(), ones.get()))) {
    norm = N_VDotProd(sign.get(), sign.get());
  }
  if (norm != 0) {
    fail(ARK_ILL_INPUT, "the weights must be positive, but some are %s",
         norm > 0 ? "negative" : "zero or not finite");
  }
}

}  // namespace rfrk::detail
