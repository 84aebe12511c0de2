// Whole runs of small problems, to compare a corrected one with the plain table's.
#pragma once

#include "support/checks.hpp"

namespace problems {

/// A problem on [0, end], with a number of steps that resolves it.
struct Case {
  std::string name;
  std::vector<real> start;
  AdHoc::Slope slope;
  real end;
  long steps;
  bool conservative = false;

  /// With a discontinuous slope, a table has no order to keep.
  bool smooth = true;

  [[nodiscard]] AdHoc problem() const { return {start, slope}; }
  [[nodiscard]] real step_for(long count) const { return end / static_cast<real>(count); }
};

/// Driven, damped, switching and conservative problems.
const std::vector<Case>& safeguard_suite();
const Case& case_named(const std::string& name);

/// The states at the end of each step.
using Path = std::vector<std::vector<real>>;

struct Trajectory {
  Path path;  ///< it ends at a failure
  int flag = 0;
  double drift = 0;  ///< of the energy, the largest
  long skipped = 0;
  long redirected = 0;
  long left_alone = 0;
  std::string messages;
};

using Tuning = std::function<void(RFRK)>;

Trajectory trace(Problem& problem, const Config& config, long steps, const Tuning& tuning = {});

/// The same steps without a correction.
Path plain_path(Problem& problem, const std::string& table, real h, long steps);

/// The solution at those times, from steps of order 5 that are `finer` times shorter.
Path exact_path(Problem& problem, real h, long steps, int finer = 8);

/// The largest distance at any time of `path`. `exact` may have more times, evenly between them.
double largest_error(const Path& path, const Path& exact);

/// The energy as an entropy, for a problem on serial vectors.
void hold_energy_as_entropy(RFRK rf);

}  // namespace problems
