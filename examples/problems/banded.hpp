// Problems that need ARKStep's linear solvers, and a fixed-step run of one.
#pragma once

#include <optional>

#include "problems/problem.hpp"

namespace problems {

/// M u' = slope(t, u) + L u, with constant band matrices. The energy is u'Mu.
class BandedProblem : public Problem {
 public:
  /// The diagonals on each side of the main one. Without them, L is 0 and M is the identity.
  struct Bands {
    std::optional<Index> stiff;
    std::optional<Index> mass;
  };

  BandedProblem(Index size, Bands bands) : Problem(size), bands_(bands) {}

  virtual void apply_stiff(const real* /*u*/, real* /*product*/) const {}
  virtual void apply_mass(const real* /*u*/, real* /*product*/) const {}

  [[nodiscard]] virtual bool is_conservative() const { return true; }

  [[nodiscard]] const Bands& bands() const { return bands_; }

 private:
  Bands bands_;
};

enum class Correction { none, step_hook, relaxation };

/// What ARKODE itself will not run.
struct Refusal : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// ARKStep with tables of an order, from t = 0: IMEX if there is an L, else explicit.
/// Every failure throws.
class BandedRun {
 public:
  struct Setup {
    int order;
    real h;
    Correction correction = Correction::none;
    bool fused = false;  ///< the vector's fused operations
  };

  BandedRun(BandedProblem& problem, const Setup& setup);
  BandedRun(const BandedRun&) = delete;
  BandedRun& operator=(const BandedRun&) = delete;

  void step();

  /// The interpolated state at a time within the last step.
  N_Vector at(real t);

  /// u'Mu, summed in extended precision.
  [[nodiscard]] long double energy(N_Vector u) const;

  [[nodiscard]] N_Vector y() const { return y_; }
  [[nodiscard]] real t() const { return t_; }
  [[nodiscard]] RFRK rf() const { return hook_; }

 private:
  using Matrix = Owned<SUNMatrix, SUNMatDestroy>;

  void set_solvers();
  void attach_step_hook();
  void give_whole_slope();
  int whole_slope(real t, N_Vector u, N_Vector f);
  void switch_on_relaxation();
  void require_order() const;

  /// M u, which is u itself without a mass matrix.
  N_Vector times_mass(N_Vector u) const;

  BandedProblem& problem_;
  Setup setup_;
  Context context_;
  Vector y_, output_, product_;
  Matrix stiff_, mass_, mass_factors_;
  LinearSolver stiff_solver_, mass_solver_, slope_solver_;
  ArkStep ark_;
  Hook hook_;
  real t_ = 0;
};

}  // namespace problems
