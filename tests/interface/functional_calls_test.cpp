// The calls that name a functional: without a gradient, and RFRKAddEntropy.
#include "support/any_front.hpp"
#include "support/trajectory.hpp"

namespace problems {
namespace {

class FunctionalCalls : public testing::TestWithParam<Front> {
 protected:
  RigidBody body;
};
INSTANTIATE_TEST_SUITE_P(, FunctionalCalls, testing::ValuesIn(kExplicitFronts), front_name);

TEST_P(FunctionalCalls, MovingAlongAMissingGradientIsRefusedInEitherOrder) {
  const std::array<std::function<void(AnyFront&)>, 3> namings = {
      [](AnyFront& run) { run->set_entropy(run.value()); },
      [](AnyFront& run) { run->add_invariant(run.value()); },
      [](AnyFront& run) { run->add_entropy(run.value()); }};
  for (const auto& name : namings) {
    AnyFront named(GetParam(), body, 0.1);
    name(named);
    EXPECT_TRUE(refused(RFRKSetDirections(named->correction(), RFRK_ALONG_GRADIENTS), ARK_ILL_INPUT,
                        "needs a gradient"));
    AnyFront directed(GetParam(), body, 0.1);
    directed->set_directions(RFRK_ALONG_GRADIENTS);
    EXPECT_TRUE(refused(flag_of([&] { name(directed); }), ARK_ILL_INPUT, "needs a gradient"));
    EXPECT_NO_THROW(named.step(3));
    EXPECT_NO_THROW(directed.step(3));
  }
}

TEST_P(FunctionalCalls, InvariantsWithAndWithoutAGradientMix) {
  AnyFront run(GetParam(), body, 0.25);
  const std::vector<real> start = run.state();
  run->add_invariant(run.value(0), run.gradient(0));
  run->add_invariant(run.value(1));
  run.step(20);
  for (int i = 0; i < 2; ++i)
    EXPECT_NEAR(run.value(i)(run.y()), body.value(i, start.data()), 1e-12);
  const Path exact = exact_path(body, 0.25, 20);
  EXPECT_LE(distance(run.state(), exact.back()),
            2 * distance(plain_path(body, kRk4, 0.25, 20).back(), exact.back()));
}

TEST_P(FunctionalCalls, AFailureOfAValueWithoutAGradientLeavesTheLastGoodState) {
  AnyFront run(GetParam(), body, 0.25);
  int calls_left = -1;
  run->add_invariant([&](N_Vector y) {
    if (calls_left-- == 0) throw std::domain_error("no value");
    return body.value(1, data(y));
  });
  run.step(8);
  const std::vector<real> good = run.state();
  calls_left = 1;
  EXPECT_THROW(run.step(), std::domain_error);
  EXPECT_EQ(run.state(), good);
}

TEST_P(FunctionalCalls, AnAddedEntropyGetsItsDataAsItIsEvenIfNull) {
  static std::vector<void*> seen;
  const RFRKFunctionalFn value = [](N_Vector y, real* result, void* given) {
    seen.push_back(given);
    *result = N_VDotProd(y, y);
    return 0;
  };
  const RFRKGradientFn gradient = [](N_Vector y, N_Vector g, void* given) {
    seen.push_back(given);
    N_VScale(2, y, g);
    return 0;
  };
  for (void* given : {static_cast<void*>(&seen), static_cast<void*>(nullptr)}) {
    AnyFront run(GetParam(), body, 0.25);
    seen.clear();
    ASSERT_EQ(RFRKAddEntropy(run->correction(), value, gradient, given), 0);
    run.step(3);
    EXPECT_THAT(seen, testing::AllOf(testing::Not(testing::IsEmpty()), testing::Each(given)));
  }
}

TEST_P(FunctionalCalls, AnAddedEntropyNeedsAValue) {
  const AnyFront run(GetParam(), body, 0.25);
  EXPECT_TRUE(refused(RFRKAddEntropy(run->correction(), nullptr, Problem::gradient_fn<0>, &body),
                      ARK_ILL_INPUT, "NULL"));
}

}  // namespace
}  // namespace problems
