// Incompressible flow on a periodic square of side 2 pi, by Fourier collocation. Needs FFTW.
#pragma once

#include <fftw3.h>

#include <algorithm>
#include <complex>
#include <vector>

#include "problems/problem.hpp"

namespace problems {

/// w_t + v . grad w = nu lap w for the vorticity w. The state holds the real and imaginary parts of
/// the velocity's modes, w_k / |k|, up to a third of the grid's size, so that products have no
/// aliases. Functional 0 is the energy, and 1 the enstrophy; only the viscosity changes them.
class PlaneFlow : public Problem {
 public:
  PlaneFlow(Index points, double viscosity)
      : Problem(static_cast<Index>(modes_of(points).size()), 2),
        viscosity_(viscosity),
        modes_(modes_of(points)),
        spectrum_(points * (points / 2 + 1)),
        field_(points * points),
        velocity_(field_.size()),
        advection_(field_.size()),
        forward_(fftw_plan_dft_r2c_2d(static_cast<int>(points), static_cast<int>(points),
                                      advection_.data(), raw_spectrum(), FFTW_ESTIMATE)),
        backward_(fftw_plan_dft_c2r_2d(static_cast<int>(points), static_cast<int>(points),
                                       raw_spectrum(), field_.data(), FFTW_ESTIMATE)) {}

  /// Eddies of all sizes, with scrambled phases and a peak near the wave number 3.
  void initial(real* u) const override {
    for (const Mode& k : modes_) {
      const double amplitude = 0.1 * k.length / (1 + std::pow(k.square() / 9, 2));
      const double phase = 7 * k.x * k.x + 3 * k.x * k.y + 11 * k.y * k.y + k.y;
      *u++ = amplitude * std::cos(phase);
      *u++ = amplitude * std::sin(phase);
    }
  }

  void slope(real /*t*/, const real* u, real* f) override {
    std::fill(advection_.begin(), advection_.end(), 0.0);
    advect(
        u, [](const Mode& k) { return k.y / k.square(); }, [](const Mode& k) { return k.x; });
    advect(
        u, [](const Mode& k) { return -k.x / k.square(); }, [](const Mode& k) { return k.y; });
    fftw_execute(forward_);
    for (const Mode& k : modes_) {
      const Complex change = -spectrum_[k.place] / (k.length * static_cast<double>(field_.size()));
      *f++ = change.real() - viscosity_ * k.square() * *u++;
      *f++ = change.imag() - viscosity_ * k.square() * *u++;
    }
  }

  [[nodiscard]] int functionals() const override { return 2; }
  [[nodiscard]] real value(int which, const real* u) const override {
    double sum = 0;
    for (Index i = 0; i < size(); ++i) sum += factor(which, i) * u[i] * u[i];
    return sum;
  }
  void gradient(int which, const real* u, real* g) const override {
    for (Index i = 0; i < size(); ++i) g[i] = 2 * factor(which, i) * u[i];
  }

 private:
  using Complex = std::complex<double>;

  struct Mode {
    double x, y, length;
    Index place;   ///< in FFTW's spectrum
    Index mirror;  ///< of its conjugate, where FFTW stores that too; else -1
    [[nodiscard]] double square() const { return x * x + y * y; }
  };

  /// One of each pair of conjugates.
  static std::vector<Mode> modes_of(Index points) {
    const Index most = (points - 1) / 3;
    const Index row = points / 2 + 1;
    std::vector<Mode> modes;
    for (Index y = -most; y <= most; ++y) {
      for (Index x = y > 0 ? 0 : 1; x <= most; ++x) {
        modes.push_back({static_cast<double>(x), static_cast<double>(y), std::hypot(x, y),
                         (y + points) % points * row + x, x == 0 ? (points - y) * row : -1});
      }
    }
    return modes;
  }

  [[nodiscard]] double factor(int which, Index i) const {
    return which == 0 ? 1 : modes_[i / 2].square();
  }
  fftw_complex* raw_spectrum() { return reinterpret_cast<fftw_complex*>(spectrum_.data()); }

  /// Puts the field whose modes are i symbol(k) times the vorticity's on the grid.
  template <class Symbol>
  void to_grid(const real* u, Symbol symbol) {
    std::fill(spectrum_.begin(), spectrum_.end(), Complex());
    for (const Mode& k : modes_) {
      spectrum_[k.place] = symbol(k) * k.length * Complex(-u[1], u[0]);
      if (k.mirror >= 0) spectrum_[k.mirror] = std::conj(spectrum_[k.place]);
      u += 2;
    }
    fftw_execute(backward_);
  }

  /// Adds one component of the velocity times the vorticity's derivative along it.
  template <class Velocity, class Derivative>
  void advect(const real* u, Velocity velocity, Derivative derivative) {
    to_grid(u, velocity);
    velocity_ = field_;
    to_grid(u, derivative);
    for (std::size_t i = 0; i < field_.size(); ++i) advection_[i] += velocity_[i] * field_[i];
  }

  double viscosity_;
  std::vector<Mode> modes_;
  std::vector<Complex> spectrum_;
  std::vector<double> field_, velocity_, advection_;
  Owned<fftw_plan, fftw_destroy_plan> forward_, backward_;
};

}  // namespace problems
