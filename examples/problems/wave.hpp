// Sound in a periodic unit square of varying density: p' = -div v, rho v' = -grad p.
#pragma once

#include <vector>

#include "problems/problem.hpp"

namespace problems {

/// A staggered grid whose rows are split over the ranks. A row holds p, then v_x, then v_y. The
/// energy is the sum of p^2 + rho |v|^2.
class Wave : public Problem {
 public:
  Wave(Index columns, Partition rows);

  void initial(real* u) const override;
  void slope(real t, const real* u, real* f) override;
  [[nodiscard]] real weight(Index i) const override { return weights_[i]; }

  /// About two thirds of RK(4,4)'s stability limit.
  [[nodiscard]] real step() const;

 private:
  Index columns_;
  std::vector<real> weights_, inverse_weights_;
  std::vector<real> below_, above_;
};

}  // namespace problems
