// Three sweeps of random runs, and the bounds that they must keep.
#pragma once

#include <cstdint>
#include <iosfwd>

#include "sweep/comparison.hpp"

namespace sweep {

enum class Kind { conservative, open, unstable };

/// If they are withheld, a model's energy is given as a functional too.
enum class Gradients { given, withheld };

/// The run of a seed. It depends on nothing else.
Comparison member(Kind kind, std::uint64_t seed, Gradients gradients = Gradients::given);

/// Prints each run that is out of bounds, and a summary. Returns whether the bounds are kept:
/// - conservative and open: no run fails, at most 0.5% (rounded up) are not near plain, and none
///   has over 12 times the plain error;
/// - conservative: the quantities are held, or without gradients drift at most twice as far as in
///   the plain run;
/// - unstable: each run fails, or is the plain run.
bool keeps_bounds(Kind kind, std::uint64_t first_seed, int count, std::ostream& out,
                  Gradients gradients = Gradients::given);

}  // namespace sweep
