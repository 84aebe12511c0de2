// The study of the drivers on ARKStep: the error and the energy over a long run.
#pragma once

#include <functional>

#include "options.hpp"
#include "problems/banded.hpp"

namespace paper {

struct LongRun {
  std::string name;
  problems::BandedProblem* problem;
  double step;
  double end_time;

  /// Writes the true solution at a time. Without it, a far finer run stands in.
  std::function<void(double, double*)> exact = {};
};

/// The defaults of such a driver: all its methods, and orders 3 and 4.
Options long_run_defaults(std::string name, std::string description);

/// Runs the chosen cases with the chosen orders and methods. A run that ARKODE refuses gets a row
/// that says so.
void run_long(const Options& options, const std::vector<LongRun>& runs);

}  // namespace paper
