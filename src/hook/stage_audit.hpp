// Spot checks that ARKODE's stages and result are what the table makes of the slopes.
#pragma once

#include "hook/stage_log.hpp"

namespace rfrk::detail {

/// A step as the stage log has it. All products are this rank's share, in the vector's own product.
struct LoggedStep {
  const Table& table;
  const StageLog& log;
  StageLog::Stages stages;
  real h;
  N_Vector result;
};

/// Compares stage i's <y_i, f_i> with what the table makes of y_i. That product is where a changed
/// stage state, such as a limiter's, enters the energy identity.
bool stage_was_changed(Space& space, const LoggedStep& step, int i);

/// ARKODE adds an outer integrator's forcing to the slopes once they are evaluated, or, in later
/// versions, to the sums. So this compares each |f_j|^2 with what it was, and
/// |result - h sum b_j f_j|^2 with the square of the step's start.
bool result_was_forced(Space& space, const LoggedStep& step, real start_square);

}  // namespace rfrk::detail
