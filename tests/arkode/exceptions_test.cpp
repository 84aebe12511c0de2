// A plain right-hand side that throws, under either hook.
#include <rfrk/rfrk.hpp>

#include "support/either_hook.hpp"

namespace problems {
namespace {

struct Mishap {
  long call;
};

/// A rotation whose right-hand side throws in one call.
struct Throwing : SmallProblem {
  explicit Throwing(long at) : SmallProblem({1, 0}), at(at) {}
  void slope(real /*t*/, const real* u, real* f) override {
    if (evaluations() == at) throw Mishap{at};
    f[0] = -u[1];
    f[1] = u[0];
  }
  long at;
};

class Exceptions : public EitherHook {};
FOR_EITHER_HOOK(Exceptions);

TEST_P(Exceptions, InAnyCallTheyLeaveAGoodStateFromWhichTheRunGoesOn) {
  for (const char* table : {kRk4, kFsal}) {
    for (long call = 1; call < 30; ++call) {
      SCOPED_TRACE(testing::Message() << table << ", call " << call);
      Throwing problem(call);
      Integrator& run = start(problem, 0.1, table);
      int flag = 0;
      for (int n = 1; n < 10 && flag == 0; ++n) {
        flag = RFRKEvolve(rf, 0.125 * n, run.y(), &t, n % 3 == 0 ? ARK_ONE_STEP : ARK_NORMAL);
      }
      EXPECT_TRUE(refused(flag, ARK_UNRECOGNIZED_ERROR, "threw an exception"));
      for (int round = 0; round < 2; ++round) {
        EXPECT_NEAR(problem.energy(run.y()), 1, 1e-14);
        EXPECT_LE(distance(state_of(run, problem), {std::cos(t), std::sin(t)}), 1e-4);
        ASSERT_EQ(run.reset(t), 0);
        ASSERT_EQ(run.step(2), 0);
        t = run.t();
      }
    }
  }
}

TEST_P(Exceptions, AfterAResetTheGoodStateIsTheNewOne) {
  for (long call = 1; call <= 4; ++call) {
    Throwing problem(-1);
    Integrator& run = start(problem, 0.1);
    ASSERT_EQ(run.step(3), 0);
    N_VScale(2, run.y(), run.y());
    const std::vector<real> replaced = state_of(run, problem);
    ASSERT_EQ(run.reset(7), 0);
    problem.at = problem.evaluations() + call;
    EXPECT_EQ(RFRKEvolve(rf, 8, run.y(), &t, ARK_NORMAL), ARK_UNRECOGNIZED_ERROR);
    EXPECT_EQ(t, 7);
    EXPECT_EQ(state_of(run, problem), replaced);
  }
}

TEST_P(Exceptions, InCppTheyComeOutAsTheyWereThrown) {
  // In the third step, after the step hook has measured three rates.
  const int call = is_step_hook() && RFRK_HAVE_SUNSTEPPER != 0 ? 14 : 11;
  Throwing problem(call);
  const Integrator run(problem, {FrontEnd::plain_erk, kRk4, 0.1});
  rfrk::Hook hook = is_step_hook()
                        ? rfrk::Hook::on(run.memory(), 0, run.y())
                        : rfrk::Hook::on_erk_step(run.memory(), Problem::rhs, 0, run.y());
  hook.set_err_file(messages);
  EXPECT_THAT([&] { hook.evolve(1, run.y()); },
              testing::Throws<Mishap>(testing::Field(&Mishap::call, call)));
  EXPECT_NEAR(hook.time(), 0.2, 1e-15);
  EXPECT_NEAR(run.u()[1], std::sin(0.2), 1e-6);
  EXPECT_NEAR(problem.energy(run.y()), 1, 1e-15);
}

}  // namespace
}  // namespace problems
