// The orders of calls of SUNDIALS 7.7 and later, MRIStep's among them, replayed against the step
// hook.
#include "hook/step_hook.hpp"
#include "support/later_arkode.hpp"

namespace problems {
namespace {

struct Replayed : LaterArkode {
  explicit Replayed(Problem& problem)
      : LaterArkode(problem, kRk4), rf(new rfrk::detail::StepHook(host(), t(), nullptr)) {
    check(RFRKSetErrFile(rf, messages));
  }
  Capture messages;
  Hook rf;
};

TEST(ReplayedStepHook, OnlyAcceptedStepsCountWhetherOrNotTheStepFunctionIsCalled) {
  AdHoc problem = rotation([](real t) { return t > 50 ? NAN : 1; });
  Replayed calm(problem);
  Replayed later(problem);
  ASSERT_EQ(RFRKSetMaxSkippedSteps(later.rf, 0), 0);
  for (int n = 0; n < 30; ++n) {
    ASSERT_EQ(later.reject(n % 2 == 0 ? 4 : 100), 0);
    ASSERT_EQ(later.attempt(0.2, {true, 0, -1, n % 3 == 0}), 0);
    ASSERT_EQ(calm.step(0.2), 0);
    EXPECT_NEAR(problem.energy(later.y()), 1, 1e-14);
  }
  EXPECT_EQ(later.state(), calm.state());
  EXPECT_EQ(later.messages.text(), "");
}

TEST(ReplayedStepHook, SnappedAndCompensatedTimesDoNotHideAnUnstableRun) {
  for (const real ulps : {1.0, -100.0}) {
    AdHoc problem = rotation();
    Replayed later(problem);
    int flag = 0;
    for (int n = 0; n < 30 && flag == 0; ++n) {
      flag = later.attempt(4, {true, ulps * SUN_UNIT_ROUNDOFF * (later.t() + 4)});
    }
    EXPECT_TRUE(failed(flag, later.rf, RFRK_NO_CORRECTION, "stability limit"));
  }
}

/// An MRIStep without a slow part around a plain RFRKStep, as that and the hook see it.
class ReplayedMriStep : public testing::Test {
 protected:
  enum class Embedding { none, before, after };

  ReplayedMriStep() {
    later.nest();
    check(RFRKSetInnerIntegrator(later.rf, fast.memory()));
  }

  void interval(real tout, N_Vector y) {
    inner().outer_hook()->before_interval();
    inner().cover(tout, y);
  }

  /// MRI-GARK and MERK tables evolve their embedding before the solution, MRI-SR tables after it.
  int attempt(real h, Embedding embedding, bool accepted = true) try {
    const real t = later.t();
    const auto embed = [&] {
      inner().take_state(t, later.y());
      interval(t + h, other);
    };
    later.adaptive = embedding != Embedding::none;
    return later.attempt_by(h, accepted, [&](N_Vector y) {
      if (embedding == Embedding::before) embed();
      if (later.adaptive) inner().take_state(t, later.y());
      interval(t + h, y);
      if (embedding == Embedding::after) embed();
    });
  } catch (const rfrk::detail::Failure& failure) {
    return failure.flag();
  }

  [[nodiscard]] rfrk::detail::Stepper& inner() const {
    return static_cast<rfrk::detail::Stepper&>(*fast.rf());
  }

  Oscillator problem;
  Integrator fast{problem, {FrontEnd::stepper, kRk4, 0.1, RFRK_NONE}};
  Replayed later{problem};
  Vector other{N_VClone(later.y())};
};

TEST_F(ReplayedMriStep, EveryOrderOfEmbeddingAndSolutionHoldsTheEnergy) {
  for (const Embedding embedding : {Embedding::none, Embedding::before, Embedding::after}) {
    for (int n = 0; n < 10; ++n) {
      if (embedding != Embedding::none) ASSERT_EQ(attempt(0.7, embedding, false), 0);
      ASSERT_EQ(attempt(0.2, embedding), 0);
      EXPECT_NEAR(problem.energy(later.y()), 1, 1e-14);
      EXPECT_NEAR(problem.energy(inner().state()), 1, 1e-14);
    }
  }
  EXPECT_NEAR(later.state()[1], std::sin(6.0), 1e-4);
  EXPECT_EQ(later.messages.text(), "");
}

TEST_F(ReplayedMriStep, AReInitAtTheSameTimeNeverGoesOnFromTheOldState) {
  for (int n = 0; n < 3; ++n) ASSERT_EQ(attempt(0.2, Embedding::none), 0);
  N_VScale(2, later.y(), later.y());
  later.reinit(later.t());
  EXPECT_EQ(attempt(0.2, Embedding::none), RFRK_HOOK_DISPLACED);
  ASSERT_EQ(RFRKReInit(later.rf, nullptr, later.t(), later.y()), 0);
  ASSERT_EQ(attempt(0.2, Embedding::none), 0);
  EXPECT_NEAR(problem.energy(later.y()), 4, 1e-14);

  // An adaptive MRIStep hands its new state on by itself.
  N_VScale(0.5, later.y(), later.y());
  later.reinit(later.t());
  ASSERT_EQ(attempt(0.2, Embedding::after), 0);
  EXPECT_NEAR(problem.energy(later.y()), 1, 1e-14);
}

}  // namespace
}  // namespace problems
