// The second question of a correction, for functionals: which move gets them there? Newton's
// method finds the shortest x with
//     g_i(y + sum x_q d_q) = what the ledger says,
// and backs off at the edge of the domain.
#pragma once

#include <vector>

#include "correction/functionals.hpp"
#include "correction/ledger.hpp"
#include "correction/newton.hpp"

namespace rfrk::detail {

class Search {
 public:
  struct Task {
    N_Vector base = nullptr;      ///< y, which stays as it is
    N_Vector trial = nullptr;     ///< overwritten
    N_Vector gradient = nullptr;  ///< overwritten
    const Ledger* ledger = nullptr;
    real physics = 0;
  };

  struct Directions {
    const N_Vector* vectors = nullptr;
    int count = 0;
    const real* gram = nullptr;  ///< packed: of the vectors, then a slope, then the state
    real h = 0;
    real physics_slope = 0;  ///< how the physics changes along the first
  };

  Search(Space& space, Functionals& functionals, int most_directions);

  /// The most numbers in one of its reductions.
  [[nodiscard]] int batch() const { return static_cast<int>(products_.size()); }

  /// Evaluates the functionals at the base.
  void begin(const Task& task);
  [[nodiscard]] bool base_defined() const { return base_defined_; }
  [[nodiscard]] const real* base_values() const { return base_values_.data(); }

  /// Takes the gradients at the base, or else at the nearest point inside the domain. Returns false
  /// if there is none.
  bool aim(const Directions& directions);

  /// Returns whether what it leaves of the residual is harmless.
  bool solve();

  /// The caller is about to overwrite the trial vector.
  void lend_trial() {
    if (current_ == task_.trial) current_ = nullptr;
  }

  /// Whether `values` differ from the ledger's, plus `physics`, by more than round-off.
  [[nodiscard]] bool jumped(const real* values, real physics) const;
  [[nodiscard]] real jump_level(int i) const { return system_.jump(i, 0); }

  /// After a new start, the rounding errors of the functionals may be others.
  void forget_noise();

  // ---- Where it stands ----
  [[nodiscard]] const real* x() const { return x_.data(); }
  [[nodiscard]] const real* values() const { return values_.data(); }
  N_Vector state() { return current_ != nullptr ? current_ : state_at(x_); }

  /// Enters the values that it has reached, and what is left of their excess.
  void close(Ledger& ledger) const;

 private:
  [[nodiscard]] int count() const { return functionals_.count(); }
  N_Vector state_at(const std::vector<real>& x);
  bool return_to_base();
  bool linearise(N_Vector y);
  void set_residual(const std::vector<real>& x, const std::vector<real>& values,
                    std::vector<real>& residual) const;
  void measure_noise();
  bool find_domain();
  bool try_step(int& trials_left);
  bool iterate();

  Space& space_;
  Functionals& functionals_;
  NewtonSystem system_;
  std::vector<Noise> noise_;
  std::vector<std::array<NoiseSamples, 2>> samples_;
  bool noise_known_ = false;
  int noise_age_ = std::numeric_limits<int>::max();  ///< in solves

  Task task_;
  Directions directions_;
  bool base_defined_ = false;
  N_Vector current_ = nullptr;  ///< holds the state at x_, or is null
  std::vector<real> x_, x_trial_, x_step_;
  std::vector<real> base_values_, values_, trial_values_, residual_, trial_residual_;
  std::vector<real> products_;
};

}  // namespace rfrk::detail
