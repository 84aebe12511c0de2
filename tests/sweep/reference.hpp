// The solution to about 13 digits, by a method that shares nothing with ARKODE or rfrk.
#pragma once

#include "sweep/model.hpp"

namespace sweep {

/// Gragg's midpoint rule, extrapolated to a step of zero. The model must outlive it.
class Reference {
 public:
  explicit Reference(const Model& model);

  /// The times must not decrease.
  const State& at(double t);

 private:
  void midpoint_increment(double h, int pieces, State& increment);

  /// Takes the step if it converges, and returns the number of rows that this took, or else 0.
  int try_step(double h);

  const Model& model_;
  double t_ = 0;
  double h_ = 0.01;
  State u_, first_slope_, before_, point_, slope_;
  std::vector<State> rows_;
};

/// Raises the model's pace to the largest rate of its explicit part along the solution. It then
/// ends the model after `radians` at that pace, or sooner where neighbouring solutions have parted
/// so far that chance would decide which of two runs is the better.
void survey(Model& model, double radians);

}  // namespace sweep
