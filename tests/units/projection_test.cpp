// The closed form of the projection on a plane, against the general one.
#include "correction/quantity/projection.hpp"

#include <gtest/gtest.h>

#include <random>

#include "method/scheme.hpp"

namespace rfrk::detail {
namespace {

using Pair = std::array<real, 2>;
using Vector = std::array<real, 5>;

struct Plane {
  Plane(const Vector& first, const Vector& second, const Vector& state)
      : gram{product(first, first), product(first, second), product(second, second)},
        overlap{product(first, state), product(second, state)} {}

  static real product(const Vector& x, const Vector& y) {
    return dot(x.data(), y.data(), static_cast<int>(x.size()));
  }

  std::array<real, 3> gram;
  Pair overlap;
};

/// Both must reach the same point, whichever multiples of dependent directions they take for it.
void expect_the_same_line(const Plane& plane, const Pair& noise) {
  Projection general(2);
  PlaneProjection closed;
  const Line expected = general.aim(plane.gram.data(), noise.data(), plane.overlap.data(), 2, 3);
  const Line line = closed.aim(plane.gram.data(), noise.data(), plane.overlap.data(), 3);
  constexpr real kTolerance = 1e-11;
  EXPECT_NEAR(line.a, expected.a, kTolerance * expected.a);
  EXPECT_NEAR(line.b, expected.b, kTolerance * expected.b);
  EXPECT_EQ(line.c, expected.c);

  const real* reached = general.along();
  const real* along = closed.along();
  const Pair gap = {along[0] - reached[0], along[1] - reached[1]};
  for (int i = 0; i < 2; ++i) {
    EXPECT_NEAR(gram_product(plane.gram.data(), i, gap.data(), 2), 0,
                kTolerance * std::sqrt(plane.gram[packed(i, i)]) * std::sqrt(expected.b));
  }
}

TEST(PlaneProjection, IsTheGeneralOneAtAnyScaleAndRank) {
  std::mt19937 random(7);
  std::uniform_real_distribution<real> uniform(-1, 1);
  const auto draw = [&] {
    const real scale = std::pow(10.0, 30 * uniform(random));
    Vector v{};
    for (real& entry : v) entry = scale * uniform(random);
    return v;
  };
  for (int trial = 0; trial < 500; ++trial) {
    SCOPED_TRACE(trial);
    const Vector first = draw();
    const Vector second = draw();
    const Vector state = draw();
    Vector parallel = first;
    for (real& entry : parallel) entry *= -3;
    const Plane plane(first, second, state);

    expect_the_same_line(plane, {0, 0});
    expect_the_same_line(plane, {0, std::sqrt(plane.gram[2])});
    expect_the_same_line({first, parallel, state}, {0, 0});
    expect_the_same_line({first, Vector{}, state}, {0, 0});
    expect_the_same_line({Vector{}, second, state}, {0, 0});
    expect_the_same_line({Vector{}, Vector{}, state}, {0, 0});
  }
}

}  // namespace
}  // namespace rfrk::detail
