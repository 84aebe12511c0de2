// The second question of a correction, for functionals: which move gets them there? Newton's
// method finds the shortest x with
//     g_i(y + sum x_q d_q) = what the ledger says,
// and backs off at the edge of the domain. Lengths are measured in the application's scales.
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
    const real* gram = nullptr;   ///< packed: of the vectors, then the state
    const real* noise = nullptr;  ///< the length of each vector's error
    real step = 0;                ///< a root much farther away than this belongs to another branch
    real unit = 1;                ///< the multiple of the last vector that is like a step
    real physics_slope = 0;       ///< how the physics changes along the first
  };

  /// A point that the search has reached.
  struct Point {
    std::vector<real> x, values, residual;
  };

  Search(Space& space, Functionals& functionals, int most_directions);

  /// The most numbers in one of its reductions.
  [[nodiscard]] int batch() const { return static_cast<int>(products_.size()); }

  /// Evaluates the functionals at the base.
  void begin(const Task& task);
  void set_physics(real physics) { task_.physics = physics; }
  [[nodiscard]] bool base_defined() const { return base_defined_; }
  [[nodiscard]] const real* base_values() const { return base_values_.data(); }

  /// Takes the gradients at the base, or else at the nearest point inside the domain. Returns false
  /// if there is none.
  bool aim(const Directions& directions);

  /// The same, with the gradients themselves for directions. `room` has a vector for each.
  bool aim_along_gradients(const N_Vector* room, real step);

  /// Returns whether what it leaves of the residual is harmless.
  bool solve();

  /// The caller is about to overwrite the trial vector.
  void lend_trial() {
    if (current_ == task_.trial) current_ = nullptr;
  }

  /// Whether `values` differ from the ledger's, plus `physics`, by more than round-off.
  [[nodiscard]] bool jumped(const real* values, real physics) const;
  [[nodiscard]] real jump_level(int i) const { return system_.jump(i, 0); }
  [[nodiscard]] const NewtonSystem& system() const { return system_; }

  /// The first functional's derivative along each direction, where the gradient was last taken.
  [[nodiscard]] const real* derivatives() const { return products_.data(); }

  /// After a new start, the rounding errors of the functionals may be others.
  void forget_noise();

  /// The last solve was for a state that has been discarded, and may have been far larger.
  void discard_solve();

  // ---- Where it stands ----
  [[nodiscard]] const Point& point() const { return at_; }
  [[nodiscard]] const real* x() const { return at_.x.data(); }
  [[nodiscard]] const real* values() const { return at_.values.data(); }
  [[nodiscard]] real length() const { return system_.length(x()); }
  [[nodiscard]] bool moves_inward() const;
  N_Vector state() { return current_ != nullptr ? current_ : state_at(at_.x); }

  /// Goes back to a point that was reached along other directions.
  void return_to(const Point& point, const Directions& directions);

  /// Enters the values that it has reached, and what is left of their excess.
  void close(Ledger& ledger) const;

 private:
  [[nodiscard]] int count() const { return functionals_.count(); }
  N_Vector state_at(const std::vector<real>& x);
  void stand_at_base();
  bool return_to_base();
  void measure_gradient(int i, N_Vector y, int directions, Alarms& alarms);
  bool linearise(N_Vector y);
  void extend_reach();
  void set_gradients();
  void set_residual(Point& point) const;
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
  N_Vector current_ = nullptr;  ///< holds the state at at_, or is null
  Point at_, trial_;
  std::vector<real> x_step_, base_values_;

  /// For each functional, what NewtonSystem::set_gradients() takes.
  std::vector<real> products_;
  std::vector<real> gradient_squares_;  ///< in the scales, at the base
  std::vector<real> gradient_gram_, gradient_noise_;
};

}  // namespace rfrk::detail
