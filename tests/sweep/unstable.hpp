// Runs with a fixed step past the stability limit.
#pragma once

#include "sweep/comparison.hpp"
#include "sweep/random.hpp"

namespace sweep {

/// A slow and a fast oscillator. The fast one starts small, and the step makes it grow until it has
/// dominated the plain run for 100 steps. The ratio is the last state's distance from the plain
/// run's, over that run's distance from the start.
Comparison unstable_run(Random& random);

/// Whether the run succeeded, and yet ended somewhere else than the plain one.
bool hides_growth(const Comparison& comparison);

/// Whether the corrected run ends within a tenth of its swing of the reference, as the plain one
/// does not.
bool damps_growth(const Comparison& c);

}  // namespace sweep
