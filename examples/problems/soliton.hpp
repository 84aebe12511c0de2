// u_t + u u_x + u_xxx = nu u_xx on a period of 40, by Fourier collocation. Needs FFTW.
#pragma once

#include <fftw3.h>

#include <algorithm>
#include <complex>
#include <vector>

#include "problems/banded.hpp"

namespace problems {

/// The Korteweg-de Vries soliton of height 2. The state holds the real and imaginary parts of the
/// modes below Nyquist's, so the linear terms are a band matrix. They are scaled so that the
/// state's squared length is the mean of u^2.
class Soliton : public BandedProblem {
 public:
  explicit Soliton(Index points = 96, double viscosity = 0)
      : BandedProblem(points / 2 * 2, {1, {}}),
        viscosity_(viscosity),
        values_(size()),
        u_(size()),
        modes_(size() / 2 + 1),
        forward_(fftw_plan_dft_r2c_1d(static_cast<int>(size()), values_.data(), fftw_modes(),
                                      FFTW_ESTIMATE)),
        backward_(fftw_plan_dft_c2r_1d(static_cast<int>(size()), fftw_modes(), values_.data(),
                                       FFTW_ESTIMATE)) {}

  void initial(real* u) const override { exact(0, u); }

  /// Without viscosity: the Fourier series of 2 sech^2(kappa (x - 2 t / 3)) and its images.
  void exact(real t, real* u) const {
    const double kappa = 1 / std::sqrt(6.0);
    for (Index m = 0; m < size() / 2; ++m) {
      const double z = kPi * wavenumber(m) / (2 * kappa);
      const double amplitude = 4 / (kappa * kPeriod) * (m == 0 ? 1 : z / std::sinh(z));
      pairs(u)[m] = std::polar(scale(m) * amplitude, -wavenumber(m) * 2 * t / 3);
    }
  }

  /// -(u u_x + (u^2)_x) / 3, the form of -u u_x that conserves the energy on a grid.
  void slope(real /*t*/, const real* u, real* f) override {
    synthesise(u, false);
    u_ = values_;
    synthesise(u, true);
    multiply_by_u_and_transform();
    std::copy_n(modes_.begin(), size() / 2, pairs(f));
    values_ = u_;
    multiply_by_u_and_transform();
    const double factor = -1 / (3 * static_cast<double>(size()));
    for (Index m = 0; m < size() / 2; ++m) {
      pairs(f)[m] = factor * scale(m) * (pairs(f)[m] + derivative(m, modes_[m]));
    }
  }

  void apply_stiff(const real* u, real* product) const override {
    for (Index m = 0; m < size() / 2; ++m) {
      const double square = wavenumber(m) * wavenumber(m);
      pairs(product)[m] = square * (derivative(m, pairs(u)[m]) - viscosity_ * pairs(u)[m]);
    }
  }

  [[nodiscard]] bool is_conservative() const override { return viscosity_ == 0; }

 private:
  using Complex = std::complex<double>;
  static constexpr double kPeriod = 40;

  static Complex* pairs(real* u) { return reinterpret_cast<Complex*>(u); }
  static const Complex* pairs(const real* u) { return reinterpret_cast<const Complex*>(u); }
  static double wavenumber(Index m) { return 2 * kPi / kPeriod * static_cast<double>(m); }
  static double scale(Index m) { return m == 0 ? 1 : std::sqrt(2.0); }
  static Complex derivative(Index m, Complex mode) {
    return wavenumber(m) * Complex(-mode.imag(), mode.real());
  }
  fftw_complex* fftw_modes() { return reinterpret_cast<fftw_complex*>(modes_.data()); }

  /// Puts u or u_x on the grid.
  void synthesise(const real* u, bool differentiated) {
    for (Index m = 0; m < size() / 2; ++m) {
      const Complex mode = pairs(u)[m] * (1 / scale(m));
      modes_[m] = differentiated ? derivative(m, mode) : mode;
    }
    modes_.back() = 0;
    fftw_execute(backward_);
  }

  void multiply_by_u_and_transform() {
    for (Index i = 0; i < size(); ++i) values_[i] *= u_[i];
    fftw_execute(forward_);
  }

  double viscosity_;
  std::vector<double> values_, u_;
  std::vector<Complex> modes_;
  Owned<fftw_plan, fftw_destroy_plan> forward_, backward_;
};

}  // namespace problems
