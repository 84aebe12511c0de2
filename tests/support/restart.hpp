// The manual's recipe for a restart, in one process or on several ranks.
#pragma once

#include "support/any_front.hpp"

namespace problems {

/// Tells a new correction what to conserve. Returns whether that has targets.
using Naming = std::function<bool(AnyFront&)>;

/// One run starts anew at each checkpoint and goes on. Another is made from each checkpoint alone.
/// Returns the last checkpoint.
inline AnyFront::Checkpoint expect_same_bits_after_restarts(Front front, Problem& problem, real h,
                                                            const Naming& name) {
  constexpr long kBetween = 15;
  AnyFront unbroken(front, problem, h);
  const bool has_targets = name(unbroken);
  unbroken.step(kBetween);
  for (int n = 0; n < 3; ++n) {
    const AnyFront::Checkpoint saved = unbroken.checkpoint();
    const std::vector<real> targets = has_targets ? unbroken->targets() : std::vector<real>();
    unbroken.start_anew(saved);
    AnyFront restarted(front, problem, h, saved);
    for (AnyFront* run : {&unbroken, &restarted}) {
      name(*run);
      if (has_targets) (*run)->set_targets(targets);
      run->step(kBetween);
    }
    EXPECT_EQ(restarted.t(), unbroken.t());
    EXPECT_EQ(restarted.state(), unbroken.state());
  }
  return unbroken.checkpoint();
}

}  // namespace problems
