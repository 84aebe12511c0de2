// The first seeds of each sweep. The program `sweep` runs more of them.
#include <gtest/gtest.h>

#include <sstream>

#include "sweep/models.hpp"
#include "sweep/reference.hpp"
#include "sweep/sweeps.hpp"

namespace sweep {
namespace {

void expect_bounds(Kind kind, int count, Gradients gradients = Gradients::given) {
  std::ostringstream report;
  EXPECT_TRUE(keeps_bounds(kind, 0, count, report, gradients)) << report.str();
}

TEST(Sweep, ConservativeRunsAreHeldAndNearPlain) { expect_bounds(Kind::conservative, 200); }

TEST(Sweep, DampedDrivenAndStiffRunsAreNearPlain) { expect_bounds(Kind::open, 200); }

TEST(Sweep, ConservativeRunsWithoutAGradientAreNearPlain) {
  expect_bounds(Kind::conservative, 100, Gradients::withheld);
}

TEST(Sweep, OpenRunsWithoutAGradientAreNearPlain) {
  expect_bounds(Kind::open, 100, Gradients::withheld);
}

TEST(Sweep, UnstableRunsFailOrAreThePlainRun) { expect_bounds(Kind::unstable, 100); }

TEST(Sweep, TheReferenceClosesAnOrbit) {
  const Model model = kepler(0.5);
  EXPECT_LE(distance(Reference(model).at(4 * std::acos(-1.0)), model.start), 2e-11);
}

TEST(Sweep, TheReferenceHoldsTheQuantitiesOfEveryConservativeModel) {
  for (int seed = 0; seed < 60; ++seed) {
    Random random(seed);
    const Model model = random_conservative_model(random);
    const State end = Reference(model).at(model.end);
    for (int i = 0; i < std::max(1, static_cast<int>(model.quantities.size())); ++i) {
      EXPECT_NEAR(model.value(end, i), model.value(model.start, i), 1e-11) << model.name;
    }
  }
}

}  // namespace
}  // namespace sweep
