// Problems with a few unknowns.
#pragma once

#include <algorithm>
#include <vector>

#include "problems/problem.hpp"

namespace problems {

class SmallProblem : public Problem {
 public:
  explicit SmallProblem(std::vector<real> start)
      : Problem(static_cast<Index>(start.size())), start_(std::move(start)) {}
  void initial(real* u) const override { std::copy(start_.begin(), start_.end(), u); }

 private:
  std::vector<real> start_;
};

/// u' = (-u2, u1) / |u|^2, solved by (cos t, sin t).
struct Oscillator : SmallProblem {
  Oscillator() : SmallProblem({1, 0}) {}
  void slope(real /*t*/, const real* u, real* f) override {
    const real square = u[0] * u[0] + u[1] * u[1];
    f[0] = -u[1] / square;
    f[1] = u[0] / square;
  }
};

/// u' = L u loses energy, yet one step of RK(4,4) from this state gains some. The state is the
/// first right singular vector of that step's matrix for h = 1/2.
struct LinearDecay : SmallProblem {
  LinearDecay()
      : SmallProblem(
            {real(0.3145094454662438), real(-0.7948123184044937), real(0.5189963267933497)}) {}
  void slope(real /*t*/, const real* u, real* f) override {
    f[0] = -u[0] - 2 * u[1] - 2 * u[2];
    f[1] = -u[1] - 2 * u[2];
    f[2] = -u[2];
  }
};

/// The entropy is the sum of exp(u_i).
struct ExponentialEntropy : SmallProblem {
  using SmallProblem::SmallProblem;
  [[nodiscard]] int functionals() const override { return 1; }
  [[nodiscard]] real value(int /*which*/, const real* u) const override {
    real sum = 0;
    for (Index i = 0; i < size(); ++i) sum += std::exp(u[i]);
    return sum;
  }
  void gradient(int /*which*/, const real* u, real* g) const override {
    for (Index i = 0; i < size(); ++i) g[i] = std::exp(u[i]);
  }
};

/// u' = (-exp u2, exp u1) conserves its entropy.
struct ExponentialPair : ExponentialEntropy {
  ExponentialPair() : ExponentialEntropy({1, real(0.5)}) {}
  void slope(real /*t*/, const real* u, real* f) override {
    f[0] = -std::exp(u[1]);
    f[1] = std::exp(u[0]);
  }
};

/// u' = -exp u dissipates its entropy.
struct ExponentialDecay : ExponentialEntropy {
  ExponentialDecay() : ExponentialEntropy({real(0.5)}) {}
  void slope(real /*t*/, const real* u, real* f) override { f[0] = -std::exp(u[0]); }
};

/// The angle and its rate, let go from rest. Past a right angle the energy is not convex.
struct Pendulum : SmallProblem {
  explicit Pendulum(real amplitude) : SmallProblem({amplitude, 0}) {}
  void slope(real /*t*/, const real* u, real* f) override {
    f[0] = u[1];
    f[1] = -std::sin(u[0]);
  }
  [[nodiscard]] int functionals() const override { return 1; }
  [[nodiscard]] real value(int /*which*/, const real* u) const override {
    return u[1] * u[1] / 2 - std::cos(u[0]);
  }
  void gradient(int /*which*/, const real* u, real* g) const override {
    g[0] = std::sin(u[0]);
    g[1] = u[1];
  }
};

/// Position and velocity on an orbit of period 2 pi. Invariants: energy, angular momentum.
class Kepler : public SmallProblem {
 public:
  explicit Kepler(real e = real(0.5))
      : SmallProblem({1 - e, 0, 0, std::sqrt((1 + e) / (1 - e))}), eccentricity_(e) {}
  void slope(real /*t*/, const real* u, real* f) override {
    const real cube = cubed_radius(u);
    f[0] = u[2];
    f[1] = u[3];
    f[2] = -u[0] / cube;
    f[3] = -u[1] / cube;
  }
  [[nodiscard]] int functionals() const override { return 2; }
  [[nodiscard]] real value(int which, const real* u) const override {
    if (which == 1) return u[0] * u[3] - u[1] * u[2];
    return (u[2] * u[2] + u[3] * u[3]) / 2 - 1 / std::hypot(u[0], u[1]);
  }
  void gradient(int which, const real* u, real* g) const override {
    const real cube = cubed_radius(u);
    g[0] = which == 1 ? u[3] : u[0] / cube;
    g[1] = which == 1 ? -u[2] : u[1] / cube;
    g[2] = which == 1 ? -u[1] : u[2];
    g[3] = which == 1 ? u[0] : u[3];
  }

  /// The distance from the true position, which Kepler's equation gives.
  [[nodiscard]] real position_error(real t, const real* u) const {
    const real e = eccentricity_;
    const real mean = std::remainder(t, 2 * kPi);
    real anomaly = mean;
    for (int i = 0; i < 30; ++i) {
      anomaly -= (anomaly - e * std::sin(anomaly) - mean) / (1 - e * std::cos(anomaly));
    }
    return std::hypot(u[0] - (std::cos(anomaly) - e),
                      u[1] - std::sqrt(1 - e * e) * std::sin(anomaly));
  }

 private:
  static real cubed_radius(const real* u) {
    const real square = u[0] * u[0] + u[1] * u[1];
    return square * std::sqrt(square);
  }
  real eccentricity_;
};

/// The angular momentum of a free body with moments of inertia 2, 1 and 2/3. Invariants: its
/// squared length, and twice the kinetic energy.
struct RigidBody : SmallProblem {
  explicit RigidBody(std::vector<real> start = {std::cos(real(1.1)), 0, std::sin(real(1.1))})
      : SmallProblem(std::move(start)) {}
  void slope(real /*t*/, const real* u, real* f) override {
    f[0] = u[1] * u[2] / 2;
    f[1] = -u[2] * u[0];
    f[2] = u[0] * u[1] / 2;
  }
  [[nodiscard]] int functionals() const override { return 2; }
  [[nodiscard]] real value(int which, const real* u) const override {
    real sum = 0;
    for (int i = 0; i < 3; ++i) sum += factor(which, i) * u[i] * u[i];
    return sum;
  }
  void gradient(int which, const real* u, real* g) const override {
    for (int i = 0; i < 3; ++i) g[i] = 2 * factor(which, i) * u[i];
  }
  static real factor(int which, int i) { return which == 0 ? 1 : static_cast<real>(i + 1) / 2; }
};

}  // namespace problems
