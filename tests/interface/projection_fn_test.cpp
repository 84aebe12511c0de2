// RFRKSetProjectionFn: alone, under each method, and when it fails.
#include <numeric>

#include "support/failed_projection.hpp"

namespace problems {
namespace {

class ProjectionFn : public testing::TestWithParam<Front> {
 protected:
  Spins spins{12};
};
INSTANTIATE_TEST_SUITE_P(, ProjectionFn, testing::ValuesIn(kExplicitFronts), front_name);

void onto_circle(real /*t*/, N_Vector y) { N_VScale(1 / std::sqrt(N_VDotProd(y, y)), y, y); }

TEST_P(ProjectionFn, AloneIsPlainProjectionWhateverTheProblemDoesToTheLength) {
  AdHoc decay({0.6, 0.8}, [](real, const real* u, real* f) {
    f[0] = -u[0];
    f[1] = -2 * u[1];
  });
  AnyFront run(GetParam(), decay, 0.1);
  run->set_projection(onto_circle);
  // A step of RK(4,4) multiplies each entry by this.
  const auto factor = [](real z) { return 1 + z * (1 + z / 2 * (1 + z / 3 * (1 + z / 4))); };
  for (int n = 1; n <= 40; ++n) {
    run.step();
    const real a = 0.6 * std::pow(factor(-0.1), n);
    const real b = 0.8 * std::pow(factor(-0.2), n);
    ASSERT_LE(distance(run.state(), {a / std::hypot(a, b), b / std::hypot(a, b)}), 1e-14) << n;
  }
  EXPECT_EQ(run->skipped_steps(), 0);
  EXPECT_EQ(run.messages.text(), "");
}

TEST_P(ProjectionFn, AloneProjectsAnOutputAtItsOwnTime) {
  AnyFront run(GetParam(), spins, 0.1);
  real last = 0;
  run->set_projection([&](real t, N_Vector y) {
    last = t;
    spins.normalise(data(y));
  });
  run.step(3);
  EXPECT_EQ(last, run.t());
  run.output_at(0.537);
  EXPECT_NEAR(last, 0.537, 1e-15);
  EXPECT_LE(spins.length_error(data(run.y())), 1e-14);
}

TEST_P(ProjectionFn, IsNotCalledByAMethodThatChangesNoState) {
  for (const RFRKMethod method : {RFRK_NONE, RFRK_OBSERVE}) {
    AnyFront run(GetParam(), spins, 0.1);
    int calls = 0;
    run->set_method(method);
    run->set_projection([&calls](real, N_Vector) { ++calls; });
    run->add_invariant(run.value(), run.gradient());
    run.step(5);
    EXPECT_EQ(calls, 0);
  }
}

TEST_P(ProjectionFn, NullRemovesIt) {
  AnyFront run(GetParam(), spins, 0.1);
  run->set_projection(normalising(spins));
  run.step(5);
  EXPECT_LE(spins.length_error(data(run.y())), 1e-14);
  run->set_projection(nullptr);
  run.step(5);
  EXPECT_GT(spins.length_error(data(run.y())), 1e-9);
  EXPECT_NEAR(N_VDotProd(run.y(), run.y()), 12, 1e-12);
}

TEST_P(ProjectionFn, AFailureIsFlaggedAndLeavesTheLastGoodState) {
  expect_failed_projection_keeps_state(GetParam(), spins, false, true);
  expect_failed_projection_keeps_state(GetParam(), spins, true, true);
}

TEST_P(ProjectionFn, ItsExceptionReachesTheCaller) {
  AnyFront run(GetParam(), spins, 0.1);
  run->set_projection([](real, N_Vector) { throw std::domain_error("no length"); });
  EXPECT_THROW(run.step(), std::domain_error);
}

TEST_P(ProjectionFn, IsNamedOncePastAHundredInvariants) {
  Spins many(110);
  AnyFront run(GetParam(), many, 0.1);
  run->set_directions(RFRK_ALONG_GRADIENTS);
  for (int i = 0; i < 110; ++i) {
    run->add_invariant(
        [i](N_Vector y) {
          return std::inner_product(data(y) + 3 * i, data(y) + 3 * i + 3, data(y) + 3 * i, 0.0) / 2;
        },
        [i](N_Vector y, N_Vector g) {
          N_VConst(0, g);
          std::copy_n(data(y) + 3 * i, 3, data(g) + 3 * i);
        });
    if (i == 99) EXPECT_EQ(run.messages.text(), "");
  }
  run.step();
  EXPECT_EQ(run.messages.count("RFRKSetProjectionFn"), 1);
}

}  // namespace
}  // namespace problems
