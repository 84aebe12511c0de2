// Finds the state that a step started from, for which ARKODE has no getter before 7.7.
#pragma once

#include "arkode/host.hpp"

namespace rfrk::detail {

/// Until the step to t is complete, the newer end of ARKODE's interpolant is that step's start.
/// This asks for that end, and returns the vector in which ARKODE keeps it, or null if there is
/// none.
///
/// Nothing is computed, so the interpolant's other vectors are not read; in a first step they have
/// never been written. Above degree 3, Hermite's calls the right-hand side, which gets `stand_in`.
N_Vector probe_start(const Host& host, real t, N_Vector stand_in);

inline constexpr int kHighestFreeDegree = 3;

}  // namespace rfrk::detail
