// Assertions on seeded families of runs. Each failure prints its member's parameters.
#pragma once

#include "support/checks.hpp"
#include "sweep/comparison.hpp"
#include "sweep/models.hpp"
#include "sweep/plans.hpp"

namespace sweep {

/// Calls `member` with each seed's random numbers, and stops after five failed assertions.
void for_seeds(int count, const std::function<void(Random&)>& member);

/// Both runs reach the end.
testing::AssertionResult finishes(const Comparison& c);

/// They finish, and the corrected one has at most `ratio` times the plain error.
testing::AssertionResult near_plain(const Comparison& c, double ratio = kNearPlain);

/// That, and the quantities do not drift.
testing::AssertionResult held_near_plain(const Comparison& c, double ratio = kNearPlain);

/// Both runs without a reference, for a model that has none or a test that needs none.
Comparison both_runs(const Model& model, const Plan& plan);

/// The run finishes with exactly one message, which has these words.
testing::AssertionResult says_once(const Comparison& c, const std::string& words);

/// No message blames a callback, or says that the quantity is changing.
testing::AssertionResult blames_nothing(const Comparison& c);

/// The largest distance of a quantity from the reference's, over its first value. It leaves out the
/// first `skipped` points.
double quantity_error(const Model& model, int which, const std::vector<Point>& points,
                      std::size_t skipped = 0);

/// The same for a quantity that is constant.
double change(const Model& model, int which, const std::vector<Point>& points,
              std::size_t skipped = 0);

int occurrences(const std::string& text, const std::string& words);

/// Gives the exact rate. The model must outlive the plan.
Plan with_rate(Plan plan, const Model& model);

/// The model, ending at `end`.
Model until(double end, Model model);

inline constexpr std::array kEveryFront = {Front::step_hook, Front::implicit, Front::loop,
                                           Front::stage_hook, Front::stepper};

inline Plan without_gradients(Plan plan) {
  plan.gives_gradients = false;
  return plan;
}

inline Hold any_hold(Random& random) {
  return random.pick({Hold::measured, Hold::pinned, Hold::invariants});
}

inline Front any_front(Random& random) {
  return random.chance(0.2) ? Front::implicit : explicit_front(random);
}

inline void along_gradients(RFRK rf) {
  problems::check(RFRKSetDirections(rf, RFRK_ALONG_GRADIENTS));
}

}  // namespace sweep
