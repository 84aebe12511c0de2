#include "arkode/ext_sts.hpp"

#include <algorithm>
#include <memory>
#include <type_traits>

#include "support/compat.hpp"

namespace rfrk::detail {
namespace {

bool are_alike(MRIStepCoupling x, MRIStepCoupling y) {
  return x != nullptr && y != nullptr && x->stages == y->stages && x->nmat == y->nmat &&
         std::equal(x->c, x->c + x->stages, y->c);
}

}  // namespace

bool has_ext_sts_coupling(const Host& host) {
  using Owned = std::unique_ptr<std::remove_pointer_t<MRIStepCoupling>, void (*)(MRIStepCoupling)>;
  MRIStepCoupling current = nullptr;
  if (&host.module() == &mri_step) MRIStepGetCurrentCoupling(host.memory(), &current);
  const auto is_current = [&](ARKODE_MRITableID id) {
    return are_alike(current, Owned(MRIStepCoupling_LoadTable(id), MRIStepCoupling_Free).get());
  };
  return std::any_of(compat::kExtStsCouplings.begin(), compat::kExtStsCouplings.end(), is_current);
}

}  // namespace rfrk::detail
