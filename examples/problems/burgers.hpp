// Burgers' equation on [-1, 1) with an energy-conserving flux.
#pragma once

#include "problems/problem.hpp"

namespace problems {

class Burgers : public Problem {
 public:
  enum class Start {
    pulse,   ///< exp(-30 x^2), as in the paper
    ripples  ///< 1 + sin / 4, 64 cells long: no denormals, and a defect to correct at any size
  };

  explicit Burgers(Partition cells = 50, Start start = Start::pulse, Index width = 1)
      : Problem(cells, width), start_(start) {}

  void initial(real* u) const override;
  void slope(real t, const real* u, real* f) override;
  [[nodiscard]] real dx() const { return 2 / static_cast<real>(partition().cells()); }

 private:
  Start start_;
};

}  // namespace problems
