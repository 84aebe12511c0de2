// The three rules and the choice of a move: plain numbers.
#include "correction/policy/rules.hpp"

#include <gtest/gtest.h>

#include <vector>

#include "correction/policy/choice.hpp"
#include "correction/target/rate_history.hpp"

namespace rfrk::detail {
namespace {

TEST(KnownDefect, ARateCountsAsZeroOnlyIfItIsSmallBesideTheChangeAndTheStep) {
  struct Row {
    const char* step;
    real per_step, change, most, noise;
    bool is_rate;
  };
  const std::array<Row, 6> rows = {{
      {"conservative", 1e-16, 1e-8, 0.1, 1e-16, false},
      {"an inexact solve", 5e-10, 1e-8, 0.1, 1e-16, false},
      {"a loss a tenth of the defect", -1e-9, 1e-8, 0.1, 1e-16, true},
      {"a loss without a defect", -1e-13, 0, 0.1, 1e-16, true},
      {"the tail of a transient", -1e-3, -1, 0.1, 1e-16, true},
      {"round-off in a steady state", 1e-15, 0, 0, 1e-16, false},
  }};
  for (const Row& row : rows) {
    EXPECT_EQ(is_rate(row.per_step, row.change, row.most, row.noise, kZeroShare), row.is_rate)
        << row.step;
  }
}

TEST(KnownDefect, ItIsEightTimesTheUncertainty) {
  EXPECT_TRUE(is_known(-9, 1));
  EXPECT_FALSE(is_known(7, 1));
  EXPECT_FALSE(is_known(1, std::numeric_limits<real>::infinity()));
}

TEST(KnownDefect, AConstraintsRateMayGrowWithTheSteps) {
  EXPECT_TRUE(is_leak(1e-3, 1e-6, 10, 1e-16));
  EXPECT_FALSE(is_leak(1e-3, 1e-6, 1000, 1e-16));
  EXPECT_FALSE(is_leak(1e-13, 0, 0, 1e-16));
}

TEST(SeenGradient, AVisibilityIsSteadyWhileItChangesMoreSlowlyThanTheSolutionTurns) {
  struct Row {
    const char* run;
    std::vector<real> visibilities;
    real turn;
    bool steady;
  };
  std::vector<real> after_a_blind_spot(70, 0.01);
  after_a_blind_spot[0] = 1e-4;
  const std::vector<Row> rows = {
      {"a wave on a background", {0.01, 0.0101, 0.0099}, 0.1, true},
      {"too young to tell", {0.01, 0.01}, 0.1, false},
      {"leaving a blind spot", {0.001, 0.004, 0.009, 0.016}, 0.1, false},
      {"nearing one", {0.2, 0.2, 0.2, 0.17}, 0.1, false},
      {"under a turn after one", after_a_blind_spot, 0.09, false},
      {"a full turn after one", after_a_blind_spot, 0.1, true},
  };
  for (const Row& row : rows) {
    Visibility visibility;
    for (const real value : row.visibilities) visibility.note(value, row.turn);
    EXPECT_EQ(!visibility.is_young() && !visibility.has_jumped(), row.steady) << row.run;
  }
}

TEST(SeenGradient, AMoveIsLimitedByTheErrorsAndTheMovesOfTheLastSteps) {
  struct Row {
    const char* step;
    int earlier;  ///< steps, each with a shortest move of 1 and a turn of 0.1
    real moves;   ///< their lengths; 0 if they waited
    real owed, visibility, length;
    bool allowed;
  };
  const std::array<Row, 9> rows = {{
      {"a first move like an error in phase", 0, 0, 1, 0.01, 30, true},
      {"a start at a blind spot", 0, 0, 1, 1e-4, 1e4, false},
      {"a visibility that is overestimated", 0, 0, 1, 0.9, 1e4, false},
      {"directions that span the space", 0, 0, 1, 1, 1e4, true},
      {"a dip in the visibility", 100, 5, 1, 0.01, 100, true},
      {"a blind spot", 100, 5, 1, 0.01, 500, false},
      {"the same after longer moves", 100, 20, 1, 0.01, 500, true},
      {"the same after waiting", 100, 0, 1, 0.01, 500, true},
      {"a distant target", 100, 1, 1e6, 0.3, 3e6, true},
  }};
  for (const Row& row : rows) {
    MoveLimit limit;
    for (int n = 0; n < row.earlier; ++n) {
      limit.note(1, 0.1);
      limit.close(row.moves > 0, row.moves);
    }
    limit.note(1, 0.1);
    limit.owe(row.owed);
    EXPECT_EQ(row.length <= limit.longest(row.visibility), row.allowed) << row.step;
  }
}

TEST(SeenGradient, ThePapersMoveIsSuspectByEachOfItsSigns) {
  struct Row {
    const char* step;
    PaperMove move;  // length, visibility, step, pace, growth, strength
    PaperMemory memory;
    bool suspect;
  };
  const std::array<Row, 9> rows = {{
      {"ordinary", {1e-6, 1, 0.1, 0.1}, {}, false},
      {"far from the shortest", {1e-6, 0.01, 0.1, 0.1}, {}, true},
      {"on a background", {1e-6, 0.01, 0.1, 0.1}, {0, 0, 0.005}, false},
      {"at a shock", {1e-3, 1, 0.1, 0.1}, {}, true},
      {"from rest", {1e-6, 1, 0.1, 0.1, 0.9}, {}, true},
      {"a decay", {1e-6, 1, 0.1, 0.1, -1, -1}, {0, 0.1}, false},
      {"toward a zero", {1e-6, 1, 0.1, 0.1, -1}, {0, 0.08}, true},
      {"driven", {1e-6, 1, 0.1, 0.1, 0, 0.3}, {}, true},
      {"driven, but only rounding", {1e-17, 1, 0.1, 0.1, 0, 0.3}, {5}, false},
  }};
  for (const Row& row : rows) {
    EXPECT_EQ(is_suspect(row.move, 1, row.memory), row.suspect) << row.step;
  }
}

TEST(GrowingMode, AStrainedStepTurnsAndGainsInTheQuantitysCurvature) {
  struct Row {
    const char* step;
    Chord chord;
    real size, defect;
    bool strained;
  };
  const std::array<Row, 8> rows = {{
      {"resolved", {1, 0.99}, 1, 0.01, false},
      {"past the limit", {1, -0.3}, 1, 0.01, true},
      {"the same for a concave quantity", {-1, 0.3}, 1, -0.01, true},
      {"turning, but damped", {1, -0.3}, 1, -0.01, false},
      {"turning, with next to no gain", {1, -0.3}, 1, 1e-4, false},
      {"a solver's noise at rest", {1e-9, -3e-10}, 1e-9, 1e-3, false},
      {"near a blind spot", {1, -0.3}, 10, 0.01, false},
      {"slopes far off a line", {1, 1, 0.4}, 1, 0.01, true},
  }};
  for (const Row& row : rows) {
    EXPECT_EQ(row.chord.turns(row.size) && gains_like_a_mode(row.chord.square, row.defect, 1e-16),
              row.strained)
        << row.step;
  }
}

TEST(GrowingMode, EveryOtherStepIsEnoughAndEveryFifthIsNot) {
  for (const auto& [period, passes] : {std::pair{2, true}, {5, false}}) {
    real count = 0;
    for (int n = 0; n < 100; ++n) count = count_strain(count, n % period == 0);
    EXPECT_EQ(count > kSkipLimit, passes) << period;
  }
}

TEST(GrowingMode, SmoothStepsMustLookStrainedForMostOfARevolution) {
  const auto steps_to_fail = [](real turn) {
    int steps = 0;
    for (real count = 0; count <= kSkipLimit; ++steps) {
      count = count_strain(count, true, strain_weight(turn));
    }
    return steps;
  };
  EXPECT_EQ(steps_to_fail(2), kSkipLimit + 1);
  for (const real turn : {real(0.2), real(0.01)}) {
    EXPECT_GT(steps_to_fail(turn) * turn, kFullTurn / 2) << turn;
    EXPECT_LT(steps_to_fail(turn) * turn, kFullTurn) << turn;
  }
}

TEST(Choice, ThePlanFollowsTheTable) {
  using Ways = std::vector<Way>;
  struct Row {
    const char* step;
    Facts facts;
    Ways ways;
    Action otherwise;
  };
  const auto with = [](auto... members) {
    Facts facts;
    ((facts.*members = !(facts.*members)), ...);
    return facts;
  };
  constexpr auto kSeen = &Facts::seen;
  constexpr auto kHeld = &Facts::held;
  constexpr auto kWeights = &Facts::has_weights;
  const std::vector<Row> rows = {
      {"held and seen",
       with(kHeld, kSeen),
       {Way::span, Way::gradients, Way::span},
       Action::skipped},
      {"held, in a blind spot", with(kHeld), {Way::gradients, Way::span}, Action::skipped},
      {"followed and seen", with(kSeen), {Way::span}, Action::left_alone},
      {"followed, in a blind spot", with(), {}, Action::left_alone},
      {"uncertain", with(kSeen, &Facts::known), {}, Action::left_alone},
      {"round-off", with(kHeld, kSeen, &Facts::round_off, &Facts::noisy), {}, Action::idle},
      {"round-off, and a loan",
       with(kHeld, kSeen, &Facts::owes, &Facts::round_off, &Facts::noisy),
       {Way::repaying},
       Action::idle},
      {"asked for the gradients",
       with(kHeld, kSeen, &Facts::along_gradients),
       {Way::gradients},
       Action::skipped},
      {"the paper's", with(kSeen, kWeights), {Way::weights}, Action::left_alone},
      {"suspect",
       with(kHeld, kSeen, kWeights, &Facts::suspect, &Facts::may_borrow),
       {Way::span, Way::weights},
       Action::skipped},
      {"suspect, with little to gain",
       with(kHeld, kSeen, kWeights, &Facts::suspect, &Facts::may_borrow, &Facts::near_shortest),
       {Way::weights, Way::span},
       Action::skipped},
  };
  for (const Row& row : rows) {
    const Plan plan = plan_for(row.facts);
    const Ways ways(plan.ways.begin(), std::find(plan.ways.begin(), plan.ways.end(), Way::none));
    EXPECT_EQ(ways, row.ways) << row.step;
    EXPECT_EQ(plan.otherwise, row.otherwise) << row.step;
  }
}

TEST(Choice, NoMoveUndoesAStepAndAnUnmeasuredOneMustFitTheBend) {
  Bounds bounds;
  bounds.step = 1;
  bounds.bend = 0.1;
  EXPECT_TRUE(admits(Way::span, 0.07, bounds));
  EXPECT_FALSE(admits(Way::span, 0.08, bounds));
  bounds.verified = true;
  EXPECT_TRUE(admits(Way::span, 0.4, bounds));
  EXPECT_FALSE(admits(Way::gradients, 0.6, bounds));
  bounds.share = 0.01;
  EXPECT_FALSE(admits(Way::span, 5, bounds));
  bounds.any_debt = true;
  EXPECT_TRUE(admits(Way::span, 5, bounds));
}

TEST(RateHistory, IntegratesAQuinticExactlyOverUnevenSteps) {
  const auto rate = [](real t) { return 6 * std::pow(t, 5) - 2 * t; };
  RateHistory history;
  history.start(rate(0));
  real t = 0;
  real total = 0;
  for (const real h : {0.1, 0.2, 0.15, 0.1, 0.3, 0.1, 0.25, 0.2}) {
    t += h;
    const RateHistory::Estimate estimate = history.advance(h, rate(t));
    total += estimate.physics;
    EXPECT_EQ(estimate.provisional, t < 0.8);
    if (!estimate.provisional) EXPECT_NEAR(total, std::pow(t, 6) - t * t, 1e-13) << t;
  }
}

TEST(RateHistory, TwoRatesThatAgreeByChanceProveNothing) {
  const auto rate = [](real t) { return 1e-3 + t * (1 - t); };
  for (const real first : {0.0, 1e-3}) {
    RateHistory history;
    history.start(rate(0));
    if (first > 0) history.advance(first, rate(first));
    const RateHistory::Estimate estimate = history.advance(1 - 2 * first, rate(1 - first));
    EXPECT_FALSE(is_known(1.0 / 6 - estimate.physics, estimate.uncertainty));
  }
}

TEST(RateHistory, ASliverOfAStepDoesNotBlowUpTheRatesErrors) {
  RateHistory history;
  history.start(1);
  for (int n = 0; n < 10; ++n) history.advance(0.1, 1);
  history.advance(1e-9, 1 + 1e-8);
  EXPECT_NEAR(history.advance(0.1, 1).physics, 0.1, 1e-8);
}

}  // namespace
}  // namespace rfrk::detail
