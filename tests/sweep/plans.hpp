// Random tables and steps.
#pragma once

#include "sweep/random.hpp"
#include "sweep/run.hpp"

namespace sweep {

/// A table of this order or up to 5, with a fixed step that resolves the model's pace and divides
/// its span, or with a tolerance.
Plan random_plan(Random& random, const Model& model, Front front, int lowest_order = 2,
                 double adaptive_share = 0.4);

/// Any front end that takes an explicit table.
Front explicit_front(Random& random);

/// SSP(2,2), SSP(3,3), RK(4,4), BS(8,5) or ARKODE's default implicit table, with a fixed step.
Plan fixed_plan(Front front, int order, double h, Hold hold = Hold::measured);

/// ARKODE's default table of an order, with adaptive steps.
Plan adaptive_plan(Front front, int order, double tolerance, Hold hold = Hold::measured);

}  // namespace sweep
