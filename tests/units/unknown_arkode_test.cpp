// The stage hook on an ERKStep that has been altered to do what no known version does.
#include "hook/stage_hook.hpp"
#include "support/checks.hpp"

namespace problems {
namespace {

class UnknownArkode : public testing::Test {
 protected:
  void attach() {
    rf = Hook(new rfrk::detail::StageHook({module, run.memory()}, Problem::rhs, 0, run.y()));
  }

  rfrk::detail::Module module = rfrk::detail::erk_step;
  Oscillator problem;
  Integrator run{problem, {FrontEnd::plain_erk, "RFRK_BS_8_5", 0.125}};
  Hook rf;
};

TEST_F(UnknownArkode, AnotherOrderOfCallsFailsLoudly) {
  static ARKRhsFn hooks_wrapper = nullptr;
  module.reinit = [](void* memory, ARKRhsFn f, real t0, N_Vector y0) {
    hooks_wrapper = f;
    const ARKRhsFn hides_a_stage = [](real t, N_Vector y, N_Vector slope, void* user_data) {
      return (t > 0.14 && t < 0.15 ? Problem::rhs : hooks_wrapper)(t, y, slope, user_data);
    };
    return ERKStepReInit(memory, hides_a_stage, t0, y0);
  };
  attach();
  ASSERT_EQ(run.step(), 0);
  EXPECT_TRUE(failed(run.step(), rf, RFRK_BAD_STAGES, "not the stages"));
}

TEST_F(UnknownArkode, ALineThatIsNoLongerPrintedIsNotTakenForAnAnswer) {
  attach();
  module.print_memory = [](void*, FILE* file) { std::fputs("stop time is set = 1\n", file); };
  EXPECT_TRUE(failed(run.step(), rf, RFRK_UNSUPPORTED, "RFRKAttach does without"));
}

}  // namespace
}  // namespace problems
