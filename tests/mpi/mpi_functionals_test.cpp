// Missing gradients, a projection, added entropies and a restart on a distributed vector.
#include "support/failed_projection.hpp"
#include "support/families.hpp"
#include "support/ranks.hpp"
#include "support/restart.hpp"
#include "sweep/field_models.hpp"

namespace problems {
namespace {

class MpiFunctionals : public testing::TestWithParam<Front> {
 protected:
  static sweep::Comparison compare(const sweep::Model& model, int order, sweep::Hold hold,
                                   bool gradients) {
    sweep::Plan plan = sweep::fixed_plan(GetParam(), order, 0.1, hold);
    plan.distributed = true;
    plan.gives_gradients = gradients;
    return sweep::compare(model, plan);
  }
};
INSTANTIATE_TEST_SUITE_P(, MpiFunctionals, testing::ValuesIn(kExplicitFronts), front_name);

TEST_P(MpiFunctionals, AChainIsHeldWithoutAGradient) {
  const auto c = compare(until(1.5, sweep::spring_chain(12)), 4, sweep::Hold::pinned, false);
  EXPECT_TRUE(near_plain(c));
  EXPECT_LE(change(c.model, 0, c.corrected.steps, 6), sweep::kHeld);
}

TEST_P(MpiFunctionals, TwoLossesAreFollowed) {
  const auto c = compare(until(4, sweep::triad(1e-4)), 3, sweep::Hold::entropies, true);
  EXPECT_TRUE(near_plain(c));
  for (int i = 0; i < 2; ++i) {
    EXPECT_LE(quantity_error(c.model, i, c.corrected.steps),
              quantity_error(c.model, i, c.plain.steps) / 2);
  }
}

TEST_P(MpiFunctionals, SpinsKeepTheirLengthsAndEnergyAndAgreeWithASerialRun) {
  Spins whole(40);
  Spins part(uneven(40));
  const auto solve = [](Spins& spins) {
    AnyFront run(GetParam(), spins, 0.1);
    const real energy = run.value()(run.y());
    run->set_projection(normalising(spins));
    run->add_invariant(run.value(), run.gradient());
    run.output_at(0.83);
    EXPECT_LE(spins.length_error(data(run.y())), 1e-14);
    EXPECT_NEAR(run.value()(run.y()) / energy, 1, 1e-12);
    return run.state();
  };
  const std::vector<real> serial = solve(whole);
  EXPECT_LE(distance(solve(part), own_part(serial, part)), 1e-11);
}

TEST_P(MpiFunctionals, AProjectionThatFailsOnOneRankStopsAll) {
  Spins spins(spread(40));
  expect_failed_projection_keeps_state(GetParam(), spins, false, is_last_rank());
  expect_failed_projection_keeps_state(GetParam(), spins, true, is_last_rank());
}

TEST_P(MpiFunctionals, ARestartGivesTheSameBits) {
  Transport problem(uneven(40));
  expect_same_bits_after_restarts(GetParam(), problem, 0.1, [](AnyFront& run) {
    run->set_conservative();
    return true;
  });
}

}  // namespace
}  // namespace problems
