// RF-RK for an entropy or several invariants: one step, from its slopes.
//
// An entropy moves along K = sum k_j f_j, so x = h epsilon, and its physics is
// h sum w_j <grad g(y_j), f_j>. Invariants have no physics, and all slopes for directions; the
// shortest x then moves along their gradients' projections (Najafian and Vermeire,
// arXiv:2409.18328).
#pragma once

#include <vector>

#include "correction/search.hpp"
#include "correction/step.hpp"

namespace rfrk::detail {

class FunctionalStep {
 public:
  FunctionalStep(Space& space, const Scheme& scheme, const Settings& settings,
                 FunctionalWork& work);

  /// Allocates the vectors.
  void prepare(N_Vector like);

  /// Whether a step needs the entropy's rate at each stage.
  [[nodiscard]] bool needs_rates() const { return !settings_.held(); }
  StageRate rate_at(N_Vector y, N_Vector slope, void* user_data);

  Outcome correct(const Step& step, void* user_data, Memory& memory);

 private:
  /// What the problem adds to the entropy with the weights b, and for each unit of h epsilon.
  struct Growth {
    real physics = 0;
    real slope = 0;
  };

  [[nodiscard]] N_Vector trial(const Step& step) const;
  StageRate rate_at(N_Vector y, N_Vector slope);
  N_Vector stage_state(const Step& step, int i);
  std::optional<Growth> measure_physics(const Step& step);
  Search::Directions form_directions(const Step& step, N_Vector base);
  bool check_start(const Step& step, Memory& memory);
  [[nodiscard]] real weight_change(real h) const;
  Outcome skip(N_Vector base, real physics, const char* cause, Memory& memory) const;

  Space& space_;
  const Scheme& scheme_;
  const Settings& settings_;
  Functionals functionals_;
  std::vector<N_Vector> directions_;
  Search search_;
  std::vector<real> gram_, start_;
};

}  // namespace rfrk::detail
