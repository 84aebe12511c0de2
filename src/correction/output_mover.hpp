// Moves a state beside the trajectory, such as an interpolated output, onto the held values.
#pragma once

#include <memory>

#include "correction/target/step_ends.hpp"

namespace rfrk::detail {

/// It has a quantity of its own, since what a search learns would change later steps.
class OutputMover {
 public:
  OutputMover(Space& space, LinearInvariants& linear, const Settings& settings,
              FunctionalWork& work);

  /// The values at any state, in the step from t.
  std::vector<real> values_at(real t, N_Vector y, void* user_data);

  /// Moves y, which belongs to the time t in the last step. A front end has that step's `ends`, or
  /// else its slopes. The action is `borrowed` where linear invariants may have changed, and
  /// `skipped` where y is left as it was.
  Action move(real t, N_Vector y, StepEnds* ends, const N_Vector* slopes, int count,
              const State& state, void* user_data);

 private:
  void span(N_Vector y, const N_Vector* vectors, int count, const real* noise, real unit);
  void span(const Space::Ends& ends);
  void describe(int count, const real* noise, real unit);
  void span_last_step(N_Vector y, Trail& trail);
  bool reaches(N_Vector y, Way way, const State& state);

  Space& space_;
  LinearInvariants& linear_;
  const Settings& settings_;
  std::unique_ptr<Quantity> quantity_;
  Step step_;
  StepReport report_;
  Space::Ends ends_{};
  Directions directions_;
  bool measured_ = false;
  std::array<N_Vector, kMaxGramSize> vectors_{};
  std::array<real, packed_size(kMaxGramSize)> gram_{};
  std::array<real, kMaxGramSize> noise_{};
};

}  // namespace rfrk::detail
