// The choice of a move, and the rate's integral: plain numbers.
#include "correction/choice.hpp"

#include <gtest/gtest.h>

#include "correction/rate.hpp"

namespace rfrk::detail {
namespace {

constexpr std::nullopt_t kNone = std::nullopt;

TEST(Choice, FollowsTheTable) {
  struct Row {
    const char* step;
    Facts facts;
    Choice choice;
  };
  // usual, shortest, negligible, suspect, unstable, physics, defect, reversed
  const std::array<Row, 14> rows = {{
      {"ordinary", {1, kNone}, Choice::corrected},
      {"ordinary, in strong physics", {1, 0.1, false, false, false, 100, 1}, Choice::corrected},
      {"no root", {kNone, kNone}, Choice::skipped},
      {"no root, for round-off", {kNone, kNone, true}, Choice::idle},
      {"driven", {9, 1, false, true, false, 100, 1}, Choice::left_alone},
      {"weakly driven", {9, 1, false, true, false, 1, -15}, Choice::left_alone},
      {"hardly driven", {9, 1, false, true, false, 1, 17}, Choice::redirected},
      {"conservative", {2, 1, false, true, false, 0, 1}, Choice::redirected},
      {"little to gain", {1.9, 1, false, true, false, 0, 1}, Choice::corrected},
      {"only the shortest", {kNone, 1, false, true, false, 0, 1}, Choice::redirected},
      {"a loss made a gain", {kNone, 1, false, true, false, 1, 2, true}, Choice::redirected},
      {"unstable", {kNone, 1, false, true, true, 0, 1}, Choice::skipped},
      {"unstable, with a root", {9, 1, false, true, true, 0, 1}, Choice::corrected},
      {"unstable, and driven", {kNone, 1, false, true, true, 1, 2}, Choice::skipped},
  }};
  for (const Row& row : rows) EXPECT_EQ(choose(row.facts), row.choice) << row.step;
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

TEST(RateHistory, ASliverOfAStepDoesNotBlowUpTheRatesErrors) {
  RateHistory history;
  history.start(1);
  for (int n = 0; n < 10; ++n) history.advance(0.1, 1);
  history.advance(1e-9, 1 + 1e-8);
  EXPECT_NEAR(history.advance(0.1, 1).physics, 0.1, 1e-8);
}

}  // namespace
}  // namespace rfrk::detail
