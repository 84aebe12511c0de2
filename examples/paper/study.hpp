// The two studies that most drivers make: a history of conserved quantities, and convergence.
#pragma once

#include <functional>

#include "options.hpp"
#include "output.hpp"
#include "problems/integrator.hpp"

namespace paper {

using problems::Integrator;
using problems::real;

/// Something to follow in time. Its history holds the change relative to its first value, or, if
/// it is `absolute`, its largest value so far.
struct Quantity {
  std::string name;
  std::function<long double(const Integrator&)> measure;
  bool absolute = false;
};

Quantity energy_of(const problems::Problem& problem);
Quantity functional_of(const problems::Problem& problem, int which, const std::string& name);

struct Study {
  Study(std::string label, problems::Problem* subject, std::vector<Quantity> followed)
      : name(std::move(label)), problem(subject), quantities(std::move(followed)) {}

  /// The history's step and end, and the convergence study's end and first step.
  Study& times(real h, real end, real convergence_end, real first_step) {
    step = h;
    end_time = end;
    convergence_time = convergence_end;
    convergence_step = first_step;
    return *this;
  }

  std::string name;
  problems::Problem* problem;
  std::vector<Quantity> quantities;

  /// Tells a new correction what to conserve; the energy if empty.
  std::function<void(RFRK)> hold;

  real step = 0;
  real end_time = 0;

  /// Convergence at this time, over this many halvings of the first step.
  real convergence_time = 0;
  real convergence_step = 0;
  int halvings = 6;

  /// Writes the true solution at a time. Without it, a far finer run stands in.
  std::function<void(real, real*)> exact;

  /// The error is the largest of any step, not that at the end. It needs `exact`.
  bool error_over_run = false;
};

/// The extremes of a run.
struct Extremes {
  real epsilon_min = HUGE_VAL;
  real epsilon_max = -HUGE_VAL;
  real step_min = HUGE_VAL;
  real step_max = 0;
};

/// Steps to `end_time`, calling `after_step`, and returns the extremes of the whole steps. The
/// output at `end_time` is the last call. Throws the library's message on a failure.
Extremes march(Integrator& run, real end_time, const std::string& label,
               const std::function<void()>& after_step = {});

/// Runs the chosen studies with the chosen tables and methods. --step and --end-time override a
/// study's own for the history.
void run_studies(const Options& options, const std::vector<Study>& studies);

}  // namespace paper
