// The correction of an entropy or of several invariants.
//
// Both move the table's own result y along a few directions in the span of the slopes, until
//     g_i(y + sum x_q d_q) = g_i(u) + physics_i(x).
// An entropy has the one direction K = sum k_j f_j, so x = h epsilon, and its physics is
// h sum w_j <grad g(y_j), f_j>. Invariants have no physics, and all slopes for directions; the
// shortest x then moves along their gradients' projections (Najafian and Vermeire,
// arXiv:2409.18328).
#pragma once

#include <vector>

#include "correction/newton.hpp"
#include "correction/step.hpp"

namespace rfrk::detail {

struct Functional {
  RFRKFunctionalFn value;
  RFRKGradientFn gradient;
};

/// What the functionals' correction remembers from one step to the next.
struct FunctionalLedger {
  bool started = false;
  bool stale = false;        ///< the last step ended outside the domain, so `last` is older
  std::vector<real> last;    ///< the values at the last step's end
  std::vector<real> excess;  ///< by how much those are too high
  std::vector<Noise> noise;
  bool noise_known = false;
  int noise_age = std::numeric_limits<int>::max();  ///< in steps
};

struct FunctionalWork {
  long values = 0;
  long gradients = 0;
};

class FunctionalCorrector {
 public:
  /// `entropy`: the one functional is corrected along K. `held`: the physics is known to be zero.
  FunctionalCorrector(Space& space, const Scheme& scheme, std::vector<Functional> functionals,
                      bool entropy, bool held, FunctionalWork& work);

  /// Allocates the vectors.
  void prepare(N_Vector like);

  /// Whether a step needs the entropy's rate at each stage.
  [[nodiscard]] bool needs_rates() const { return !held_; }
  StageRate rate_at(N_Vector y, N_Vector slope, void* user_data);

  Outcome correct(const Step& step, void* user_data, FunctionalLedger& ledger);

 private:
  [[nodiscard]] int count() const { return static_cast<int>(functionals_.size()); }
  [[nodiscard]] const char* kind() const { return entropy_ ? "entropy" : "invariant"; }
  [[nodiscard]] N_Vector direction(int q) const;

  bool share(Alarms& alarms, real* products, int size, std::optional<real> common = std::nullopt);
  bool evaluate(N_Vector y, std::vector<real>& values);
  N_Vector stage_state(int i);
  bool measure_physics();
  void form_directions();
  N_Vector state_at(const std::vector<real>& x);
  bool linearise(N_Vector y);
  void set_residual(const std::vector<real>& x, const std::vector<real>& values,
                    std::vector<real>& residual) const;
  [[nodiscard]] bool jumped(const std::vector<real>& values, real physics) const;
  bool check_start(bool base_defined);
  bool measure_noise();
  bool solve(bool base_defined);
  bool find_domain();
  bool iterate();
  bool try_step();
  [[nodiscard]] real weight_change() const;
  Outcome skip(bool base_defined, const char* cause);

  Space& space_;
  const Scheme& scheme_;
  std::vector<Functional> functionals_;
  bool entropy_;
  bool held_;
  FunctionalWork& work_;
  int directions_;
  NewtonSystem system_;

  // The step being corrected.
  const Step* step_ = nullptr;
  void* user_data_ = nullptr;
  FunctionalLedger* ledger_ = nullptr;
  N_Vector base_ = nullptr;
  N_Vector trial_ = nullptr;
  N_Vector gradient_ = nullptr;
  N_Vector current_ = nullptr;  ///< holds the state at x_, or is null
  real physics_ = 0;            ///< at x = 0
  real physics_slope_ = 0;
  int trials_left_ = 0;
  std::vector<real> x_, x_trial_, x_step_;
  std::vector<real> start_, base_values_, values_, trial_values_, residual_, trial_residual_;
  std::vector<real> products_;
  std::vector<std::array<NoiseSamples, 2>> samples_;
};

}  // namespace rfrk::detail
