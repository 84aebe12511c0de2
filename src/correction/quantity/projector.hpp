// The application's projection onto its own constraints.
#pragma once

#include "correction/settings.hpp"
#include "vector/space.hpp"

namespace rfrk::detail {

/// Calls it on y, and raises what the ranks have to tell each other.
void project(const Settings& settings, real t, N_Vector y, void* user_data, Alarms& alarms);

/// Fails if any rank has raised a failure of it.
void raise_projection(const Alarms& alarms, real t);

/// Projects a state that is to stand, or fails on all ranks.
void project_result(Space& space, const Settings& settings, real t, N_Vector y, void* user_data);

}  // namespace rfrk::detail
