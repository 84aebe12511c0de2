// u' = -u_x on [-pi, pi) by Fourier collocation. Needs FFTW.
#pragma once

#include <fftw3.h>

#include <algorithm>
#include <complex>
#include <random>
#include <vector>

#include "problems/problem.hpp"

namespace problems {

class Advection : public Problem {
 public:
  enum class Start {
    noise,  ///< unit amplitudes and random phases
    pulse   ///< sech^2(7.5 (x + 1))
  };

  Advection(Index points, Start start)
      : Problem(points),
        values_(points),
        modes_(points / 2 + 1),
        forward_(fftw_plan_dft_r2c_1d(static_cast<int>(points), values_.data(), fftw_modes(),
                                      FFTW_ESTIMATE)),
        backward_(fftw_plan_dft_c2r_1d(static_cast<int>(points), fftw_modes(), values_.data(),
                                       FFTW_ESTIMATE)) {
    if (start == Start::noise) {
      std::mt19937 engine(2024);
      for (Index k = 1; k <= top_mode(); ++k)
        modes_[k] = std::polar(0.5, 2 * kPi * std::ldexp(engine(), -32));
      fftw_execute(backward_);
    } else {
      for (Index i = 0; i < points; ++i) values_[i] = std::pow(std::cosh(7.5 * (x(i) + 1)), -2);
    }
    start_ = values_;
  }

  void initial(real* u) const override { std::copy(start_.begin(), start_.end(), u); }

  void slope(real /*t*/, const real* u, real* f) override {
    transform(u);
    for (Index k = 0; k <= size() / 2; ++k) {
      const double wavenumber = k <= top_mode() ? static_cast<double>(k) : 0;
      modes_[k] *= std::complex<double>(0, -wavenumber / static_cast<double>(size()));
    }
    fftw_execute(backward_);
    std::copy(values_.begin(), values_.end(), f);
  }

  /// The highest mode that moves: the Nyquist mode's derivative is zero.
  [[nodiscard]] Index top_mode() const { return (size() - 1) / 2; }
  [[nodiscard]] double x(Index i) const {
    return kPi * (2 * static_cast<double>(i) / static_cast<double>(size()) - 1);
  }

  /// Of the modes 0 to top_mode().
  std::vector<double> amplitudes(const real* u) {
    transform(u);
    std::vector<double> result;
    for (Index k = 0; k <= top_mode(); ++k) {
      result.push_back((k == 0 ? 1 : 2) * std::abs(modes_[k]) / static_cast<double>(size()));
    }
    return result;
  }

 private:
  fftw_complex* fftw_modes() { return reinterpret_cast<fftw_complex*>(modes_.data()); }
  void transform(const real* u) {
    std::copy_n(u, size(), values_.begin());
    fftw_execute(forward_);
  }

  std::vector<double> start_, values_;
  std::vector<std::complex<double>> modes_;
  Owned<fftw_plan, fftw_destroy_plan> forward_, backward_;
};

}  // namespace problems
