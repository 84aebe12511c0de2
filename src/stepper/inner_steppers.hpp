// RFRKStep behind the two interfaces through which SUNDIALS nests integrators.
#pragma once

#include "stepper/stepper.hpp"

namespace rfrk::detail {

/// Refuses what a stepper cannot honour inside another integrator, with or without a forcing term.
void make_inner(Stepper& stepper, bool forced);

MRIStepInnerStepper create_mri_inner_stepper(Stepper& stepper);
SUNStepper_* create_sun_stepper(Stepper& stepper);

}  // namespace rfrk::detail
