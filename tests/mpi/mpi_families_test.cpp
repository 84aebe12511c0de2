// Open, blind and unstable problems on a distributed vector. Every rank must decide alike.
#include "support/families.hpp"
#include "support/ranks.hpp"

namespace sweep {
namespace {

/// Compares the runs on all ranks, and expects each rank to report the same.
Comparison on_all_ranks(const Model& model, Plan plan) {
  plan.distributed = true;
  State own(3);
  plan.after = [&own](RFRK rf) {
    EXPECT_EQ(RFRKGetBudget(rf, 0, own.data(), &own[1], &own[2]), 0);
  };
  Comparison c = compare(model, plan);
  own.insert(own.end(), {1.0 * c.corrected.flag, static_cast<double>(c.corrected.evaluations), 0});
  for (const Point& end : c.corrected.steps) own.back() += std::abs(end.epsilon);
  State first = own;
  MPI_Bcast(first.data(), static_cast<int>(first.size()), MPI_DOUBLE, 0, MPI_COMM_WORLD);
  EXPECT_EQ(own, first) << describe(c);
  return c;
}

// These loops do not stop at a failure, which one rank might have alone.
constexpr std::array kFronts = {Front::step_hook, Front::loop, Front::stage_hook, Front::stepper};

TEST(MpiFamilies, AWeakLossIsFollowed) {
  Random random(0);
  for (const Front front : kFronts) {
    const Model model = until(4, lattice_wave(random, 12, random.scale(1e-3, 1e-2)));
    EXPECT_TRUE(near_plain(on_all_ranks(model, fixed_plan(front, 4, 0.1))));
  }
}

TEST(MpiFamilies, ABlindSpotIsPassedAndNoCallbackIsBlamed) {
  Random random(0);
  for (const Front front : kFronts) {
    const Model model = until(4, plasma_oscillation(random.between(0.8, 1.25), {1, 0, 0}));
    Plan plan = fixed_plan(front, 3, 0.1, Hold::pinned);
    plan.outputs = 3;
    const Comparison c = on_all_ranks(model, plan);
    EXPECT_TRUE(held_near_plain(c));
    EXPECT_TRUE(blames_nothing(c));
  }
}

TEST(MpiFamilies, ANamedMassIsKept) {
  Random random(0);
  Model model = until(3, landau_damping(random));
  model.quantities.pop_back();
  Plan plan = fixed_plan(Front::step_hook, 3, 0.1, Hold::invariants);
  plan.names_linear = true;
  EXPECT_TRUE(held_near_plain(on_all_ranks(model, plan)));
}

TEST(MpiFamilies, AGrowingModeFails) {
  const Model model = until(60 * 0.29, two_oscillators(10, 1e-2, 3));
  const Comparison c = on_all_ranks(model, fixed_plan(Front::step_hook, 4, 0.29));
  EXPECT_EQ(c.corrected.flag, RFRK_NO_CORRECTION) << describe(c);
}

TEST(MpiFamilies, AWrongGradientIsNamedOnce) {
  Model model = until(2, duffing(1));
  model.quantities[0].gradient = [](const double* u, double* g) { std::copy_n(u, 2, g); };
  const Comparison c = on_all_ranks(model, fixed_plan(Front::stage_hook, 4, 0.1));
  if (problems::MpiSession::rank() == 0) EXPECT_TRUE(says_once(c, "gradient does not match"));
}

}  // namespace
}  // namespace sweep
