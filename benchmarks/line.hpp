// A wave on plain arrays, so that a program without rfrk can run the same one as the benchmark.
//
// p' = -v_x - d p and v' = -p_x - d v on a staggered ring of cells of width 1: all p, and then all
// v. The energy, which is the sum of the squares, falls as exp(-2 d t).
#pragma once

#include <sundials/sundials_types.h>

namespace bench::line {

inline constexpr sunrealtype kStep = 0.25;

/// Three waves of amplitude 0.2, of about 16, 23 and 37 cells, that travel one way.
void initial(sunrealtype* u, sunindextype cells);

void slope(const sunrealtype* u, sunrealtype* f, sunindextype cells, sunrealtype damping);

}  // namespace bench::line
