// Newton's method for the shortest x with
//     eta_i(y + sum x_q d_q) = the target of balance i,
// which backs off at the edge of the domain. Lengths are measured in the application's scales.
#pragma once

#include <vector>

#include "correction/quantity/callbacks.hpp"
#include "correction/quantity/newton.hpp"
#include "correction/step_report.hpp"
#include "support/maybe.hpp"

namespace rfrk::detail {

class Search {
 public:
  struct Task {
    N_Vector base = nullptr;      ///< y, which stays as it is
    N_Vector trial = nullptr;     ///< overwritten
    N_Vector gradient = nullptr;  ///< overwritten
    const Balance* balances = nullptr;

    const N_Vector* vectors = nullptr;
    int count = 0;
    const Space::Ends* ends = nullptr;  ///< without vectors, the directions are its d1 and d2
    const real* line = nullptr;         ///< if given, the one direction is this combination of them
    N_Vector loan = nullptr;            ///< if given, it is taken off y

    const real* gram = nullptr;  ///< of the directions, packed
    const real* noise = nullptr;
    const Basis* basis = nullptr;  ///< if it has been built from those
    bool by_secants = false;       ///< there are no gradients to take anew
    real reach = 0;
    real trusted = 0;  ///< a first step up to this length is taken without a look at the values
    real unit = 1;     ///< the multiple of the last direction that is like a step
    real physics_slope = 0;  ///< how the physics changes along the line
  };

  Search(Space& space, Callbacks& callbacks, int most_directions);

  /// Stands at y. Returns false if the loan takes it outside the domain.
  bool begin(const Task& task);

  /// Goes on from where it stands, which has been copied to the task's base, in a few steps.
  bool resume(const Task& task, const real* derivatives, int stride);

  /// For a y outside the domain: stands at the nearest point where `serves` says true.
  template <class Serves>
  bool find_domain(Serves serves) {
    for (int power = -std::numeric_limits<real>::digits / 2; power <= 0; ++power) {
      for (const real sign : {real(1), real(-1)}) {
        at_.x[unknowns() - 1] = sign * std::ldexp(task_.unit, power);
        current_ = state_at(at_.x);
        if (!callbacks_.evaluate(current_, at_.values.data()) || !serves(current_)) continue;
        // The products with a step's ends may have taken the trial vector for their own.
        if (task_.vectors == nullptr) current_ = nullptr;
        return true;
      }
    }
    return false;
  }

  /// Goes on from there, given the derivatives along the vectors in rows of this stride. Returns
  /// whether what it leaves of the residual may be noise.
  bool solve(const real* derivatives, int stride, int trials = kMostTrials);

  /// Samples the functionals around y, which takes two dozen values.
  void measure_noise(N_Vector y, N_Vector trial);

  /// Up to which length the last search has shown the functionals to be linear within round-off.
  /// Nothing if it has taken no value.
  [[nodiscard]] Maybe<real> linear_length() const { return linear_length_; }

  std::vector<Noise>& noise() { return noise_; }
  [[nodiscard]] const real* x() const { return at_.x.data(); }
  [[nodiscard]] const real* values() const { return at_.values.data(); }
  [[nodiscard]] const real* residual() const { return at_.residual.data(); }
  [[nodiscard]] real merit() const { return system_.merit(residual()); }
  [[nodiscard]] real length() const { return system_.length(x()); }
  N_Vector state() { return current_ != nullptr ? current_ : state_at(at_.x); }

 private:
  /// At a double root each step gains only one bit.
  static constexpr int kMostTrials = 2 * std::numeric_limits<real>::digits;

  struct Point {
    std::vector<real> x, values, residual;
  };

  [[nodiscard]] int count() const { return callbacks_.count(); }
  [[nodiscard]] int unknowns() const { return task_.line != nullptr ? 1 : task_.count; }
  N_Vector state_at(const std::vector<real>& x);
  void set_derivatives(const real* derivatives, int stride);
  bool linearise();
  void update_by_secant();
  void set_residual(Point& point) const;
  [[nodiscard]] bool may_be_noise() const;
  bool extrapolate();
  bool try_step(int& trials_left);

  Space& space_;
  Callbacks& callbacks_;
  NewtonSystem system_;
  std::vector<Noise> noise_;
  std::vector<std::array<NoiseSamples, 2>> samples_;

  Task task_;
  N_Vector current_ = nullptr;  ///< holds the state at at_, or is null
  Maybe<real> linear_length_;
  Point at_, trial_;
  std::vector<real> x_step_, derivatives_;
};

}  // namespace rfrk::detail
