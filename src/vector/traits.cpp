#include "vector/traits.hpp"

#include "support/error.hpp"
#include "vector/owned_vector.hpp"

namespace rfrk::detail {
namespace {

real local_dot_by_multi(N_Vector x, N_Vector y) {
  real result = 0;
  if (N_VDotProdMultiLocal(1, x, &y, &result) != 0) return std::numeric_limits<real>::quiet_NaN();
  return result;
}

/// For a foreign type, whose overrides cannot be seen: the local product, if a trial shows that
/// it adds up to N_VDotProd.
DotOp trusted_local_dot(N_Vector v) {
  const auto& ops = *v->ops;
  if (ops.nvdotprodmultiallreduce == nullptr) return nullptr;
  if (ops.nvdotprodlocal == nullptr && ops.nvdotprodmultilocal == nullptr) return nullptr;
  const DotOp local = ops.nvdotprodlocal != nullptr ? ops.nvdotprodlocal : local_dot_by_multi;
  if (ops.nvdotprod == nullptr) return local;

  const OwnedVector ones = OwnedVector::clone(v);
  N_VConst(1, ones.get());
  bool same = true;
  for (N_Vector x : {v, ones.get()}) {
    real batched = local(x, x);
    const bool reduced = N_VDotProdMultiAllReduce(1, x, &batched) == 0;
    const real direct = N_VDotProd(x, x);
    same = same && reduced && std::abs(batched - direct) <= far_beyond_round_off() * direct;
  }
  return same ? local : nullptr;
}

}  // namespace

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
  traits.plain_array = is_plain_array(v);
  traits.root = is_root(v);
  traits.stock = stock_ops(v);
  traits.dot = v->ops->nvdotprod;
  if (traits.stock.dot == nullptr) {
    traits.local_dot = trusted_local_dot(v);
  } else if (!traits.overridden() && has_communicator(v)) {
    traits.local_dot = traits.stock.local_dot;
  }
  traits.distributed = has_communicator(v) || traits.local_dot != nullptr;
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
  const OwnedVector ones = OwnedVector::clone(weights);
  N_VConst(1, ones.get());
  N_VAbs(weights, sign.get());
  N_VDiv(sign.get(), weights, sign.get());
  N_VLinearSum(1, sign.get(), -1, ones.get(), sign.get());
  const real norm = N_VWrmsNorm(sign.get(), ones.get());
  if (norm != 0) {
    fail(ARK_ILL_INPUT, "the weights must be positive, but some are %s",
         norm > 0 ? "negative" : "zero or not finite");
  }
}

}  // namespace rfrk::detail
