// One functional in the energy's place.
#include "problems/euler.hpp"
#include "support/checks.hpp"

namespace problems {
namespace {

/// The exponential pair with the entropy scale * eta + offset, and a hook for mischief.
struct Dressed : ExponentialPair {
  [[nodiscard]] real value(int which, const real* u) const override {
    return meddle(u, scale * ExponentialPair::value(which, u) + offset);
  }
  void gradient(int which, const real* u, real* g) const override {
    ExponentialPair::gradient(which, u, g);
    for (int i = 0; i < 2; ++i) g[i] *= scale;
  }
  real scale = 1;
  real offset = 0;
  std::function<real(const real*, real)> meddle = [](const real*, real eta) { return eta; };
};

/// The energy as a functional, with a domain.
struct Quadratic : AdHoc {
  explicit Quadratic(AdHoc problem) : AdHoc(std::move(problem)) {}
  [[nodiscard]] int functionals() const override { return 1; }
  [[nodiscard]] real value(int /*which*/, const real* u) const override {
    const real energy = u[0] * u[0] + u[1] * u[1];
    return outside(energy) ? NAN : energy;
  }
  void gradient(int /*which*/, const real* u, real* g) const override {
    for (int i = 0; i < 2; ++i) g[i] = 2 * u[i];
  }
  std::function<bool(real)> outside = [](real) { return false; };
};

class Entropy : public EachFrontEnd {
 protected:
  static Integrator start(Problem& problem, real h, const char* table = kRk4) {
    Integrator run(problem, with(h, table));
    Problem::hold_entropy(run.rf());
    return run;
  }
  static double order(Problem& problem, real h, real end) {
    return observed_order(h, [&](real step) {
      Integrator run = start(problem, step);
      EXPECT_GE(run.stop_at(end), 0);
      return state_of(run, problem);
    });
  }
};
FOR_FRONT_ENDS(Entropy);

TEST_P(Entropy, TheExponentialPairKeepsItsEntropyWithEveryTable) {
  for (const NamedTable& table : kNamedTables) {
    ExponentialPair problem;
    Integrator run = start(problem, 0.02, table.name);
    EXPECT_LE(functional_drift(run, problem, 250), 1e-12) << table.name;
  }
}

TEST_P(Entropy, TheOrderIsKept) {
  ExponentialPair pair;
  ExponentialDecay decay;
  Pendulum gentle(1);
  Pendulum wide(3);
  Euler gas(32);
  EXPECT_GE(order(pair, 0.025, 1), 3.7);
  EXPECT_GE(order(decay, 0.05, 2), 3.7);
  EXPECT_GE(order(gentle, 0.05, 10), 3.7);
  EXPECT_GE(order(wide, 0.05, 10), 3.7);
  EXPECT_GE(order(gas, gas.step() / 2, 0.25), 3.7);
}

TEST_P(Entropy, ADissipatedEntropyFallsAtEveryStep) {
  for (const NamedTable& table : kNamedTables) {
    ExponentialDecay problem;
    Integrator run = start(problem, 0.25, table.name);
    for (int n = 0; n < 80; ++n) {
      const real before = problem.value(0, run.u());
      ASSERT_EQ(run.step(), 0) << table.name;
      EXPECT_LT(problem.value(0, run.u()), before) << table.name;
    }
    EXPECT_NEAR(run.u()[0], -std::log(std::exp(-0.5) + 20), 0.01) << table.name;
  }
}

TEST_P(Entropy, ThePendulumKeepsItsEnergyAtAnyAmplitude) {
  // At a right angle the energy is zero, so only an absolute drift makes sense.
  for (const real amplitude : {0.1, 1.0, kPi / 2, 3.0}) {
    Pendulum problem(amplitude);
    Integrator run = start(problem, 0.05);
    EXPECT_LE(largest_drift(run, 2000, [&] { return 2 + problem.value(0, run.u()); }), 3e-13)
        << amplitude;
  }
}

TEST_P(Entropy, EulerKeepsEntropyMassMomentumAndEnergy) {
  Euler problem(64);
  Integrator run = start(problem, problem.step());
  const Vector initial = problem.state(run.context());
  EXPECT_LE(functional_drift(run, problem, 1000), 1e-12);
  for (Index c = 0; c < 3; ++c) {
    EXPECT_LE(std::abs(relative_change(problem.total(run.y(), c, 3), problem.total(initial, c, 3))),
              1e-13);
  }
}

TEST_P(Entropy, TheEnergyAsAnEntropyGivesTheEnergysSteps) {
  const auto damped = [](real t, const real* u, real* f) {
    f[0] = -std::sin(t) * u[1] - u[0] / 50;
    f[1] = std::sin(t) * u[0];
  };
  Quadratic problem(AdHoc({1, 0}, damped));
  Integrator run = start(problem, 0.1, "RFRK_SSP_2_2");
  Integrator energy(problem, with(0.1, "RFRK_SSP_2_2"));
  ASSERT_EQ(run.step(30), 0);
  ASSERT_EQ(energy.step(30), 0);
  EXPECT_LE(distance(state_of(run, problem), state_of(energy, problem)), 1e-12);
}

TEST_P(Entropy, SkippedStepsAreCarriedAndLimited) {
  Quadratic problem(rotation([](real t) { return std::sin(t); }));
  Integrator run = start(problem, 0.1, "RFRK_SSP_2_2");
  ASSERT_EQ(RFRKSetSafeguard(run.rf(), 0), 0);
  ASSERT_EQ(run.step(300), 0);
  EXPECT_GE(run.skipped(), 2);
  EXPECT_NEAR(problem.energy(run.y()), 1, 1e-13);

  Quadratic unstable(rotation());
  Integrator doomed = start(unstable, 4);
  EXPECT_TRUE(failed(doomed.step(100), doomed.rf(), RFRK_NO_CORRECTION, "for 11 steps"));
}

TEST_P(Entropy, NothingNeedsTuningToTheFunctionalsScale) {
  Dressed problem;
  Integrator plain = start(problem, 0.05);
  ASSERT_EQ(plain.step(40), 0);
  for (const real scale : {1e-8, 1e8, -1e-100, 1e100}) {
    problem.scale = scale;
    Integrator run = start(problem, 0.05);
    EXPECT_LE(functional_drift(run, problem, 40), 1e-14) << scale;
    EXPECT_LE(distance(state_of(run, problem), state_of(plain, problem)), 1e-12) << scale;
  }
  problem.scale = 1;
  problem.offset = 1e8;
  Integrator run = start(problem, 0.05);
  EXPECT_LE(functional_drift(run, problem, 40), 1e-13);
  EXPECT_LE(distance(state_of(run, problem), state_of(plain, problem)), 1e-4);
  EXPECT_EQ(run.skipped(), 0);
}

TEST_P(Entropy, APlainSumOverTwoMillionCellsNeedsNoTuning) {
  if (GetParam() == FrontEnd::ark_hook) GTEST_SKIP() << "the same code as the ERKStep hook";
  Euler problem(1 << 21, 1 << 17);
  Integrator run = start(problem, problem.step());
  ASSERT_EQ(RFRKSetMaxSkippedSteps(run.rf(), 0), 0);
  Euler period(16);
  Integrator exact = start(period, period.step());
  // One period on its own is free of the long sum's noise, which is about 1e-11.
  EXPECT_LE(largest_drift(run, 3, [&] { return period.value(0, run.u()); }), 1e-10);
  ASSERT_EQ(exact.step(3), 0);
  EXPECT_NEAR(run.epsilon() / exact.epsilon(), 1, 0.01);
}

TEST_P(Entropy, CancellationInsideTheFunctionalDoesNoHarm) {
  struct Grounded : Pendulum {
    using Pendulum::Pendulum;
    [[nodiscard]] real value(int /*which*/, const real* u) const override {
      return u[1] * u[1] / 2 + (1 - std::cos(u[0]));
    }
  };
  for (const real amplitude : {1e-2, 1e-3, 1e-5}) {
    Grounded problem(amplitude);
    Integrator run = start(problem, 0.01);
    Integrator base(problem, {GetParam(), kRk4, 0.01, RFRK_NONE});
    ASSERT_EQ(RFRKSetMaxSkippedSteps(run.rf(), 0), 0);
    ASSERT_EQ(run.step(2000), 0) << amplitude;
    ASSERT_EQ(base.step(2000), 0);
    EXPECT_LE(distance(state_of(run, problem), state_of(base, problem)), 1e-9 * amplitude);
  }
}

TEST_P(Entropy, ARelativeEntropyRelaxesToZero) {
  struct Mixing : AdHoc {
    Mixing()
        : AdHoc({1.5, 0.5}, [](real, const real* u, real* f) { f[1] = -(f[0] = u[1] - u[0]); }) {}
    [[nodiscard]] real value(int /*which*/, const real* u) const override {
      return (u[0] * std::log(u[0]) - u[0] + 1) + (u[1] * std::log(u[1]) - u[1] + 1);
    }
    void gradient(int /*which*/, const real* u, real* g) const override {
      for (int i = 0; i < 2; ++i) g[i] = std::log(u[i]);
    }
  };
  for (const NamedTable& table : kNamedTables) {
    Mixing problem;
    Integrator run = start(problem, 0.1, table.name);
    ASSERT_EQ(run.step(600), 0) << table.name;
    EXPECT_LE(distance(state_of(run, problem), {1, 1}), 1e-13) << table.name;
  }
}

TEST_P(Entropy, AStartOnTheEdgeOfTheDomainIsAccepted) {
  struct Filling : AdHoc {
    Filling() : AdHoc({1, 0}, [](real, const real* u, real* f) { f[1] = -(f[0] = u[1] - u[0]); }) {}
    [[nodiscard]] real value(int /*which*/, const real* u) const override {
      return std::pow(u[0], 1.5) + std::pow(u[1], 1.5);
    }
    void gradient(int /*which*/, const real* u, real* g) const override {
      for (int i = 0; i < 2; ++i) g[i] = 1.5 * std::sqrt(u[i]);
    }
  };
  for (const NamedTable& table : kNamedTables) {
    for (const real h : {0.01, 0.03, 0.07, 0.1}) {
      Filling problem;
      EXPECT_EQ(start(problem, h, table.name).step(20), 0) << table.name << ", h = " << h;
    }
  }
}

TEST_P(Entropy, ATrialOutsideTheDomainMakesTheSolverBackOff) {
  Dressed problem;
  Integrator undisturbed = start(problem, 0.1);
  Integrator run = start(problem, 0.1);
  ASSERT_EQ(undisturbed.step(), 0);
  ASSERT_EQ(undisturbed.step(), 0);
  ASSERT_EQ(run.step(), 0);
  // Of a step's calls, the first two at most are not trials.
  int calls = 0;
  problem.meddle = [&](const real*, real eta) { return ++calls == 3 ? NAN : eta; };
  ASSERT_EQ(run.step(), 0);
  EXPECT_GT(calls, 3);
  EXPECT_EQ(run.skipped(), 0);
  EXPECT_LE(distance(state_of(run, problem), state_of(undisturbed, problem)), 1e-13);
}

TEST_P(Entropy, AResultOutsideTheDomainIsBroughtBackIn) {
  Quadratic problem(rotation());
  problem.outside = [](real energy) { return energy > 1 + 1e-9; };  // SSP(2,2) gains 2.5e-5
  Integrator run(problem, with(0.1, "RFRK_SSP_2_2"));
  const RFRKFunctionalFn flagged = [](N_Vector y, real* value, void* self) {
    Problem::value_fn<0>(y, value, self);
    return std::isnan(*value) ? *value = 0, 1 : 0;
  };
  ASSERT_EQ(RFRKSetEntropyFn(run.rf(), flagged, Problem::gradient_fn<0>), 0);
  EXPECT_LE(energy_drift(run, problem, 20), 1e-13);
  EXPECT_EQ(run.skipped(), 0);
}

TEST_P(Entropy, ADomainThatIsLeftForGoodEndsTheRun) {
  Dressed problem;
  problem.meddle = [](const real* u, real eta) { return u[0] < -1 ? NAN : eta; };
  Integrator run = start(problem, 0.05);
  EXPECT_TRUE(failed(run.step(100), run.rf(), RFRK_NO_CORRECTION, "domain"));
  problem.meddle = [](const real*, real) { return NAN; };
  Integrator hopeless = start(problem, 0.05);
  EXPECT_TRUE(
      failed(hopeless.step(), hopeless.rf(), RFRK_CALLBACK_FAIL, "outside the entropy's domain"));
}

TEST_P(Entropy, AFailingCallbackEndsTheRunWithTheLastGoodState) {
  ExponentialPair problem;
  Integrator run = start(problem, 0.05);
  ASSERT_EQ(run.step(3), 0);
  const std::vector<real> good = state_of(run, problem);
  ASSERT_EQ(RFRKSetEntropyFn(run.rf(), Problem::value_fn<0>,
                             [](N_Vector, N_Vector, void*) { return -1; }),
            0);
  EXPECT_TRUE(failed(run.step(), run.rf(), RFRK_CALLBACK_FAIL, "entropy callback"));
  EXPECT_EQ(state_of(run, problem), good);
}

TEST_P(Entropy, AWrongGradientIsNamedAsACause) {
  Kepler problem(0.5);
  Integrator run(problem, with(0.05));
  const RFRKGradientFn zero = [](N_Vector, N_Vector g, void*) {
    N_VConst(0, g);
    return 0;
  };
  ASSERT_EQ(RFRKSetEntropyFn(run.rf(), Problem::value_fn<0>, zero), 0);
  EXPECT_TRUE(failed(run.step(100), run.rf(), RFRK_NO_CORRECTION, "a gradient is wrong"));
}

TEST_P(Entropy, PinningHoldsItAndAResetRepinsIt) {
  Pendulum problem(1);
  Integrator run = start(problem, 0.3);
  ASSERT_EQ(RFRKSetConservative(run.rf(), 1), 0);
  EXPECT_LE(functional_drift(run, problem, 50'000), 1e-14);
  N_VScale(1.001, run.y(), run.y());
  ASSERT_EQ(run.reset(run.t()), 0);
  EXPECT_LE(functional_drift(run, problem, 100), 1e-14);
}

TEST_P(Entropy, AResizeIsFollowed) {
  Euler problem(32);
  Integrator run = start(problem, problem.step() / 2, "ARKODE_DORMAND_PRINCE_7_4_5");
  ASSERT_EQ(run.step(5), 0);
  problem = Euler(48);
  ASSERT_EQ(run.resize(problem.state(run.context())), 0);
  EXPECT_LE(functional_drift(run, problem, 50), 1e-13);
}

TEST_P(Entropy, ASteadyStateAndTinyStepsAreHarmless) {
  for (const real amplitude : {0.0, kPi, 1.0}) {
    Pendulum problem(amplitude);
    Integrator run = start(problem, amplitude == 1 ? 1e-9 : 0.01);
    ASSERT_EQ(RFRKSetMaxSkippedSteps(run.rf(), 0), 0);
    ASSERT_EQ(run.step(100), 0);
    EXPECT_NEAR(run.u()[0], amplitude, 1e-14);
  }
}

TEST_P(Entropy, WhatCannotHonourItIsRefusedInEitherOrder) {
  ExponentialPair problem;
  Integrator run = start(problem, 0.1);
  const auto add = [&] {
    return RFRKAddInvariant(run.rf(), Problem::value_fn<0>, Problem::gradient_fn<0>);
  };
  const auto set = [&] {
    return RFRKSetEntropyFn(run.rf(), Problem::value_fn<0>, Problem::gradient_fn<0>);
  };
  EXPECT_TRUE(refused(add(), ARK_ILL_INPUT, "do not mix"));
  EXPECT_TRUE(refused(RFRKSetMethod(run.rf(), RFRK_IDT), ARK_ILL_INPUT, "energy alone"));
  EXPECT_TRUE(
      refused(RFRKSetEntropyFn(run.rf(), nullptr, Problem::gradient_fn<0>), ARK_ILL_INPUT, "NULL"));
  ASSERT_EQ(RFRKSetEntropyFn(run.rf(), nullptr, nullptr), 0);
  ASSERT_EQ(RFRKSetMethod(run.rf(), RFRK_IDT), 0);
  EXPECT_TRUE(refused(set(), ARK_ILL_INPUT, "energy alone"));
  EXPECT_TRUE(refused(add(), ARK_ILL_INPUT, "energy alone"));
  ASSERT_EQ(RFRKSetMethod(run.rf(), RFRK_RELAXATION_FREE), 0);
  ASSERT_EQ(add(), 0);
  EXPECT_TRUE(refused(set(), ARK_ILL_INPUT, "do not mix"));
}

}  // namespace
}  // namespace problems
