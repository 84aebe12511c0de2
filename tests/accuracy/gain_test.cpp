// Where the correction makes a run much more accurate, with no rate given. Each bound is about
// a quarter above the ratio of errors that is reached.
#include "support/families.hpp"

namespace sweep {
namespace {

constexpr int kCells = 64;
constexpr std::array kFronts = {Front::step_hook, Front::loop, Front::stage_hook, Front::stepper};

/// u_t + u u_x + u_xxx = viscosity u_xx on a period of 40, in a form that conserves the energy.
Model soliton(double viscosity) {
  constexpr double kDx = 40.0 / kCells;
  const auto at = [](const double* u, int i) { return u[(i + kCells) % kCells]; };
  Model model{named("soliton", {viscosity}),
              State(kCells),
              [at](double, const double* u, double* f) {
                for (int i = 0; i < kCells; ++i) {
                  f[i] = (at(u, i - 1) + u[i] + at(u, i + 1)) * (at(u, i - 1) - at(u, i + 1)) /
                         (6 * kDx);
                }
              },
              {},
              150};
  model.stiff = [=](double, const double* u, double* f) {
    for (int i = 0; i < kCells; ++i) {
      const double third = (at(u, i + 2) - at(u, i - 2)) / 2 - at(u, i + 1) + at(u, i - 1);
      const double second = at(u, i + 1) - 2 * u[i] + at(u, i - 1);
      f[i] += (viscosity * second - third / kDx) / (kDx * kDx);
    }
  };
  for (int i = 0; i < kCells; ++i) {
    model.start[i] = 2 / std::pow(std::cosh((i * kDx - 20) / std::sqrt(6.0)), 2);
  }
  return model;
}

TEST(Gains, ASolitonKeepsItsSpeedWithAndWithoutViscosity) {
  for (const double viscosity : {0.0, 1e-3}) {
    EXPECT_TRUE(near_plain(compare(soliton(viscosity), fixed_plan(Front::imex, 3, 0.25)), 0.05));
  }
}

/// Three waves that travel around a ring of 16 cells.
Model travelling_wave(double background, double loss) {
  Random random(0);
  Model model = until(100, lattice_wave(random, 16, loss));
  model.name = named("travelling wave", {background, loss});
  model.linear.resize(32);
  for (int i = 0; i < 16; ++i) {
    model.start[i] = background + std::sin(3 * problems::kPi / 8 * i);
    model.start[16 + i] = std::sin(3 * problems::kPi / 8 * (i + 0.5));
    model.linear[i] = 1;
  }
  return model;
}

TEST(Gains, AWeaklyDampedWaveKeepsItsAmplitude) {
  for (const Front front : kFronts) {
    for (const double loss : {1e-4, 1e-3}) {
      const Comparison c = compare(travelling_wave(0, loss), fixed_plan(front, 3, 0.1));
      EXPECT_TRUE(near_plain(c, c.plan.from_stages() ? 0.007 : 0.11));
    }
  }
}

TEST(Gains, AnOrbitKeepsItsPeriod) {
  for (const Front front : kFronts) {
    const Model model = until(200, kepler(0.5));
    EXPECT_TRUE(held_near_plain(compare(model, fixed_plan(front, 4, 0.05)), 0.012));
  }
}

TEST(Gains, AWaveOnALargeBackgroundKeepsItsAmplitudeAndItsMass) {
  for (const Front front : kFronts) {
    for (const double background : {10.0, 100.0}) {
      const Comparison c = compare(travelling_wave(background, 0), fixed_plan(front, 3, 0.1));
      ASSERT_TRUE(held_near_plain(c, c.plan.from_stages() ? 0.005 : 0.135));
      // The first steps may borrow from the mass, but later ones pay it back.
      EXPECT_LE(linear_drift(c.model, {c.corrected.steps.back()}), 1e-13) << describe(c);
    }
  }
}

}  // namespace
}  // namespace sweep
