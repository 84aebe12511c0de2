// The study of the drivers with several quantities: ways to correct one ERKStep run, side by side.
#pragma once

#include <functional>

#include "options.hpp"
#include "problems/problem.hpp"

namespace paper {

struct Contest {
  std::string name;
  problems::Problem* problem;

  /// The names of the problem's functionals.
  std::vector<std::string> functionals;

  /// Tells a new hook what a method conserves. "rk" has no hook, "step-hook" has the step hook, and
  /// any other the stage hook.
  std::function<void(const std::string& method, RFRK)> hold;

  /// How far a state is from the problem's constraints, if it has any.
  std::function<double(const double*)> violation = {};

  /// The functionals' values if they are constant, since the reference drifts too.
  std::vector<double> constants = {};
};

/// Runs the chosen cases with the chosen tables and methods. All have the same functionals.
void run_contests(const Options& options, const std::vector<Contest>& contests);

}  // namespace paper
