#include "correction/policy/choice.hpp"

#include "correction/thresholds.hpp"

namespace rfrk::detail {
namespace {

real longest_move(Way way, const Bounds& bounds) {
  // A solver's tolerance leaves its errors also once the solution has come to rest. They lie in any
  // direction, so only the shortest move may go by the earlier steps.
  const real step = std::max(bounds.step, way == Way::gradients ? bounds.earlier : 0);
  if (way != Way::gradients && bounds.tangent) return kZeroShare * step;
  if (bounds.verified) return kLongestMove * step;
  return std::min(kLongestMove * step, std::max(kLongestBend * bounds.bend, kNudge * step));
}

}  // namespace

Plan plan_for(const Facts& facts) {
  Plan plan;
  std::size_t count = 0;
  const auto add = [&](bool wanted, Way way) {
    if (wanted) plan.ways[count++] = way;
  };
  const bool repays = facts.owes && facts.seen && facts.known;
  const bool as_paper = facts.has_weights && !facts.suspect;
  plan.otherwise = !facts.known                                    ? Action::left_alone
                   : facts.noisy || (facts.held && facts.may_wait) ? Action::idle
                   : facts.held                                    ? Action::skipped
                                                                   : Action::left_alone;
  if (!facts.known) return plan;
  add(repays, Way::repaying);
  add(as_paper, Way::weights);
  if (as_paper || facts.round_off) return plan;
  if (facts.along_gradients) {
    add(true, Way::gradients);
    return plan;
  }
  const bool weights = facts.has_weights && facts.seen;
  add(weights && facts.near_shortest, Way::weights);
  add(facts.seen, Way::span);
  add(facts.held && facts.may_borrow, Way::gradients);
  // A null vector of an indefinite product has no move along its gradient, and nearly parallel
  // gradients may have none.
  add(facts.held && facts.may_borrow, Way::span);
  add(weights && !facts.near_shortest && !facts.noisy, Way::weights);
  return plan;
}

bool explains(Way way, real length, const Bounds& bounds) {
  const int others = way == Way::repaying ? bounds.borrowed : 0;
  return bounds.share * length <= static_cast<real>(1 + others) * longest_move(way, bounds);
}

bool admits(Way way, real length, const Bounds& bounds) {
  if (way == Way::weights) return true;
  if (length > bounds.limit) return false;
  if (way != Way::gradients && bounds.tangent && bounds.share < kLongestMove) return false;
  if (!explains(way, length, bounds)) return false;
  if (bounds.any_debt || way == Way::repaying || bounds.share >= kLongestMove) return true;
  // What earlier steps have left is no more explainable than they were.
  Bounds before = bounds;
  if (bounds.earlier > 0) before.step = std::min(bounds.step, bounds.earlier);
  return length <= static_cast<real>(1 + bounds.waited) * longest_move(way, before);
}

}  // namespace rfrk::detail
