// Driven problems with known solutions. In each, the slope is at times small beside its own change.
#pragma once

#include <complex>

#include "problems/small.hpp"

namespace problems {

struct DrivenProblem : SmallProblem {
  using SmallProblem::SmallProblem;
  virtual void exact(real t, real* u) const = 0;
};

/// u' = sin t - u from 1.
struct DrivenDecay : DrivenProblem {
  DrivenDecay() : DrivenProblem({1}) {}
  void slope(real t, const real* u, real* f) override { f[0] = std::sin(t) - u[0]; }
  void exact(real t, real* u) const override {
    u[0] = (3 * std::exp(-t) + std::sin(t) - std::cos(t)) / 2;
  }
};

/// x' = -v, v' = x - v / 10 + sin 1.7 t from rest.
struct DrivenSpring : DrivenProblem {
  DrivenSpring() : DrivenProblem({0, 0}) {}
  void slope(real t, const real* u, real* f) override {
    f[0] = -u[1];
    f[1] = u[0] - u[1] / 10 + std::sin(kFrequency * t);
  }
  void exact(real t, real* u) const override {
    // x is the real part of a forced and a free wave, which cancel in x and in x' at t = 0.
    using Complex = std::complex<real>;
    const Complex drive(0, kFrequency);
    const Complex own(real(-0.05), std::sqrt(real(0.9975)));
    const Complex forced = Complex(0, 1) / (drive * drive + drive / real(10) + real(1));
    const Complex free(-forced.real(), ((drive - own.real()) * forced).real() / own.imag());
    const Complex first = forced * std::exp(drive * t);
    const Complex second = free * std::exp(own * t);
    u[0] = (first + second).real();
    u[1] = -(drive * first + own * second).real();
  }

 private:
  static constexpr real kFrequency = real(1.7);
};

/// u' = sin(t) (-u2, u1) from (1, 0). It conserves the energy, and stops to turn back.
struct RockingRotor : DrivenProblem {
  RockingRotor() : DrivenProblem({1, 0}) {}
  void slope(real t, const real* u, real* f) override {
    f[0] = -std::sin(t) * u[1];
    f[1] = std::sin(t) * u[0];
  }
  void exact(real t, real* u) const override {
    u[0] = std::cos(1 - std::cos(t));
    u[1] = std::sin(1 - std::cos(t));
  }
};

}  // namespace problems
