// The hook leaves ARKODE's features to the application.
#include <thread>

#include "support/hooks.hpp"

namespace problems {
namespace {

constexpr const char* kFsal = "ARKODE_BOGACKI_SHAMPINE_4_2_3";

class Hooks : public EachFrontEnd {};
FOR_HOOKS(Hooks);
class Attaching : public Unhooked {};
FOR_HOOKS(Attaching);

TEST_P(Attaching, SettingsFromBeforeSurviveIt) {
  ASSERT_EQ(HOST(SetFixedStep, mem, 0.1), 0);
  ASSERT_EQ(HOST(SetOrder, mem, 3), 0);
  ASSERT_EQ(HOST(SetStopTime, mem, 1.234), 0);
  ASSERT_EQ(attach(), 0);
  ASSERT_EQ(evolve(5), ARK_TSTOP_RETURN);
  EXPECT_EQ(t, 1.234);
  EXPECT_LE(drift(), 1e-14);
  int stages = 0;
  std::array<real, RFRK_MAX_STAGES> k{};
  ASSERT_EQ(RFRKGetMultipliers(rf, &stages, k.data()), 0);
  EXPECT_EQ(stages, 4);
}

TEST_P(Attaching, UserDataWeightAndRootFunctionsStayTheApplications) {
  ASSERT_EQ(attach(), 0);
  static Oscillator other;
  ASSERT_EQ(HOST(SetUserData, mem, &other), 0);
  ASSERT_EQ(HOST(SetFixedStep, mem, 0.05), 0);
  const ARKEwtFn weights = [](N_Vector, N_Vector w, void* user_data) {
    EXPECT_EQ(user_data, &other);
    return N_VConst(1, w), 0;
  };
  ASSERT_EQ(HOST(WFtolerances, mem, weights), 0);
  const ARKRootFn crossing = [](real, N_Vector state, real* g, void* user_data) {
    EXPECT_EQ(user_data, &other);
    *g = data(state)[0];
    return 0;
  };
  ASSERT_EQ(HOST(RootInit, mem, 1, crossing), 0);
  ASSERT_EQ(evolve(3), ARK_ROOT_RETURN);
  EXPECT_NEAR(t, kPi / 2, 1e-5);
  ASSERT_EQ(HOST(SetStopTime, mem, 3), 0);
  ASSERT_GE(evolve(3), 0);
  EXPECT_LE(drift(), 1e-14);
  EXPECT_EQ(problem.evaluations(), 0);
}

TEST_P(Hooks, EveryDefaultTableConserves) {
  for (const int order : {2, 3, 4, 5, 6, 8}) {
    Oscillator problem;
    Integrator run(problem, with(0.125, ""));
    ASSERT_EQ(HOST(SetOrder, run.memory(), order), 0);
    ASSERT_EQ(RFRKSetConservative(run.rf(), 1), 0);
    EXPECT_LE(energy_drift(run, problem, 32), 1e-12) << "order " << order;
  }
}

TEST_P(Attaching, TheHookMayBeFreedAfterItsIntegrator) {
  ASSERT_EQ(attach(), 0);
  ASSERT_EQ(evolve(1), 0);
  free_integrator();
  real epsilon = 0;
  EXPECT_EQ(RFRKGetLastEpsilon(rf, &epsilon), 0);
  EXPECT_NE(epsilon, 0);
}

TEST_P(Hooks, TheyAgreeWithRfrkStep) {
  for (const char* table :
       {kRk4, kFsal, "ARKODE_DORMAND_PRINCE_7_4_5", "ARKODE_HEUN_EULER_2_1_2"}) {
    Burgers problem;
    Integrator hooked(problem, with(0.012, table));
    Integrator alone(problem, {FrontEnd::stepper, table, 0.012});
    EXPECT_LE(energy_drift(hooked, problem, 32), 1e-14) << table;
    ASSERT_EQ(alone.step(32), 0);
    EXPECT_LE(distance(state_of(hooked, problem), state_of(alone, problem)), 1e-13) << table;
  }
}

TEST_P(Hooks, TheyAddNoEvaluationButToRefreshAReusedLastSlope) {
  const auto evaluations = [&](const char* table, RFRKMethod method) {
    Oscillator problem;
    Integrator run(problem, {GetParam(), table, 0.1, method});
    EXPECT_EQ(run.step(10), 0);
    return problem.evaluations();
  };
  EXPECT_EQ(evaluations(kRk4, RFRK_RELAXATION_FREE), evaluations(kRk4, RFRK_NONE));
  EXPECT_EQ(evaluations(kFsal, RFRK_RELAXATION_FREE) - evaluations(kFsal, RFRK_NONE),
            rfrk::compat::kReusesLastSlope && !RFRK_HAVE_POST_STEP_FN ? 10 : 0);
  // Without a hook, SUNDIALS 6.4 would do with three a step. It takes the next step's first early.
  if (GetParam() == FrontEnd::erk_hook) {
    EXPECT_EQ(evaluations(kRk4, RFRK_RELAXATION_FREE), rfrk::compat::kReusesLastSlope ? 40 : 41);
  }
}

TEST_P(Hooks, AdaptiveStepsConserveThroughRejections) {
  for (const char* table : {"", kFsal, "ARKODE_DORMAND_PRINCE_7_4_5", "ARKODE_HEUN_EULER_2_1_2"}) {
    AdHoc problem = rotation([](real t) { return 1 + 30 * std::pow(std::sin(t), 40); });
    Integrator run(problem, with(0, table));
    ASSERT_EQ(HOST(SStolerances, run.memory(), 1e-4, 1e-6), 0);
    EXPECT_LE(energy_drift(run, problem, 1000), 1e-13) << table;
    long rejected = 0;
    ASSERT_EQ(HOST(GetNumErrTestFails, run.memory(), &rejected), 0);
    EXPECT_GT(rejected, 0) << table;
  }
}

TEST_P(Hooks, AdaptiveStepsKeepAnEntropyThroughRejections) {
  Kepler problem(0.8);
  Integrator run(problem, with(0, kFsal));
  Problem::hold_entropy(run.rf());
  ASSERT_EQ(HOST(SStolerances, run.memory(), 1e-3, 1e-5), 0);
  EXPECT_LE(largest_drift(run, 500, [&] { return problem.value(0, run.u()); }), 1e-12);
  long rejected = 0;
  ASSERT_EQ(HOST(GetNumErrTestFails, run.memory(), &rejected), 0);
  EXPECT_GT(rejected, 0);
}

TEST_P(Hooks, DenseOutputOfAnyDegreeLeavesTheStepsAlone) {
  // Degrees 4 and 5, which come with these orders, evaluate the right-hand side.
  for (const char* table : {kRk4, "ARKODE_DORMAND_PRINCE_7_4_5", "ARKODE_VERNER_8_5_6"}) {
    Oscillator problem;
    Integrator quiet(problem, with(0.3, table));
    Integrator watched(problem, with(0.3, table));
    for (int n = 1; n < 30; ++n) {
      ASSERT_EQ(watched.evolve(n * 0.1), 0);
      EXPECT_NEAR(watched.u()[0], std::cos(n * 0.1), 2e-3);
    }
    ASSERT_GE(watched.stop_at(4), 0);
    ASSERT_GE(quiet.stop_at(4), 0);
    EXPECT_EQ(state_of(watched, problem), state_of(quiet, problem)) << table;
    EXPECT_NEAR(problem.energy(watched.y()), 1, 1e-14) << table;
  }
}

TEST_P(Hooks, StepsShortenedByStopTimesConserve) {
  Oscillator problem;
  Integrator run(problem, with(0.3, kFsal));
  for (int n = 1; n <= 20; ++n) {
    ASSERT_GE(run.stop_at(n * 0.41), 0);
    EXPECT_NEAR(problem.energy(run.y()), 1, 1e-14);
  }
}

TEST_P(Hooks, TheyConserveFarFromTimeZero) {
  Oscillator problem;
  Integrator run(problem, with(0.1));
  ASSERT_EQ(run.reset(1e9), 0);
  EXPECT_LE(energy_drift(run, problem, 100), 1e-14);
}

TEST_P(Hooks, AResizeToTheSameLengthIsARestart) {
  Oscillator problem;
  Integrator run(problem, with(0.1, kFsal));
  ASSERT_EQ(RFRKSetConservative(run.rf(), 1), 0);
  for (int round = 0; round < 5; ++round) {
    EXPECT_LE(energy_drift(run, problem, 7), 1e-14);
    Vector doubled(N_VClone(run.y()));
    N_VScale(1.1, run.y(), doubled);
    ASSERT_EQ(run.resize(std::move(doubled)), 0);
  }
}

TEST_P(Hooks, ThousandsAliveAtOnceStayApartAndTheLimitIsClear) {
  const Context context;
  Oscillator problem;
  std::vector<Integrator> runs;
  runs.reserve(RFRK_MAX_HOOKS);
  const auto add = [&] {
    runs.emplace_back(Problem::rhs, &problem, problem.state(context), context,
                      with(0.1 + 1e-4 * static_cast<real>(runs.size())));
  };
  for (int i = 0; i < RFRK_MAX_HOOKS; ++i) add();
  for (int round = 0; round < 3; ++round) {
    for (Integrator& run : runs) ASSERT_LE(energy_drift(run, problem, 1), 1e-14);
  }
  const ErkStep extra(ERKStepCreate(Problem::rhs, 0, runs[0].y(), context));
  RFRK rf = nullptr;
  EXPECT_TRUE(refused(RFRKAttachERKStep(extra, Problem::rhs, 0, runs[0].y(), &rf),
                      RFRK_TOO_MANY_HOOKS, "2048 hooks"));
  runs.pop_back();
  add();
  EXPECT_LE(energy_drift(runs.back(), problem, 5), 1e-14);
}

TEST_P(Hooks, ThreadsWithAnIntegratorEachDoNotInterfere) {
  const Config config = with(0.012);
  const auto solve = [&config] {
    Burgers problem;
    Integrator run(problem, config);
    EXPECT_EQ(run.step(50), 0);
    return state_of(run, problem);
  };
  const std::vector<real> expected = solve();
  std::vector<std::thread> threads(8);
  for (std::thread& thread : threads) {
    thread = std::thread([&] {
      for (int round = 0; round < 20; ++round) EXPECT_EQ(solve(), expected);
    });
  }
  for (std::thread& thread : threads) thread.join();
}

}  // namespace
}  // namespace problems
