// Sound in a tube, p' = -v_x and v' = -p_x on [0, 1], by linear finite elements.
#pragma once

#include <algorithm>
#include <vector>

#include "problems/banded.hpp"

namespace problems {

/// A wave packet that bounces between the two ends. The elements grow threefold from the middle
/// to the ends, so the plain sum of squares is far from constant. The state holds p and v at each
/// node in turn. The wall enters weakly, which leaves the slope's matrix skew.
class ElementWave : public BandedProblem {
 public:
  explicit ElementWave(Index elements) : BandedProblem(2 * (elements + 1), {{}, 2}) {
    for (Index node = 0; node <= elements; ++node) {
      const real s = static_cast<real>(node) / static_cast<real>(elements);
      x_.push_back(s + std::sin(2 * kPi * s) / (4 * kPi));
    }
  }

  void initial(real* u) const override {
    for (Index node = 0; node < size() / 2; ++node) {
      const real x = x_[node] - real(0.5);
      u[2 * node] = u[2 * node + 1] = std::exp(-40 * x * x) * std::sin(16 * kPi * x);
    }
  }

  /// (q, p') = (q_x, v) and (w, v') = -(w, p_x) for all test functions q and w.
  void slope(real /*t*/, const real* u, real* f) override {
    std::fill_n(f, size(), real(0));
    for (Index i = 0; i + 2 < size(); i += 2) {
      const real flux = (u[i + 1] + u[i + 3]) / 2;
      const real push = (u[i] - u[i + 2]) / 2;
      f[i] -= flux;
      f[i + 1] += push;
      f[i + 2] += flux;
      f[i + 3] += push;
    }
  }

  void apply_mass(const real* u, real* product) const override {
    std::fill_n(product, size(), real(0));
    for (Index i = 0; i + 2 < size(); ++i) {
      const real sixth = (x_[i / 2 + 1] - x_[i / 2]) / 6;
      product[i] += sixth * (2 * u[i] + u[i + 2]);
      product[i + 2] += sixth * (u[i] + 2 * u[i + 2]);
    }
  }

  /// Within the stability limit of ARKStep's explicit tables of orders 3 to 5.
  [[nodiscard]] real step() const { return real(0.4) / static_cast<real>(x_.size() - 1); }

 private:
  std::vector<real> x_;
};

}  // namespace problems
