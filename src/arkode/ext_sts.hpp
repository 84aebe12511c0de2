// MRIStep's extended super time stepping methods, from SUNDIALS 7.9 on.
#pragma once

#include "arkode/host.hpp"

namespace rfrk::detail {

/// Whether the integrator is an MRIStep with one of the couplings that were made for ExtSTS, whose
/// inner integrator keeps no state. No public call tells more: MRIStepGetSTS returns the content
/// of any inner stepper.
bool has_ext_sts_coupling(const Host& host);

}  // namespace rfrk::detail
