// A run that is restarted from a checkpoint gives the bits of one that goes on.
#include "support/restart.hpp"

#include "support/families.hpp"

namespace problems {
namespace {

class Restart : public testing::TestWithParam<Front> {
 protected:
  /// A fixed step, and adaptive ones where the front end has them.
  static std::vector<real> steps(real fixed) {
    if (GetParam() == Front::stepper) return {fixed};
    return {fixed, 0};
  }
};
INSTANTIATE_TEST_SUITE_P(, Restart, testing::ValuesIn(sweep::kEveryFront), front_name);

TEST_P(Restart, GivesTheSameBitsWithAPinnedEnergy) {
  RigidBody body;
  for (const real h : steps(0.1)) {
    const auto end = expect_same_bits_after_restarts(GetParam(), body, h, [](AnyFront& run) {
      run->set_conservative();
      return true;
    });
    EXPECT_NEAR(body.value(0, end.u.data()), 1, 1e-14);
  }
}

TEST_P(Restart, GivesTheSameBitsWithInvariantsAndCostsNoAccuracy) {
  Kepler orbit;
  const Context context;
  const Vector start = orbit.state(context);
  for (const real h : steps(0.05)) {
    AnyFront plain(GetParam(), orbit, h);
    plain->set_method(RFRK_NONE);
    plain.step(60);
    for (const bool gradients : {true, false}) {
      const auto end = expect_same_bits_after_restarts(GetParam(), orbit, h, [=](AnyFront& run) {
        for (int i = 0; i < 2; ++i) {
          if (gradients) run->add_invariant(run.value(i), run.gradient(i));
          if (!gradients) run->add_invariant(run.value(i));
        }
        return true;
      });
      for (int i = 0; i < 2; ++i) {
        EXPECT_NEAR(orbit.value(i, end.u.data()), orbit.value(i, data(start)), 1e-12);
      }
      EXPECT_LE(orbit.position_error(end.t, end.u.data()),
                sweep::kNearPlain * orbit.position_error(plain.t(), data(plain.y())));
    }
  }
}

TEST_P(Restart, GivesTheSameBitsWithAProjectionAndAFollowedLoss) {
  Spins spins(6, 1e-3);
  for (const real h : steps(0.1)) {
    const auto end = expect_same_bits_after_restarts(GetParam(), spins, h, [&](AnyFront& run) {
      run->add_entropy(run.value(), run.gradient());
      run->set_projection(normalising(spins));
      return false;
    });
    EXPECT_LE(spins.length_error(end.u.data()), 1e-14);
  }
}

}  // namespace
}  // namespace problems
