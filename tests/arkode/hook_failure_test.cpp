// What the hook refuses, and how it fails.
#include "support/hooks.hpp"

namespace problems {
namespace {

class HookFailure : public Unhooked {
 protected:
  void SetUp() override { ASSERT_EQ(HOST(SetFixedStep, mem, 0.125), 0); }
};
FOR_HOOKS(HookFailure);

int do_nothing(real /*t*/, N_Vector /*y*/, void* /*user_data*/) { return 0; }

int limiter(real /*t*/, N_Vector y, void* /*user_data*/) {
  data(y)[0] = std::min(data(y)[0], real(0.9));
  return 0;
}

int fails_after_one(real t, N_Vector y, N_Vector f, void* problem) {
  return t > 1.01 ? -7 : Problem::rhs(t, y, f, problem);
}

TEST_P(HookFailure, ArkodesOwnReInitEndsInAnError) {
  ASSERT_EQ(attach(), 0);
  ASSERT_EQ(evolve(1), 0);
  ASSERT_EQ(GetParam() == FrontEnd::erk_hook ? ERKStepReInit(mem, Problem::rhs, 0, y)
                                             : ARKStepReInit(mem, Problem::rhs, nullptr, 0, y),
            0);
  EXPECT_TRUE(failed(evolve(1), rf, RFRK_HOOK_DISPLACED, "call RFRKReInit instead"));
  EXPECT_LE(drift(), 1e-14);
  ASSERT_EQ(RFRKReInit(rf, Problem::rhs, 0, y), 0);
  ASSERT_EQ(evolve(1), 0);
  EXPECT_LE(drift(), 1e-14);
}

TEST_P(HookFailure, ArkodesOwnStepHookEndsInAnError) {
  for (const real first_leg : {0.0, 1.0}) {
    ASSERT_EQ(attach(), 0);
    if (first_leg > 0) ASSERT_EQ(evolve(first_leg), 0);
    ASSERT_EQ(HOST(SetPostprocessStepFn, mem, do_nothing), 0);
    EXPECT_TRUE(failed(evolve(3), rf, RFRK_HOOK_DISPLACED, "use RFRKSetPostprocessStepFn"));
    EXPECT_LE(t, first_leg + 0.25);
  }
}

TEST_P(HookFailure, RfrkEvolveNoticesEvenASingleUncorrectedStep) {
  ASSERT_EQ(attach(), 0);
  ASSERT_EQ(HOST(SetPostprocessStepFn, mem, do_nothing), 0);
  EXPECT_TRUE(refused(RFRKEvolve(rf, 1, y, &t, ARK_ONE_STEP), RFRK_HOOK_DISPLACED, "displaced"));
}

TEST_P(HookFailure, RfrkEvolveNoticesThatBothHalvesOfTheHookAreGone) {
  ASSERT_EQ(attach(), 0);
  ASSERT_EQ(evolve(2), 0);
  ASSERT_EQ(GetParam() == FrontEnd::erk_hook ? ERKStepReInit(mem, Problem::rhs, 0, y)
                                             : ARKStepReInit(mem, Problem::rhs, nullptr, 0, y),
            0);
  ASSERT_EQ(HOST(SetPostprocessStepFn, mem, do_nothing), 0);
  take_the_hooks_place(mem);
  EXPECT_TRUE(refused(RFRKEvolve(rf, 1, y, &t, ARK_NORMAL), RFRK_HOOK_DISPLACED, "8 steps went"));
}

TEST_P(HookFailure, EvolvingAfterRfrkFreeIsAnError) {
  ASSERT_EQ(attach(), 0);
  rf = {};
  EXPECT_LT(evolve(1), 0);
  EXPECT_THAT(RFRKGetLastMessage(), testing::HasSubstr("after RFRKFree"));
}

TEST_P(HookFailure, TheMessageGivesTheTimeOfTheReturnedState) {
  ASSERT_EQ(attach(), 0);
  ASSERT_EQ(
      RFRKSetPostprocessStepFn(rf, [](real end, N_Vector, void*) { return end > 0.6 ? 1 : 0; }), 0);
  EXPECT_TRUE(failed(evolve(1), rf, ARK_POSTPROCESS_STEP_FAIL, "belongs to t = 0.5"));
  EXPECT_EQ(t, 0.625);  // ARKODE's doing
  EXPECT_NEAR(data(y)[0], std::cos(0.5), 1e-5);
}

TEST_P(HookFailure, RfrkEvolveReturnsTheHooksFlagAndTheStatesTime) {
  ASSERT_EQ(attach(fails_after_one), 0);
  EXPECT_TRUE(refused(RFRKEvolve(rf, 2, y, &t, ARK_NORMAL), ARK_RHSFUNC_FAIL, "returning -7"));
  EXPECT_EQ(t, 1);
  EXPECT_NEAR(data(y)[0], std::cos(1.0), 1e-4);

  ASSERT_EQ(HOST(Reset, mem, 0.99, y), 0);
  EXPECT_TRUE(refused(RFRKEvolve(rf, 2, y, &t, ARK_NORMAL), ARK_RHSFUNC_FAIL, "t = 0.99"));
  EXPECT_EQ(t, 0.99);

  ASSERT_EQ(HOST(Resize, mem, y, 1, 0.97, nullptr, nullptr), 0);
  EXPECT_TRUE(refused(RFRKEvolve(rf, 2, y, &t, ARK_NORMAL), ARK_RHSFUNC_FAIL, "t = 0.97"));
  EXPECT_EQ(t, 0.97);
}

TEST_P(HookFailure, ALimiterIsNoticed) {
  ASSERT_EQ(attach(), 0);
  ASSERT_EQ(HOST(SetPostprocessStageFn, mem, limiter), 0);
  EXPECT_TRUE(failed(evolve(1), rf, RFRK_BAD_STAGES, "limiter"));
  EXPECT_EQ(data(y)[0], 1);
}

TEST_P(HookFailure, ALimiterThatSetsInLaterIsNoticed) {
  ASSERT_EQ(attach(), 0);
  const ARKPostProcessFn late = [](real stage_time, N_Vector state, void*) {
    if (stage_time > 1) data(state)[0] += 1e-4 * std::sin(40 * stage_time);
    return 0;
  };
  ASSERT_EQ(HOST(SetPostprocessStageFn, mem, late), 0);
  EXPECT_TRUE(failed(evolve(20), rf, RFRK_BAD_STAGES, "limiter"));
  EXPECT_LE(t, 1 + 33 * 0.125);
}

TEST_P(HookFailure, ALimiterIsNoticedInAShortRun) {
  ASSERT_EQ(attach(), 0);
  const ARKPostProcessFn soon = [](real stage_time, N_Vector state, void*) {
    data(state)[0] *= stage_time > 0.3 ? 0.999 : 1;
    return 0;
  };
  ASSERT_EQ(HOST(SetPostprocessStageFn, mem, soon), 0);
  EXPECT_TRUE(failed(evolve(1), rf, RFRK_BAD_STAGES, "limiter"));
}

TEST_P(HookFailure, AStageFunctionThatOnlyLooksIsWelcome) {
  ASSERT_EQ(attach(), 0);
  ASSERT_EQ(HOST(SetPostprocessStageFn, mem, do_nothing), 0);
  ASSERT_EQ(evolve(10), 0);
  EXPECT_LE(drift(), 1e-14);
}

TEST_P(HookFailure, AResizeBeforeAReInitServes) {
  ASSERT_EQ(attach(), 0);
  ASSERT_EQ(evolve(1), 0);
  problem.initial(data(y));
  ASSERT_EQ(HOST(Resize, mem, y, 1, 0, nullptr, nullptr), 0);
  ASSERT_EQ(RFRKReInit(rf, Problem::rhs, 0, y), 0);
  ASSERT_EQ(evolve(1), 0);
  EXPECT_LE(drift(), 1e-14);
  EXPECT_NEAR(data(y)[0], std::cos(1.0), 1e-4);
}

TEST_P(HookFailure, RelaxationIsRefused) {
  ASSERT_EQ(attach(), 0);
  EXPECT_TRUE(refused(RFRKSetMethod(rf, RFRK_RELAXATION), ARK_ILL_INPUT, "use RFRKStep"));
}

TEST_P(HookFailure, BadArgumentsLeaveNoHook) {
  RFRK none = nullptr;
  const auto call = GetParam() == FrontEnd::erk_hook ? RFRKAttachERKStep : RFRKAttachARKStep;
  const RfrkStep ours(RFRKStepCreate(Problem::rhs, 0, y, context));
  EXPECT_TRUE(
      refused(call(nullptr, Problem::rhs, 0, y, &none), ARK_MEM_NULL, "arkode_mem is NULL"));
  EXPECT_TRUE(refused(call(ours, Problem::rhs, 0, y, &none), ARK_ILL_INPUT, "needs no hook"));
  EXPECT_TRUE(refused(call(mem, nullptr, 0, y, &none), ARK_ILL_INPUT, "right-hand side"));
  EXPECT_TRUE(refused(call(mem, Problem::rhs, NAN, y, &none), ARK_ILL_INPUT, "initial time"));
  EXPECT_TRUE(refused(call(mem, Problem::rhs, 0, nullptr, &none), ARK_ILL_INPUT, "initial state"));
  EXPECT_TRUE(refused(call(mem, Problem::rhs, 0, y, nullptr), ARK_ILL_INPUT, "result is NULL"));
  const auto other = GetParam() == FrontEnd::erk_hook ? RFRKAttachARKStep : RFRKAttachERKStep;
  EXPECT_TRUE(refused(other(mem, Problem::rhs, 0, y, &none), ARK_ILL_INPUT, "does not come from"));
  if (GetParam() == FrontEnd::erk_hook || rfrk::compat::kNamesItsModule) {
    EXPECT_TRUE(refused(RFRKAttachMRIStep(mem, Problem::rhs, ours, 0, y, &none), ARK_ILL_INPUT,
                        "does not come from MRIStepCreate"));
  }
  EXPECT_EQ(none, nullptr);
  EXPECT_EQ(evolve(1), 0);
}

TEST(ArkStepHook, AnImplicitPartIsRefused) {
  const Context context;
  const Vector y = Oscillator().state(context);
  for (const ARKRhsFn explicit_part : {ARKRhsFn{Problem::rhs}, ARKRhsFn{nullptr}}) {
    const ArkStep mem(ARKStepCreate(explicit_part, Problem::rhs, 0, y, context));
    RFRK rf = nullptr;
    EXPECT_TRUE(
        refused(RFRKAttachARKStep(mem, Problem::rhs, 0, y, &rf), ARK_ILL_INPUT, "implicit part"));
  }
}

}  // namespace
}  // namespace problems
