// A projection that fails, in one process or on several ranks.
#pragma once

#include "support/any_front.hpp"

namespace problems {

/// The projection spoils the state and fails in the fifth step, on the ranks that are `guilty`.
inline void expect_failed_projection_keeps_state(Front front, Spins& spins, bool with_energy,
                                                 bool guilty) {
  AnyFront run(front, spins, 0.1);
  bool fails = false;
  run->set_projection([&](real, N_Vector y) {
    spins.normalise(data(y));
    if (fails) std::fill_n(data(y), spins.size(), 7);
    return fails ? -1 : 0;
  });
  if (with_energy) run->add_invariant(run.value(), run.gradient());
  run.step(4);
  const std::vector<real> good = run.state();

  fails = guilty;
  EXPECT_EQ(flag_of([&] { run.step(); }), RFRK_CALLBACK_FAIL);
  EXPECT_THAT(RFRKGetLastMessage(), testing::HasSubstr("projection"));
  EXPECT_EQ(run.state(), good);
}

}  // namespace problems
