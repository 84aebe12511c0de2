// Several invariants at once.
#include "problems/euler.hpp"
#include "support/checks.hpp"

namespace problems {
namespace {

/// The rigid body's two invariants, and then their sum and the square of the first.
struct RedundantBody : RigidBody {
  [[nodiscard]] int functionals() const override { return 4; }
  [[nodiscard]] real value(int which, const real* u) const override {
    const real first = RigidBody::value(0, u);
    return which < 2    ? RigidBody::value(which, u)
           : which == 2 ? first + RigidBody::value(1, u)
                        : first * first;
  }
  void gradient(int which, const real* u, real* g) const override {
    if (which < 2) return RigidBody::gradient(which, u, g);
    for (int i = 0; i < 3; ++i) {
      g[i] = 2 * u[i] * (which == 2 ? 1 + factor(1, i) : 2 * RigidBody::value(0, u));
    }
  }
};

/// Mass, which is linear, and energy.
struct BurgersInvariants : Burgers {
  [[nodiscard]] int functionals() const override { return 2; }
  [[nodiscard]] real value(int which, const real* u) const override {
    real sum = 0;
    for (Index i = 0; i < size(); ++i) sum += which == 0 ? u[i] : u[i] * u[i];
    return sum;
  }
  void gradient(int which, const real* u, real* g) const override {
    for (Index i = 0; i < size(); ++i) g[i] = which == 0 ? 1 : 2 * u[i];
  }
};

class Invariants : public EachFrontEnd {
 protected:
  static Integrator start(Problem& problem, real h, const char* table = kRk4) {
    Integrator run(problem, with(h, table));
    problem.hold_invariants(run.rf());
    check(RFRKSetMaxSkippedSteps(run.rf(), 0));
    return run;
  }

  /// How far from the table's own solution the corrected one ends.
  static double departure(Problem& problem, real h, long steps) {
    Integrator run = start(problem, h);
    Integrator base(problem, {GetParam(), kRk4, h, RFRK_NONE});
    EXPECT_EQ(run.step(steps), 0);
    EXPECT_EQ(base.step(steps), 0);
    return distance(state_of(run, problem), state_of(base, problem));
  }
};
FOR_FRONT_ENDS(Invariants);

TEST_P(Invariants, KeplerKeepsBothOverAThousandOrbitsAndStaysOnCourse) {
  constexpr long kSteps = 200'000;
  Kepler problem;
  Integrator run = start(problem, 2 * kPi / 200);
  Integrator base(problem, {GetParam(), kRk4, 2 * kPi / 200, RFRK_NONE});
  EXPECT_LE(functional_drift(run, problem, kSteps), 1e-12);
  EXPECT_GT(functional_drift(base, problem, kSteps), 1e-4);
  EXPECT_LT(problem.position_error(run.t(), run.u()),
            problem.position_error(base.t(), base.u()) / 10);
}

TEST_P(Invariants, TheRigidBodyKeepsBothWithEveryTableThatHasTheStages) {
  for (const char* table :
       {"RFRK_SSP_3_3", kRk4, "RFRK_BS_8_5", "RFRK_SSP_10_4", "ARKODE_FEHLBERG_13_7_8"}) {
    RigidBody problem;
    Integrator run = start(problem, 0.1, table);
    EXPECT_LE(functional_drift(run, problem, 2000), 1e-12) << table;
  }
}

TEST_P(Invariants, TheOrderIsKept) {
  Kepler kepler;
  RigidBody body;
  for (Problem* problem : std::array<Problem*, 2>{&kepler, &body}) {
    const double order = observed_order(problem == &body ? 0.1 : 0.0125, [&](real h) {
      Integrator run = start(*problem, h);
      EXPECT_GE(run.stop_at(5), 0);
      return state_of(run, *problem);
    });
    EXPECT_GE(order, 3.7);
  }
}

TEST_P(Invariants, LinearInvariantsAreKeptWithoutBeingListed) {
  Euler problem(64);
  Integrator run = start(problem, problem.step());
  const long double momentum = problem.total(run.y(), 1, 3);
  EXPECT_LE(functional_drift(run, problem, 500), 1e-12);
  EXPECT_LE(std::abs(relative_change(problem.total(run.y(), 1, 3), momentum)), 1e-13);
}

TEST_P(Invariants, DependentOnesChangeNothing) {
  RigidBody plain;
  RedundantBody redundant;
  Integrator two = start(plain, 0.2, "RFRK_SSP_10_4");
  Integrator four = start(redundant, 0.2, "RFRK_SSP_10_4");
  ASSERT_EQ(two.step(500), 0);
  EXPECT_LE(functional_drift(four, redundant, 500), 1e-12);
  EXPECT_LE(distance(state_of(two, plain), state_of(four, redundant)), 1e-11);
}

TEST_P(Invariants, ACircularOrbitWhoseGradientsAreParallelIsHarmless) {
  Kepler problem(0);
  Integrator run = start(problem, 0.05);
  Integrator base(problem, {GetParam(), kRk4, 0.05, RFRK_NONE});
  EXPECT_LE(functional_drift(run, problem, 2000), 1e-12);
  ASSERT_EQ(base.step(2000), 0);
  EXPECT_LE(problem.position_error(run.t(), run.u()), problem.position_error(base.t(), base.u()));
}

TEST_P(Invariants, ALinearOneIsHarmless) {
  BurgersInvariants problem;
  Integrator run = start(problem, 0.012);
  EXPECT_LE(functional_drift(run, problem, 1000), 1e-12);
  EXPECT_LE(departure(problem, 1e-5, 5000), 1e-13);
}

TEST_P(Invariants, TinyStepsDoNotChaseRoundOff) {
  Kepler kepler;
  RigidBody body;
  for (const real h : {1e-4, 1e-5, 1e-7, 1e-12}) {
    EXPECT_LE(departure(kepler, h, 10'000), 1e-12) << h;
    EXPECT_LE(departure(body, h, 10'000), 1e-12) << h;
  }
}

TEST_P(Invariants, ASteadyStateStays) {
  for (const std::vector<real>& axis : {std::vector<real>{1, 0, 0}, {0, 0, 0}, {1, 1e-15, 0}}) {
    RigidBody problem(axis);
    EXPECT_LE(departure(problem, 0.1, 100), 1e-14);
  }
}

TEST_P(Invariants, AResetToTheSameEnergyGivesNewValues) {
  Kepler problem;
  Integrator run = start(problem, 0.02);
  ASSERT_EQ(run.step(50), 0);
  for (int i = 2; i < 4; ++i) run.u()[i] *= -1;  // the angular momentum changes sign
  ASSERT_EQ(run.reset(run.t()), 0);
  EXPECT_LE(functional_drift(run, problem, 200), 1e-13);
}

TEST_P(Invariants, AResizeGivesNewValues) {
  Euler problem(32);
  Integrator run = start(problem, problem.step() / 2);
  ASSERT_EQ(run.step(5), 0);
  problem = Euler(48);
  ASSERT_EQ(run.resize(problem.state(run.context())), 0);
  EXPECT_LE(functional_drift(run, problem, 50), 1e-13);
}

TEST_P(Invariants, TooManyAreRefusedWithATableThatWouldDo) {
  RedundantBody problem;
  Integrator run(problem, with(0.1));
  int flag = 0;
  for (int i = 0; i < 4; ++i)
    flag = RFRKAddInvariant(run.rf(), Problem::value_fn<0>, Problem::gradient_fn<0>);
  EXPECT_TRUE(failed(is_hook() ? run.step() : flag, run.rf(), ARK_ILL_INPUT, "RFRK_BS_8_5"));
  Integrator larger = start(problem, 0.1, "RFRK_BS_8_5");
  EXPECT_LE(functional_drift(larger, problem, 10), 1e-13);
}

TEST_P(Invariants, AQuantityThatIsNoInvariantEndsTheRun) {
  Kepler problem;
  Integrator run(problem, with(0.02));
  const RFRKFunctionalFn height = [](N_Vector y, real* value, void*) {
    return *value = data(y)[1], 0;
  };
  const RFRKGradientFn wrong = [](N_Vector, N_Vector g, void*) { return N_VConst(0, g), 0; };
  ASSERT_EQ(RFRKAddInvariant(run.rf(), height, wrong), 0);
  EXPECT_TRUE(failed(run.step(100), run.rf(), RFRK_NO_CORRECTION, "does not conserve"));
}

}  // namespace
}  // namespace problems
