// Hooks and RFRKStep inside another integrator: right, or refused with a way out that works.
#include "problems/multirate.hpp"
#include "support/checks.hpp"

#if RFRK_HAVE_SUNSTEPPER
#include <arkode/arkode_forcingstep.h>
#include <arkode/arkode_splittingstep.h>
#include <sunadaptcontroller/sunadaptcontroller_mrihtol.h>
#include <sunadaptcontroller/sunadaptcontroller_soderlind.h>
#endif

namespace problems {
namespace {

int turn(real /*t*/, N_Vector y, N_Vector f, void* /*user_data*/) {
  data(f)[0] = -data(y)[1];
  data(f)[1] = data(y)[0];
  return 0;
}

int damp(real /*t*/, N_Vector y, N_Vector f, void* /*user_data*/) {
  N_VScale(-0.01, y, f);
  return 0;
}

/// A fast rotation under a slow damping, whose energy is exp(-0.02 t).
class Nesting : public testing::Test {
 protected:
  Nesting() {
    setup.fast = turn;
    setup.slow_explicit = damp;
    setup.slow_step = 0.25;
    setup.fast_step = 0.02;
  }

  Multirate start() {
    problem.initial(data(y));
    return {setup, y, context};
  }

  void attach_outside(Multirate& run) const {
    RFRK rf = nullptr;
    check(RFRKAttach(run.slow, 0, y, &rf));
    run.hook = Hook(rf);
    check(RFRKSetInnerIntegrator(rf, run.arkode_fast));
    check(RFRKSetRateFn(rf, [](real, N_Vector v, real* rate, void*) {
      return *rate = -0.02 * N_VDotProd(v, v), 0;
    }));
  }
  [[nodiscard]] double energy() const { return static_cast<double>(problem.energy(y)); }

  Context context;
  AdHoc problem = rotation();
  Vector y = problem.state(context);
  Multirate::Setup setup;
};

TEST_F(Nesting, AStageHookUnderMriStepsForcingIsRefusedPinnedOrNot) {
  setup.inner = Multirate::Inner::arkode;
  for (const char* table : {kRk4, "ARKODE_BOGACKI_SHAMPINE_4_2_3"}) {
    for (const bool pinned : {false, true}) {
      Multirate run = start();
      const Table loaded(RFRKLoadTable(table));
      ASSERT_EQ(ARKStepSetTables(run.arkode_fast, loaded->q, loaded->p, nullptr, loaded), 0);
      RFRK rf = nullptr;
      ASSERT_EQ(RFRKAttachARKStep(run.arkode_fast, turn, 0, y, &rf), 0);
      run.hook = Hook(rf);
      ASSERT_EQ(RFRKSetConservative(rf, pinned), 0);
      EXPECT_TRUE(failed(run.advance_to(5, y), rf, RFRK_BAD_STAGES, "use RFRKStep inside"))
          << table << pinned;
      EXPECT_EQ(energy(), 1);
    }
  }
  setup.inner = Multirate::Inner::rfrk;
  ASSERT_GE(start().advance_to(5, y), 0);
  EXPECT_NEAR(energy(), std::exp(-0.1), 1e-6);

  setup.inner = Multirate::Inner::arkode;
  Multirate run = start();
  attach_outside(run);
  ASSERT_GE(run.advance_to(5, y), 0);
  EXPECT_NEAR(energy(), std::exp(-0.1), 1e-6);
}

#if RFRK_HAVE_SUNSTEPPER

using Stepper = Owned<SUNStepper, free_by_address<SUNStepper, SUNStepper_Destroy>>;

/// An ERKStep as one part of a splitting.
struct Part {
  Part(ARKRhsFn f, N_Vector y, SUNContext context) : erk(ERKStepCreate(f, 0, y, context)) {
    check(ARKodeSetFixedStep(erk, 0.05));
    SUNStepper created = nullptr;
    check(ARKodeCreateSUNStepper(erk, &created));
    stepper = Stepper(created);
  }
  ErkStep erk;
  Stepper stepper;
};

TEST_F(Nesting, AStageHookOnAPartIsRightInASplittingAndRefusedUnderForcingStep) {
  for (const bool forced : {false, true}) {
    problem.initial(data(y));
    const Part slow(damp, y, context);
    const Part fast(turn, y, context);
    RFRK rf = nullptr;
    ASSERT_EQ(RFRKAttachERKStep(fast.erk, turn, 0, y, &rf), 0);
    const Hook hook(rf);
    ASSERT_EQ(RFRKSetConservative(rf, 1), 0);
    std::array<SUNStepper, 2> parts = {slow.stepper, fast.stepper};
    const ErkStep outer(forced ? ForcingStepCreate(parts[0], parts[1], 0, y, context)
                               : SplittingStepCreate(parts.data(), 2, 0, y, context));
    ASSERT_EQ(ARKodeSetFixedStep(outer, 0.25), 0);
    real t = 0;
    const int flag = ARKodeEvolve(outer, 5, y, &t, ARK_NORMAL);
    if (forced) {
      EXPECT_TRUE(failed(flag, rf, RFRK_BAD_STAGES, "ForcingStep"));
    } else {
      EXPECT_EQ(flag, 0);
      EXPECT_NEAR(energy(), std::exp(-0.1), 1e-13);
    }
  }
}

/// Makes the MRIStep adaptive, from a first step of this length.
void adapt(const Multirate& run, real first_step) {
  check(ARKodeSetFixedStep(run.slow, 0));
  check(ARKodeSStolerances(run.slow, 1e-7, 1e-9));
  check(ARKodeSetInitStep(run.slow, first_step));
}

TEST_F(Nesting, ANanInASlowStepThatIsTooLongGetsAShorterOne) {
  setup.table = ARKODE_MRI_GARK_ERK33a;
  setup.slow_explicit = [](real, N_Vector v, N_Vector f, void*) { return N_VScale(-5, v, f), 0; };
  setup.fast = [](real, N_Vector v, N_Vector f, void*) {
    data(f)[0] = data(v)[0] < 0 ? NAN : -data(v)[0];
    data(f)[1] = 0;
    return 0;
  };
  Multirate run = start();
  adapt(run, 1);
  RFRK rf = nullptr;
  ASSERT_EQ(RFRKStepGetCorrection(run.rfrk_fast, &rf), 0);
  const Capture messages;
  ASSERT_EQ(RFRKSetErrFile(rf, messages), 0);
  ASSERT_GE(run.advance_to(1, y), 0);
  EXPECT_NEAR(data(y)[0], std::exp(-6.0), 1e-6);
  EXPECT_EQ(messages.count("tries a shorter step"), 1);
  EXPECT_EQ(messages.count("error"), 0);

  setup.slow_step = 1;
  EXPECT_TRUE(refused(start().advance_to(1, y), ARK_CONV_FAILURE, "not finite"));
}

void destroy(SUNAdaptController controller) { SUNAdaptController_Destroy(controller); }
using Controller = Owned<SUNAdaptController, destroy>;

TEST_F(Nesting, RfrkStepUnderAnHTolControllerNamesTheControllerThatWorks) {
  setup.table = ARKODE_MRI_GARK_ERK33a;
  const Controller slow(SUNAdaptController_I(context));
  const Controller fast(SUNAdaptController_I(context));
  const Controller both(SUNAdaptController_MRIHTol(slow, fast, context));
  Multirate run = start();
  adapt(run, 0.1);
  ASSERT_EQ(ARKodeSetAdaptController(run.slow, both), 0);
  EXPECT_TRUE(refused(run.advance_to(5, y), ARK_INNERSTEP_FAIL, "single-rate controller"));

  Multirate again = start();
  adapt(again, 0.1);
  ASSERT_EQ(ARKodeSetAdaptController(again.slow, slow), 0);
  ASSERT_GE(again.advance_to(5, y), 0);
  EXPECT_NEAR(energy(), std::exp(-0.1), 1e-5);
}

TEST_F(Nesting, TheStepHookServesUnderAnHTolController) {
  setup.table = ARKODE_MRI_GARK_ERK33a;
  setup.inner = Multirate::Inner::arkode;
  const Controller slow(SUNAdaptController_I(context));
  const Controller fast(SUNAdaptController_I(context));
  const Controller both(SUNAdaptController_MRIHTol(slow, fast, context));
  Multirate run = start();
  adapt(run, 0.1);
  ASSERT_EQ(ARKodeSetOrder(run.arkode_fast, 3), 0);
  ASSERT_EQ(ARKodeSetFixedStep(run.arkode_fast, 0), 0);
  ASSERT_EQ(ARKodeSetAccumulatedErrorType(run.arkode_fast, ARK_ACCUMERROR_SUM), 0);
  ASSERT_EQ(ARKodeSetAdaptController(run.slow, both), 0);
  attach_outside(run);
  ASSERT_GE(run.advance_to(5, y), 0);
  EXPECT_NEAR(energy(), std::exp(-0.1), 1e-6);
  EXPECT_NEAR(data(y)[0], std::exp(-0.05) * std::cos(5.0), 1e-4);
}

TEST_F(Nesting, OfThreeRatesTheMiddleIsRefusedAndTheOutermostServes) {
  setup.slow_explicit = turn;
  setup.slow_step = 0.02;
  setup.fast_step = 0.005;
  enum Hooked { kNone, kMiddle, kOutermost };
  const auto error = [&](Hooked hooked) {
    setup.hooked = hooked == kMiddle;
    Multirate middle = start();
    MRIStepInnerStepper created = nullptr;
    check(ARKodeCreateMRIStepInnerStepper(middle.slow, &created));
    const InnerStepper stepper(created);
    const MriStep outer(MRIStepCreate(turn, nullptr, 0, y, stepper, context));
    check(ARKodeSetFixedStep(outer, 0.1));
    check(ARKodeSetStopTime(outer, 2));
    RFRK rf = nullptr;
    if (hooked == kOutermost) {
      check(RFRKAttach(outer, 0, y, &rf));
      middle.hook = Hook(rf);
      check(RFRKSetInnerIntegrator(rf, middle.slow));
    }
    real t = 0;
    const int flag = ARKodeEvolve(outer, 2, y, &t, ARK_NORMAL);
    if (hooked == kMiddle) {
      EXPECT_TRUE(failed(flag, middle.hook, ARK_ILL_INPUT, "RFRKAttach on the outermost"));
    }
    return std::hypot(data(y)[0] - std::cos(3 * t), data(y)[1] - std::sin(3 * t));
  };
  error(kMiddle);
  const double plain = error(kNone);
  EXPECT_LE(error(kOutermost), 2 * plain);
  EXPECT_NEAR(energy(), 1, 1e-14);
}

#endif

}  // namespace
}  // namespace problems
