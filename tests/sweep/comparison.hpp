// A corrected run beside the plain one and the reference.
#pragma once

#include "sweep/run.hpp"

namespace sweep {

/// A run is near plain if its ratio is at most this.
inline constexpr double kNearPlain = 5;

/// No run may be worse than this.
inline constexpr double kWorstRatio = 12;

/// A held quantity drifts by less than this.
inline constexpr double kHeld = 1e-12;

struct Comparison {
  Model model;
  Plan plan;
  Outcome plain = {};
  Outcome corrected = {};

  /// The largest distance from the reference at a step's end, over the solution's largest length.
  double plain_error = 0;
  double error = 0;

  /// Their quotient, or that of the outputs' errors if it is larger. The divisor has a floor, below
  /// which round-off and the reference would decide.
  double ratio = 0;

  /// The largest change of the quantities and of a named linear invariant, over the size of their
  /// terms. It covers the outputs wherever rfrk holds values.
  double drift = 0;
  double plain_drift = 0;

  /// The share of the steps at whose ends the quantities are held.
  double held_share = 0;
};

Comparison compare(const Model& model, const Plan& plan);

/// The same, after refining the steps until the plain run finishes within 3% of the solution.
Comparison compare_resolved(const Model& model, Plan plan);

/// Each point's distance from the reference, up to the model's end.
State errors(const Model& model, const std::vector<Point>& points);

/// The largest change of the linear invariant, over the size of its terms.
double linear_drift(const Model& model, const std::vector<Point>& points);

/// The parameters, the figures and the first message, in one line.
std::string describe(const Comparison& comparison);

}  // namespace sweep
