// RF-RK for an entropy or several invariants: one step, from its slopes.
//
// An entropy moves along K = sum k_j f_j, so x = h epsilon, and its physics is
// h sum w_j <grad g(y_j), f_j>. Invariants have no physics, and all slopes for directions; the
// shortest x then moves along their gradients' projections (Najafian and Vermeire,
// arXiv:2409.18328). Either may move along the gradients themselves instead.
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
  void discard() { search_.discard_solve(); }
  StageRate rate_at(N_Vector y, N_Vector slope, void* user_data);

  Outcome correct(const Step& step, void* user_data, Memory& memory);

 private:
  /// What the problem adds to the entropy with the weights b, and for each unit of h epsilon.
  struct Growth {
    real physics = 0;
    real slope = 0;
    Physics stages;
  };

  /// The step's uncorrected end, and what leads there.
  struct Base {
    N_Vector state;
    Growth growth;
  };

  [[nodiscard]] bool along_k() const { return settings_.entropy && !settings_.along_gradients; }
  [[nodiscard]] N_Vector trial(const Step& step) const;
  StageRate rate_at(N_Vector y, N_Vector slope);
  N_Vector stage_state(const Step& step, int i);
  std::optional<Growth> measure_physics(const Step& step);
  void measure(const Step& step, const N_Vector* vectors, int count, real* gram);
  Search::Directions form_k(const Step& step, N_Vector base);
  Search::Directions form_slopes(const Step& step, N_Vector base);
  bool check_start(const Step& step, Memory& memory);
  [[nodiscard]] real weight_change(const Step& step, bool redirected) const;
  Outcome keep_base(Choice choice, const Base& base, const char* cause, Memory& memory) const;

  // functional_safeguard.cpp
  void weigh_physics(const Base& base, const Memory& memory, Facts& facts) const;
  bool guard_entropy(const Step& step, const Base& base, const Search::Directions& along_k,
                     Memory& memory, Facts& facts);
  bool guard_shortest(const Step& step, const Base& base, Memory& memory, Facts& facts) const;

  Space& space_;
  const Scheme& scheme_;
  const Settings& settings_;
  Functionals functionals_;
  Search search_;
  Search::Point usual_;  ///< kept while a shorter move is sought
  std::vector<N_Vector> directions_, gradients_;
  int middle_ = 0;  ///< the stage nearest to the middle of the step

  /// Of K, the state and the middle slope.
  std::array<real, packed_size(3)> k_gram_{};
  N_Vector k_ = nullptr;
  real k_noise_ = 0;

  std::vector<real> gram_, slope_gram_, noise_, start_;
  Fan fan_;
};

}  // namespace rfrk::detail
