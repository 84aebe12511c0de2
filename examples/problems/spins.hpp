// A ring of classical spins of unit length, each turning about the sum of its two neighbours.
#pragma once

#include "problems/problem.hpp"

namespace problems {

/// S' = S x B - damping S x (S x B), the equation of Landau, Lifshitz and Gilbert. The functional
/// is the exchange energy, minus the sum of the neighbours' products.
class Spins : public Problem {
 public:
  explicit Spins(Partition spins, real damping = 0) : Problem(spins, 3), damping_(damping) {}

  void initial(real* u) const override;
  void slope(real t, const real* u, real* f) override;

  [[nodiscard]] int functionals() const override { return 1; }
  [[nodiscard]] real value(int which, const real* u) const override;
  void gradient(int which, const real* u, real* g) const override;

  /// Scales each spin to length 1.
  void normalise(real* u) const;

  /// The largest distance of a length from 1, over all ranks.
  [[nodiscard]] real length_error(const real* u) const;

 private:
  real damping_;
};

}  // namespace problems
