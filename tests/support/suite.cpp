// The problems on which the safeguard is judged.
#include <algorithm>

#include "support/trajectory.hpp"

namespace problems {
namespace {

using In = const real*;
using Out = real*;
using std::cos;
using std::sin;

real sign(real x) { return x > 0 ? 1 : x < 0 ? -1 : 0; }

AdHoc::Slope turning_at(real (*rate)(real)) {
  return [rate](real t, In u, Out f) {
    f[0] = -rate(t) * u[1];
    f[1] = rate(t) * u[0];
  };
}

constexpr int kCells = 24;
int left(int i) { return (i + kCells - 1) % kCells; }
int right(int i) { return (i + 1) % kCells; }

std::vector<real> profile(real background, real height) {
  std::vector<real> u(kCells);
  for (int i = 0; i < kCells; ++i) u[i] = background + height * sin(2 * kPi * i / kCells);
  return u;
}

/// Advection by central differences, with damping, and a source in one cell.
AdHoc::Slope advection(real damping, real source) {
  return [=](real t, In u, Out f) {
    for (int i = 0; i < kCells; ++i) f[i] = (u[left(i)] - u[right(i)]) / 2 - damping * u[i];
    f[0] += source * sin(t / 2);
  };
}

void burgers_with_rusanov_flux(real /*t*/, In u, Out f) {
  const auto flux = [](real a, real b) {
    return (a * a + b * b) / 4 - std::max(std::abs(a), std::abs(b)) * (b - a) / 2;
  };
  for (int i = 0; i < kCells; ++i) f[i] = flux(u[left(i)], u[i]) - flux(u[i], u[right(i)]);
}

/// The two-rate problem of Kvaerno, Prothero and Robinson.
void two_rates(real t, In u, Out f) {
  const real slow = (u[0] * u[0] - 1 - cos(t) / 2) / (2 * u[0]);
  const real fast = (u[1] * u[1] - 2 - cos(20 * t)) / (2 * u[1]);
  f[0] = -10 * slow + fast / 2 - sin(t) / (4 * u[0]);
  f[1] = slow / 2 - fast - 10 * sin(20 * t) / u[1];
}

std::vector<Case> make_suite() {
  std::vector<real> box(kCells, 0.1);
  std::fill_n(box.begin() + 4, 6, 2);
  // clang-format off
  return {
    {"ForcedDecay", {1}, [](real t, In u, Out f) { f[0] = sin(t) - u[0]; }, 10, 100},
    {"SlowBesideFast", {1, 1}, [](real t, In u, Out f) {
       f[0] = 0.01;
       f[1] = cos(20 * t) - (u[1] - 1 - sin(20 * t) / 20); }, 1, 100},
    {"DrivenFromRest", {0, 0}, [](real t, In u, Out f) {
       f[0] = -u[1];
       f[1] = u[0] - u[1] / 10 + sin(1.7 * t); }, 10, 100},
    {"DrivenAndBadlyScaled", {1e3, 0, 1e-3}, [](real t, In u, Out f) {
       f[0] = u[1] - u[0] / 1e6;
       f[1] = cos(2 * t) - 1e3 * u[2];
       f[2] = u[1] / 1e3; }, 10, 100},
    {"DrivenWaveFromRest", profile(0, 0), advection(0, 1), 20, 100},
    {"TwoRates", {std::sqrt(1.5), std::sqrt(3.0)}, two_rates, 2, 200},
    {"TouchingZero", {1}, [](real t, In u, Out f) {
       f[0] = -sin(t) - (u[0] - (1 + cos(t)) / 2) + sin(t) / 2; }, 10, 100},
    {"Logistic", {0.01}, [](real, In u, Out f) { f[0] = u[0] * (1 - u[0]); }, 12, 60},
    {"NearASaddle", {1e-2, 0}, [](real, In u, Out f) {
       f[0] = u[1];
       f[1] = u[0] - u[0] * u[0] * u[0]; }, 12, 120},
    {"PendulumNearTheTop", {3.1, 0}, [](real, In u, Out f) {
       f[0] = u[1];
       f[1] = -sin(u[0]); }, 15, 150},
    {"VanDerPol", {2, 0}, [](real, In u, Out f) {
       f[0] = u[1];
       f[1] = 2 * (1 - u[0] * u[0]) * u[1] - u[0]; }, 10, 200},
    {"Brusselator", {1.5, 3}, [](real, In u, Out f) {
       f[0] = 1 + u[0] * u[0] * u[1] - 4 * u[0];
       f[1] = 3 * u[0] - u[0] * u[0] * u[1]; }, 10, 200},
    {"Lorenz", {1, 1, 1}, [](real, In u, Out f) {
       f[0] = 10 * (u[1] - u[0]);
       f[1] = u[0] * (28 - u[2]) - u[1];
       f[2] = u[0] * u[1] - 8 * u[2] / 3; }, 2, 200},
    {"WeaklyDampedWave", profile(0, 1), advection(1e-3, 0), 100, 100},
    {"StronglyDamped", {1, 1}, [](real, In u, Out f) {
       f[0] = u[1];
       f[1] = -u[0] - 10 * u[1]; }, 5, 100},
    {"Shock", box, burgers_with_rusanov_flux, 6, 60, false, false},
    {"Relay", {0}, [](real, In u, Out f) { f[0] = u[0] > 0.5 ? -1 : 1; }, 1, 100, false, false},
    {"DryFriction", {1, 0}, [](real, In u, Out f) {
       f[0] = u[1];
       f[1] = -u[0] - 0.11 * sign(u[1]); }, 20, 500, false, false},
    {"TurningToAndFro", {1, 0}, turning_at([](real t) { return sin(t); }), 10, 100, true},
    {"TurningFromRest", {1, 0},
     turning_at([](real t) { return kPi / 80 * (1 - cos(kPi * t / 10)); }), 20, 20, true},
    {"SwitchedOn", {1, 0}, turning_at([](real t) {
       const real ramp = std::pow(std::max(t - 3, real(0)), 5);
       return ramp / (1 + ramp); }), 10, 100, true},
    {"TopNearItsSeparatrix", {1e-2, 1, 1e-2}, [](real, In u, Out f) {
       f[0] = u[1] * u[2] / 2;
       f[1] = -3 * u[0] * u[2] / 2;
       f[2] = u[0] * u[1]; }, 15, 75, true},
    {"WaveOnABackground", profile(100, 1), advection(0, 0), 50, 50, true},
  };
  // clang-format on
}

}  // namespace

const std::vector<Case>& safeguard_suite() {
  static const std::vector<Case> suite = make_suite();
  return suite;
}

const Case& case_named(const std::string& name) {
  const auto& suite = safeguard_suite();
  const auto found =
      std::find_if(suite.begin(), suite.end(), [&](const Case& c) { return c.name == name; });
  return suite.at(found - suite.begin());
}

}  // namespace problems
