// RFRKStep inside SplittingStep and ForcingStep.
#include "problems/multirate.hpp"
#include "support/checks.hpp"

#if RFRK_HAVE_SUNSTEPPER
#include <arkode/arkode_forcingstep.h>
#include <arkode/arkode_splittingstep.h>

#include <rfrk/rfrk.hpp>
#endif

namespace problems {
namespace {

#if RFRK_HAVE_SUNSTEPPER

class SunStepper : public testing::Test {
 protected:
  /// Order 1 stands for ForcingStep. Order 4 splits with backward steps.
  int solve(int order, real h, real end, const std::function<void(rfrk::Stepper&)>& set_up = {}) {
    problem.initial(data(y));
    rfrk::Stepper slow(SoundAndBurgers::slow, 0, y, context);
    rfrk::Stepper fast(SoundAndBurgers::fast, 0, y, context);
    for (rfrk::Stepper* part : {&slow, &fast}) {
      part->set_user_data(&problem);
      part->set_fixed_step(h / 3.3);
      if (set_up) set_up(*part);
    }
    const rfrk::SunStepper first = slow.sun_stepper();
    const rfrk::SunStepper second = fast.sun_stepper();
    std::array<SUNStepper, 2> parts = {first.get(), second.get()};
    const ErkStep outer(order == 1 ? ForcingStepCreate(parts[0], parts[1], 0, y, context)
                                   : SplittingStepCreate(parts.data(), 2, 0, y, context));
    if (order > 1) check(ARKodeSetOrder(outer, order));
    check(ARKodeSetFixedStep(outer, h));
    check(ARKodeSetMaxNumSteps(outer, -1));
    check(ARKodeSetStopTime(outer, end));
    real t = 0;
    return ARKodeEvolve(outer, end, y, &t, ARK_NORMAL);
  }

  double order(int nominal) {
    return observed_order(0.005, [&](real h) {
      EXPECT_GE(solve(nominal, h, 0.04), 0);
      return std::vector<real>(data(y), data(y) + problem.size());
    });
  }

  Context context;
  SoundAndBurgers problem;
  Vector y = problem.state(context);
};

TEST_F(SunStepper, SplittingConservativePartsConservesTheWhole) {
  const long double energy = problem.energy(y);
  for (const int nominal : {2, 4}) {
    ASSERT_GE(solve(nominal, 0.01, 2), 0);
    EXPECT_LE(std::abs(relative_change(problem.energy(y), energy)), 1e-13);
  }
}

TEST_F(SunStepper, TheOuterOrderIsKept) {
  EXPECT_GE(order(1), 0.8);
  EXPECT_GE(order(2), 1.8);
  EXPECT_GE(order(4), 3.8);
}

TEST_F(SunStepper, ForcingStepConvergesToTheWholeProblemsSolution) {
  Integrator whole(problem, {FrontEnd::stepper, kRk4, 1e-4});
  ASSERT_EQ(whole.evolve(0.1), 0);
  const auto error = [&](real h) {
    EXPECT_GE(solve(1, h, 0.1), 0);
    return distance({data(y), data(y) + problem.size()}, state_of(whole, problem));
  };
  EXPECT_NEAR(error(1e-4) / error(1e-3), 0.1, 0.01);
}

TEST_F(SunStepper, PinningIsRefusedOnlyUnderForcing) {
  const auto pin = [](rfrk::Stepper& part) { part.set_conservative(); };
  EXPECT_GE(solve(2, 0.01, 0.1, pin), 0);
  EXPECT_TRUE(refused(solve(1, 0.01, 0.1, pin), ARK_SUNSTEPPER_ERR, "forcing"));
}

TEST_F(SunStepper, AnUnstableStepEndsTheRunThoughEachIntervalIsAReset) {
  EXPECT_TRUE(refused(solve(2, 0.07, 50), ARK_SUNSTEPPER_ERR, "stability limit"));
}

#else

TEST(SunStepper, AnOlderSundialsIsNamedAsTheCause) {
  Oscillator problem;
  const Integrator run(problem, {});
  SUNStepper_* stepper = nullptr;
  EXPECT_TRUE(refused(RFRKStepCreateSUNStepper(run.memory(), &stepper), RFRK_UNSUPPORTED, "7.2"));
}

#endif

}  // namespace
}  // namespace problems
