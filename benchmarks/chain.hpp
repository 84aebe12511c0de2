// A problem whose energy is no inner product, with callbacks as cheap as an application makes them.
#pragma once

#include "problems/problem.hpp"

namespace bench {

using problems::Index;
using problems::real;

/// A ring of unit masses: all displacements q, and then all momenta p. A spring that is stretched
/// by r holds r^2 / 2 + r^4 / 4. The one functional is the Hamiltonian.
class Chain : public problems::Problem {
 public:
  /// A tenth of a radian for the shortest of the initial waves.
  static constexpr real kStep = 0.25;

  explicit Chain(Index masses) : Problem(masses, 2) {}
  void initial(real* u) const override;
  void slope(real t, const real* u, real* f) override;

  [[nodiscard]] int functionals() const override { return 1; }
  [[nodiscard]] real value(int which, const real* u) const override;
  void gradient(int which, const real* u, real* g) const override;
};

}  // namespace bench
