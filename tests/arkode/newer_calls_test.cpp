// The hooks beside the calls that came with SUNDIALS 7.7 and 7.9.
#include "support/either_hook.hpp"

#if RFRK_HAVE_EXT_STS
#include <arkode/arkode_lsrkstep.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#endif

#if RFRK_HAVE_POST_STEP_FN

namespace problems {
namespace {

class NewerCalls : public EitherHook {};
FOR_EITHER_HOOK(NewerCalls);

TEST_P(NewerCalls, ARKodeInitMayComeBeforeTheAttach) {
  for (const bool ark : {false, true}) {
    for (const int interpolant : {ARK_INTERP_LAGRANGE, ARK_INTERP_HERMITE, ARK_INTERP_NONE}) {
      for (const real h : {0.1, 0.0}) {
        Oscillator problem;
        const Context context;
        const Vector y = problem.state(context);
        const ErkStep mem(ark ? ARKStepCreate(Problem::rhs, nullptr, 0, y, context)
                              : ERKStepCreate(Problem::rhs, 0, y, context));
        check(ARKodeSetUserData(mem, &problem));
        if (h != 0) check(ARKodeSetFixedStep(mem, h));
        check(ARKodeSetInterpolantType(mem, interpolant));
        ASSERT_EQ(ARKodeInit(mem), 0);
        const auto stage_hook = ark ? RFRKAttachARKStep : RFRKAttachERKStep;
        const ARKRhsFn f = is_step_hook() ? nullptr : Problem::rhs;
        RFRK attached = nullptr;
        ASSERT_EQ(
            f == nullptr ? RFRKAttach(mem, 0, y, &attached) : stage_hook(mem, f, 0, y, &attached),
            0);
        const Hook hook(attached);
        // A new start before the first step, and one after it.
        for (const real from : {0, 1}) {
          if (from > 0 || ark) ASSERT_EQ(RFRKReInit(hook, f, from, y), 0);
          check(ARKodeSetStopTime(mem, from + 1));
          ASSERT_EQ(RFRKEvolve(hook, from + 1, y, &t, ARK_NORMAL), ARK_TSTOP_RETURN);
          EXPECT_NEAR(problem.energy(y), 1, 1e-14);
          EXPECT_NEAR(data(y)[1], std::sin(t), 1e-3);
        }
      }
    }
  }
}

TEST_P(NewerCalls, APostStepFunctionIsKeptThroughTheManualsAdapter) {
  static void* mem = nullptr;
  static std::vector<std::pair<real, long>> seen;
  static constexpr ARKPostStepFn kPostStep = [](real time, N_Vector, long step, void*) {
    return seen.emplace_back(time, step), 0;
  };
  const ARKPostProcessFn adapter = [](real time, N_Vector y, void* user_data) {
    long step = 0;
    ARKodeGetNumSteps(mem, &step);
    return kPostStep(time, y, step, user_data);
  };
  Oscillator problem;
  Integrator plain(problem, {FrontEnd::plain_erk, kFsal, 0.1});
  ASSERT_EQ(ARKodeSetPostStepFn(plain.memory(), kPostStep), 0);
  ASSERT_EQ(plain.step(5), 0);
  const auto expected = std::exchange(seen, {});
  ASSERT_EQ(expected.size(), 5);

  Integrator& run = start(problem, 0.1, kFsal);
  mem = run.memory();
  ASSERT_EQ(RFRKSetPostprocessStepFn(rf, adapter), 0);
  EXPECT_LE(energy_drift(run, problem, 5), 1e-15);
  EXPECT_EQ(std::exchange(seen, {}), expected);
}

#if RFRK_HAVE_EXT_STS
TEST(ExtSts, TheStepHookHoldsItsEnergyWithoutAWarning) {
  using Halves = std::pair<ARKRhsFn, ARKRhsFn>;
  const ARKRhsFn part = Problem::rhs;
  for (const auto& [fe, fi] : {Halves{part, nullptr}, Halves{part, part}, Halves{nullptr, part}}) {
    const real parts = fe != nullptr && fi != nullptr ? 3 : 2;
    AdHoc problem = rotation([=](real) { return 1 / parts; });
    const auto solve = [&, fe = fe, fi = fi](RFRKMethod method) {
      const Context context;
      const Vector y = problem.state(context);
      const LinearSolver solver(SUNLinSol_SPGMR(y, SUN_PREC_NONE, 2, context));
      const MriStep mem(MRIStepCreateExtSTS(part, fe, fi, 0, y, context));
      void* inner = nullptr;
      check(MRIStepGetSTS(mem, &inner));
      check(LSRKStepSetDomEigFn(
          inner, [](real, N_Vector, N_Vector, real* along, real* across, void*, N_Vector, N_Vector,
                    N_Vector) { return *along = -10, *across = 0, 0; }));
      if (fi != nullptr) check(ARKodeSetLinearSolver(mem, solver, nullptr));
      check(ARKodeSStolerances(mem, 1e-10, 1e-11));
      check(ARKodeSetUserData(mem, &problem));
      check(ARKodeSetFixedStep(mem, 0.1));
      check(ARKodeSetStopTime(mem, 10));
      RFRK rf = nullptr;
      check(RFRKAttach(mem, 0, y, &rf));
      const Hook hook(rf);
      const Capture messages;
      check(RFRKSetErrFile(rf, messages));
      check(RFRKSetMethod(rf, method));
      real t = 0;
      EXPECT_EQ(RFRKEvolve(rf, 10, y, &t, ARK_NORMAL), ARK_TSTOP_RETURN);
      EXPECT_EQ(messages.text(), "") << parts << (fe == nullptr);
      return std::pair{std::abs(problem.energy(y) - 1),
                       std::hypot(data(y)[0] - std::cos(t), data(y)[1] - std::sin(t))};
    };
    const auto [plain_drift, plain_error] = solve(RFRK_NONE);
    const auto [drift, error] = solve(RFRK_RELAXATION_FREE);
    EXPECT_GT(plain_drift, 1e-6);
    EXPECT_LE(drift, 1e-14);
    EXPECT_LE(error, 2 * plain_error);
  }
}
#endif

}  // namespace
}  // namespace problems

#endif
