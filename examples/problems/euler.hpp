// The compressible Euler equations on the periodic unit interval.
#pragma once

#include "problems/problem.hpp"

namespace problems {

/// Each cell holds density, momentum and total energy. The flux is Chandrashekar's, which
/// conserves the entropy -rho s / (gamma - 1), functional 0, with s = log(p / rho^gamma).
class Euler : public Problem {
 public:
  /// The gas starts with `waves` periods of a disturbance.
  explicit Euler(Partition cells, Index waves = 1) : Problem(cells, 3), waves_(waves) {}

  void initial(real* u) const override;
  void slope(real t, const real* u, real* f) override;
  [[nodiscard]] int functionals() const override { return 1; }
  [[nodiscard]] real value(int which, const real* u) const override;
  void gradient(int which, const real* u, real* g) const override;

  /// A Courant number of about 0.7.
  [[nodiscard]] real step() const { return real(0.25) / static_cast<real>(partition().cells()); }

 private:
  Index waves_;
};

}  // namespace problems
