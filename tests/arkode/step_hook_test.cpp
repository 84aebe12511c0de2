// What the step hook holds, what it refuses, and that it does not hide trouble.
#include <nvector/nvector_serial.h>

#include "support/hooks.hpp"
#include "support/modules.hpp"

namespace problems {
namespace {

#define ERK(call, ...) RFRK_ARKODE(ERKStep, call)(__VA_ARGS__)

/// A small problem under ERKStep with the step hook.
struct Hooked : Integrator {
  Hooked(Problem& problem, real h, const char* table = kRk4)
      : Integrator(problem, {FrontEnd::plain_erk, table, h}) {
    RFRK attached = nullptr;
    check(RFRKAttach(memory(), 0, y(), &attached));
    hook = Hook(attached);
    check(RFRKSetErrFile(hook, messages));
  }
  Capture messages;
  Hook hook;
};

TEST(StepHook, ItHoldsAnEntropyOrSeveralInvariantsAlongEitherDirections) {
  for (const RFRKDirections directions : {RFRK_ALONG_SLOPES, RFRK_ALONG_GRADIENTS}) {
    for (const bool entropy : {true, false}) {
      Kepler problem(0.5);
      Hooked run(problem, 0.02);
      Integrator plain(problem, {FrontEnd::plain_erk, kRk4, 0.02});
      ASSERT_EQ(RFRKSetDirections(run.hook, directions), 0);
      if (entropy) {
        Problem::hold_entropy(run.hook);
      } else {
        problem.hold_invariants(run.hook);
      }
      for (int which = 0; which < (entropy ? 1 : 2); ++which) {
        EXPECT_LE(largest_drift(run, 400, [&] { return problem.value(which, run.u()); }), 1e-13);
      }
      ASSERT_EQ(plain.step(run.steps()), 0);
      EXPECT_LE(problem.position_error(run.t(), run.u()),
                5 * problem.position_error(plain.t(), plain.u()));
      EXPECT_EQ(run.messages.text(), "");
    }
  }
}

TEST(StepHook, ItLeavesTheIntegratorsSettingsAndCountersAlone) {
  Oscillator problem;
  Integrator run(problem, {FrontEnd::plain_erk, kRk4, 0.1});
  ASSERT_EQ(run.step(7), 0);
  ASSERT_EQ(ERK(SetStopTime, run.memory(), kPi), 0);
  const long double energy = problem.energy(run.y());
  RFRK rf = nullptr;
  ASSERT_EQ(RFRKAttach(run.memory(), run.t(), nullptr, &rf), 0);
  const Hook hook(rf);
  ASSERT_EQ(run.evolve(5), ARK_TSTOP_RETURN);
  EXPECT_EQ(run.t(), kPi);
  EXPECT_EQ(run.steps(), 32);
  EXPECT_LE(std::abs(relative_change(problem.energy(run.y()), energy)), 1e-14);
}

TEST(StepHook, AResetBeforeTheFirstStepOverrulesTheStateThatWasGiven) {
  Oscillator problem;
  Hooked run(problem, 0.1);
  N_VScale(1 + 1e-9, run.y(), run.y());
  ASSERT_EQ(run.reset(0), 0);
  EXPECT_LE(energy_drift(run, problem, 10), 1e-14);
}

TEST(StepHook, UnderAnInterpolantOfHighDegreeATinyChangeIsSeenWithoutAnEvaluation) {
  if (rfrk::compat::kIsProfiled) GTEST_SKIP() << "the start is not in sight";
  const ARKPostProcessFn idle = [](real, N_Vector, void*) { return 0; };
  for (const char* table : {"ARKODE_DORMAND_PRINCE_7_4_5", "ARKODE_VERNER_8_5_6"}) {
    Oscillator problem;
    Oscillator same;
    Hooked run(problem, 0.3, table);
    Integrator plain(same, {FrontEnd::plain_erk, table, 0.3});
    ASSERT_EQ(ERK(SetPostprocessStepFn, plain.memory(), idle), 0);
    for (int n = 0; n < 5; ++n) {
      EXPECT_LE(energy_drift(run, problem, 10), 1e-14) << table;
      EXPECT_GE(energy_drift(plain, same, 10), 1e-9) << table;
      N_VScale(1 + 1e-12, run.y(), run.y());
      ASSERT_EQ(run.reset(run.t()), 0);
      ASSERT_EQ(plain.reset(plain.t()), 0);
    }
    // The rate is measured at four ends and at the start.
    EXPECT_EQ(problem.evaluations(), same.evaluations() + 5L * RFRK_HAVE_SUNSTEPPER) << table;
    EXPECT_EQ(run.messages.text(), "");
  }
}

TEST(StepHook, AChangeFarBelowAStepsDefectIsANewStartForAnEntropyToo) {
  Kepler problem(0.5);
  Hooked run(problem, 0.05);
  Problem::hold_entropy(run.hook);
  for (int n = 0; n < 20; ++n) {
    ASSERT_EQ(run.step(7), 0);
    run.u()[2] *= 1 + 1e-8;
    ASSERT_EQ(run.reset(run.t()), 0);
    EXPECT_LE(largest_drift(run, 3, [&] { return problem.value(0, run.u()); }), 1e-13) << n;
  }
}

TEST(StepHook, LookingUpAStartReadsNoMemoryThatWasNeverWritten) {
  for (const char* table : {kRk4, "ARKODE_DORMAND_PRINCE_7_4_5", "ARKODE_VERNER_8_5_6"}) {
    AdHoc problem({1, 0}, [](real, const real* u, real* f) {
      EXPECT_TRUE(std::isfinite(u[0]));
      f[0] = -u[1];
      f[1] = u[0];
    });
    const Context context;
    Vector y = problem.state(context);
    y->ops->nvclone = [](N_Vector like) {
      N_Vector clone = N_VClone_Serial(like);
      N_VConst(NAN, clone);
      return clone;
    };
    Integrator run(Problem::rhs, &problem, std::move(y), context,
                   {FrontEnd::plain_erk, table, 0.3});
    RFRK rf = nullptr;
    ASSERT_EQ(RFRKAttach(run.memory(), 0, nullptr, &rf), 0);
    const Hook hook(rf);
    EXPECT_LE(energy_drift(run, problem, 5), 1e-14) << table;
    N_VScale(2, run.y(), run.y());
    ASSERT_EQ(ERK(Resize, run.memory(), run.y(), 1, run.t(), nullptr, nullptr), 0);
    EXPECT_LE(energy_drift(run, problem, 5), 1e-14) << table;
  }
}

TEST(StepHook, ItRunsBackwardsAndFarFromTimeZero) {
  for (const real h : {0.1, -0.1}) {
    Oscillator problem;
    Hooked run(problem, h);
    ASSERT_EQ(run.reset(1e9), 0);
    EXPECT_LE(energy_drift(run, problem, 50), 1e-14);
    EXPECT_NEAR(run.u()[1], std::sin(50 * h), 1e-4);
    EXPECT_EQ(run.messages.text(), "");
  }
}

TEST(StepHook, WhatPostprocessingDoesStays) {
  Oscillator problem;
  Hooked run(problem, 0.1);
  const ARKPostProcessFn damp = [](real, N_Vector y, void*) { return N_VScale(0.999, y, y), 0; };
  ASSERT_EQ(RFRKSetPostprocessStepFn(run.hook, damp), 0);
  ASSERT_EQ(run.step(20), 0);
  EXPECT_NEAR(problem.energy(run.y()), std::pow(0.999, 40), 1e-14);
}

TEST(StepHook, AStepPastTheStabilityLimitFailsAndAShorterOneGoesOn) {
  Burgers problem;
  Hooked run(problem, 0.2);
  real t = 0;
  EXPECT_TRUE(refused(RFRKEvolve(run.hook, 50, run.y(), &t, ARK_NORMAL), RFRK_NO_CORRECTION,
                      "stability limit"));
  problem.initial(run.u());
  ASSERT_EQ(run.reset(0), 0);
  ASSERT_EQ(run.set_fixed_step(0.012), 0);
  EXPECT_LE(energy_drift(run, problem, 50), 1e-13);
}

TEST(StepHook, AProblemThatIsNotConservativeIsToldSoUnlessItHasARate) {
  AdHoc problem({1, 0}, [](real, const real* u, real* f) {
    f[0] = -u[1] - u[0] / 4000;
    f[1] = u[0] - u[1] / 4000;
  });
  // The plain table is off by 5e-7.
  Hooked run(problem, 0.1);
  ASSERT_EQ(run.step(40), 0);
  EXPECT_NEAR(problem.energy(run.y()), std::exp(-0.002), RFRK_HAVE_SUNSTEPPER ? 1e-7 : 6e-7);
  EXPECT_EQ(run.messages.count("the energy is not conserved"), 1);

  Hooked told(problem, 0.1);
  const RFRKRateFn rate = [](real, N_Vector y, real* result, void*) {
    return *result = -N_VDotProd(y, y) / 2000, 0;
  };
  ASSERT_EQ(RFRKSetRateFn(told.hook, rate), 0);
  ASSERT_EQ(told.step(40), 0);
  EXPECT_NEAR(problem.energy(told.y()), std::exp(-0.002), 1e-7);
  EXPECT_EQ(told.messages.text(), "");
}

TEST(StepHook, AFailureLeavesTheLastGoodStateAndItsTime) {
  AdHoc problem = rotation([](real t) { return t > 1.01 ? NAN : 1; });
  Hooked run(problem, 0.125);
  real t = 0;
  EXPECT_TRUE(
      refused(RFRKEvolve(run.hook, 2, run.y(), &t, ARK_NORMAL), ARK_RHSFUNC_FAIL, "not finite"));
  EXPECT_EQ(t, 1);
  EXPECT_NEAR(problem.energy(run.y()), 1, 1e-15);
  EXPECT_NEAR(run.u()[0], std::cos(1.0), 1e-4);
}

TEST(StepHook, RfrkEvolveNoticesThatItWasDisplacedAndRfrkReInitPutsItBack) {
  Oscillator problem;
  Hooked run(problem, 0.125);
  real t = 0;
  take_the_hooks_place(run.memory());
  EXPECT_TRUE(refused(RFRKEvolve(run.hook, 1, run.y(), &t, ARK_NORMAL), RFRK_HOOK_DISPLACED,
                      "8 steps went"));
  EXPECT_TRUE(refused(RFRKReInit(run.hook, Problem::rhs, t, run.y()), ARK_ILL_INPUT, "pass NULL"));
  ASSERT_EQ(RFRKReInit(run.hook, nullptr, t, run.y()), 0);
  EXPECT_LE(energy_drift(run, problem, 10), 1e-14);
}

TEST(StepHook, BadArgumentsAreRefused) {
  Oscillator problem;
  Hooked run(problem, 0.1);
  const Integrator stepper(problem, {});
  const Integrator staged(problem, {FrontEnd::erk_hook});
  RFRK none = nullptr;
  EXPECT_TRUE(refused(RFRKAttach(nullptr, 0, run.y(), &none), ARK_MEM_NULL, "arkode_mem is NULL"));
  EXPECT_TRUE(refused(RFRKAttach(stepper.memory(), 0, nullptr, &none), ARK_ILL_INPUT, "no hook"));
  EXPECT_TRUE(
      refused(RFRKAttach(run.memory(), NAN, nullptr, &none), ARK_ILL_INPUT, "initial time"));
  EXPECT_TRUE(refused(RFRKAttach(run.memory(), 0, run.y(), nullptr), ARK_ILL_INPUT, "is NULL"));
  EXPECT_EQ(none, nullptr);
  EXPECT_TRUE(refused(RFRKReInit(run.hook, nullptr, 0, nullptr), ARK_ILL_INPUT, "initial state"));
  EXPECT_TRUE(refused(RFRKSetInnerIntegrator(run.hook, run.memory()), ARK_ILL_INPUT, "itself"));
  EXPECT_TRUE(refused(RFRKSetInnerIntegrator(run.hook, staged.rf()), ARK_ILL_INPUT, "neither"));
  for (RFRK other : {staged.rf(), stepper.rf()}) {
    EXPECT_TRUE(refused(RFRKSetInnerIntegrator(other, run.memory()), ARK_ILL_INPUT, "RFRKAttach"));
  }
  const std::array<real, 2> k = {1, -1};
  EXPECT_TRUE(refused(RFRKSetMultipliers(run.hook, 2, k.data()), ARK_ILL_INPUT, "no stages"));
  EXPECT_TRUE(refused(RFRKSetMethod(run.hook, RFRK_RELAXATION), ARK_ILL_INPUT, "no stages"));
  EXPECT_LE(energy_drift(run, problem, 5), 1e-14);
}

TEST(StepHook, AMissingInnerIntegratorIsNamedWhereItIsNeeded) {
  for (const ModuleCase& module : module_cases()) {
    for (const real h : {0.04, 0.0}) {
      if (h == 0 && !module.adapts()) continue;
      for (const bool waived : {false, true}) {
        DrivenSound problem;
        ModuleRun run(module, problem, h);
        const Capture messages;
        ASSERT_EQ(RFRKSetErrFile(run.attach(true, false), messages), 0);
        if (waived) ASSERT_EQ(RFRKSetInnerIntegrator(run.rf, nullptr), 0);
        ASSERT_GE(run.step(3), 0);
        EXPECT_EQ(messages.count("RFRKSetInnerIntegrator"), module.nests() && h != 0 && !waived)
            << module.name;
      }
    }
  }
}

TEST(StepHook, ItKnowsTheModuleAlsoInTheMiddleOfARun) {
  for (const ModuleCase& module : module_cases()) {
    DrivenSound problem;
    ModuleRun run(module, problem, 0.04);
    ASSERT_GE(run.step(3), 0);
    const Capture messages;
    ASSERT_EQ(RFRKSetErrFile(run.attach(true, false), messages), 0);
    ASSERT_GE(run.step(), 0);
    EXPECT_EQ(messages.count("RFRKSetInnerIntegrator"), module.nests()) << module.name;
  }
}

TEST(StepHook, AnInnerIntegratorThatIsNotInsideOrIsFreedIsAnError) {
  DrivenSound problem;
  ModuleRun run(module_case("MRIStep"), problem, 0.04);
  run.attach();
  {
    const Integrator stranger(problem, {});
    ASSERT_EQ(RFRKSetInnerIntegrator(run.rf, stranger.memory()), 0);
    ASSERT_EQ(RFRKSetInnerIntegrator(run.rf, stranger.memory()), 0);
    EXPECT_TRUE(failed(run.step(), run.rf, ARK_ILL_INPUT, "not this MRIStep's inner stepper"));
  }
  ASSERT_EQ(run.reset(0), 0);
  EXPECT_TRUE(failed(run.step(), run.rf, ARK_MEM_NULL, "has been freed"));
}

TEST(StepHook, EveryModuleThatTheStageHookRefusesIsSentHere) {
  for (const ModuleCase& module : module_cases()) {
    DrivenSound problem;
    ModuleRun run(module, problem, 0.04);
    for (const auto attach : {RFRKAttachERKStep, RFRKAttachARKStep}) {
      const ModuleKind own =
          attach == RFRKAttachERKStep ? ModuleKind::erk : ModuleKind::ark_explicit;
      if (module.kind == own && !module.mass) continue;
      RFRK rf = nullptr;
      EXPECT_TRUE(
          refused(attach(run.mem, Problem::rhs, 0, run.y, &rf), ARK_ILL_INPUT, "RFRKAttach"))
          << module.name;
    }
    const long double energy = problem.energy(run.y);
    run.attach();
    ASSERT_GE(run.step(5), 0) << module.name;
    EXPECT_LE(std::abs(relative_change(problem.energy(run.y), energy)), 1e-13) << module.name;
  }
}

}  // namespace
}  // namespace problems
