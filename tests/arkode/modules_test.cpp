// The step hook under each of ARKODE's modules.
#include "support/modules.hpp"

#include "support/checks.hpp"

namespace problems {
namespace {

constexpr real kStep = 0.04;

class EachModule : public testing::TestWithParam<ModuleCase> {
 protected:
  ModuleRun& start(real h, bool hooked = true, bool gives_state = true) {
    run_.emplace(GetParam(), problem, h);
    if (hooked) check(RFRKSetErrFile(run_->attach(gives_state), messages));
    return *run_;
  }

  /// Before 6.7, ARKODE does not reuse a last slope if there is any step function.
  ModuleRun& start_with_idle_step_function() {
    ModuleRun& run = start(kStep, false);
    const ARKPostProcessFn idle = [](real, N_Vector, void*) { return 0; };
    if (!rfrk::compat::kReusesLastSlope) {
      check(RFRK_ARKODE(ERKStep, SetPostprocessStepFn)(run.mem, idle));
    }
    return run;
  }

  /// From 6.7 to 7.1, MRIStep gives Hermite's interpolant a slope that it has never computed.
  static void use_a_sound_interpolant([[maybe_unused]] const ModuleRun& run) {
#if RFRK_SUNDIALS_SINCE(6, 7) && !RFRK_SUNDIALS_SINCE(7, 2)
    if (GetParam().kind != ModuleKind::mri) return;
    check(RFRK_ARKODE(MRIStep, SetInterpolantType)(run.mem, ARK_INTERP_LAGRANGE));
#endif
  }

  /// The largest relative change of the energy over further steps.
  double drift(ModuleRun& run, long steps) {
    const long double energy = problem.energy(run.y);
    double largest = 0;
    for (long n = 0; n < steps; ++n) {
      EXPECT_GE(run.step(), 0);
      largest = std::max(largest, std::abs(relative_change(problem.energy(run.y), energy)));
    }
    return largest;
  }

  /// The sum of u and v, with the mass matrix.
  [[nodiscard]] double mass(const ModuleRun& run) const {
    double sum = 0;
    for (Index i = 0; i < problem.size(); ++i) sum += problem.weight(i) * data(run.y)[i];
    return sum;
  }

  std::vector<real> solve(real h, real end, bool hooked = true) {
    ModuleRun& run = start(h, hooked);
    EXPECT_GE(run.stop_at(end), 0);
    return run.state();
  }

  /// A step so short that the error is under a hundredth of kStep's.
  [[nodiscard]] static real fine_step() { return kStep / (GetParam().order < 3 ? 32 : 6); }

  void TearDown() override { EXPECT_EQ(messages.text(), ""); }

  DrivenSound problem;
  Capture messages;

 private:
  std::optional<ModuleRun> run_;
};
INSTANTIATE_TEST_SUITE_P(, EachModule, testing::ValuesIn(module_cases()),
                         [](const auto& test) { return test.param.name; });

TEST_P(EachModule, EveryFixedStepHoldsTheEnergyAndTheMass) {
  EXPECT_GT(drift(start(kStep, false), 50), 1e-10);
  for (const bool gives_state : {true, false}) {
    ModuleRun& run = start(kStep, true, gives_state);
    const double before = mass(run);
    EXPECT_LE(drift(run, 50), 1e-13);
    EXPECT_NEAR(mass(run), before, 1e-12);
  }
}

TEST_P(EachModule, EveryAdaptiveStepHoldsTheEnergyWithinTheTolerance) {
  if (!GetParam().adapts()) GTEST_SKIP() << "the module has fixed steps only";
  const auto change_of_mass = [&](bool hooked) {
    ModuleRun& run = start(0, hooked);
    const double before = mass(run);
    const double lost = drift(run, 50);
    if (hooked) EXPECT_LE(lost, 1e-13);
    return std::abs(mass(run) - before);
  };
  // An iterative solver keeps the mass only to its tolerance, with or without the hook.
  const double solvers = GetParam().iterates() ? change_of_mass(false) : 0;
  EXPECT_LE(change_of_mass(true), 1.1 * solvers + 1e-12);
  const std::vector<real> exact = solve(fine_step() / 2, 1, false);
  EXPECT_LE(distance(solve(0, 1), exact), 5 * distance(solve(0, 1, false), exact));
}

TEST_P(EachModule, TheOrderIsTheModulesAndTheErrorNearItsOwn) {
  const std::vector<real> exact = solve(fine_step() / 2, 0.8, false);
  const double coarse = distance(solve(kStep, 0.8), exact);
  EXPECT_GE(std::log2(coarse / distance(solve(kStep / 2, 0.8), exact)), GetParam().order - 0.3);
  EXPECT_LE(coarse, 5 * distance(solve(kStep, 0.8, false), exact));
}

TEST_P(EachModule, AResetAtEveryStepCostsNothing) {
  const std::vector<real> exact = solve(fine_step(), 0.8, false);
  const double undisturbed = distance(solve(kStep, 0.8), exact);
  ModuleRun& run = start(kStep);
  const long double energy = problem.energy(run.y);
  for (int n = 0; n < 20; ++n) {
    ASSERT_EQ(run.reset(n * kStep), 0);
    ASSERT_GE(run.stop_at((n + 1) * kStep), 0);
    EXPECT_LE(std::abs(relative_change(problem.energy(run.y), energy)), 1e-13);
  }
  EXPECT_LE(distance(run.state(), exact), 1.2 * undisturbed);
}

TEST_P(EachModule, AReplacedStateIsANewStart) {
  ModuleRun& run = start(kStep);
  const std::array<std::function<int()>, 5> restarts = {
      [&] { return run.reset(run.t); }, [&] { return run.reset(run.t - kStep / 3); },
      [&] { return run.reinit(run.t); }, [&] { return run.reinit(0); },
      [&] { return RFRKReInit(run.rf, nullptr, 7, run.y); }};
  for (std::size_t which = 0; which < restarts.size(); ++which) {
    for (const real factor : {1.01, 0.7}) {
      ASSERT_GE(run.step(6), 0);
      N_VScale(factor, run.y, run.y);
      ASSERT_EQ(restarts[which](), 0);
      if (which == 4) run.t = 7;
      EXPECT_LE(drift(run, 6), 1e-13) << which << ", " << factor;
      N_VScale(1 / factor, run.y, run.y);
      ASSERT_EQ(RFRKReInit(run.rf, nullptr, run.t, run.y), 0);
    }
  }
}

TEST_P(EachModule, ATinyChangeIsANewStart) {
  for (const real h : {kStep, real(0)}) {
    if (h == 0 && !GetParam().adapts()) continue;
    ModuleRun& run = start(h);
    if (rfrk::compat::kIsProfiled && GetParam().order > 4) {
      check(RFRK_ARKODE(ERKStep, SetInterpolantDegree)(run.mem, 3));
    }
    const std::array<std::function<int()>, 4> restarts = {
        [&] { return run.reset(0); }, [&] { return run.reset(run.t - kStep / 3); },
        [&] { return run.reinit(run.t); }, [&] { return run.reset(run.t); }};
    for (const auto& restart : restarts) {
      N_VScale(1 + 1e-12, run.y, run.y);
      ASSERT_EQ(restart(), 0);
      EXPECT_LE(drift(run, 6), 1e-13) << h << ", " << &restart - restarts.data();
    }
  }
}

TEST_P(EachModule, AResizeIsANewStart) {
  const ModuleKind kind = GetParam().kind;
  if (kind > ModuleKind::mri) GTEST_SKIP() << "ARKODE's Resize is for ERKStep, ARKStep and MRIStep";
  ModuleRun& plain = start(kStep, false);
  ASSERT_GE(plain.step(), 0);
  if (kind == ModuleKind::mri && plain.resize() != 0) GTEST_SKIP() << "this MRIStepResize fails";
  ModuleRun& run = start(kStep);
  ASSERT_GE(run.step(5), 0);
  // The linear solvers would have to be made anew for another length.
  if (!GetParam().iterates()) problem = DrivenSound(20);
  run.y = problem.state(run.y->sunctx);
  ASSERT_EQ(run.resize(), 0);
  EXPECT_LE(drift(run, 10), 1e-13);
}

TEST_P(EachModule, APinnedStepCallsNoRightHandSideButToRenewAStiffSlope) {
  const auto calls = [&](bool hooked) {
    ModuleRun& run = hooked ? start(kStep) : start_with_idle_step_function();
    // So it measures the rate only in the first steps.
    if (hooked) check(RFRKSetConservative(run.rf, 1));
    EXPECT_GE(run.step(4), 0);
    const long before = problem.calls;
    EXPECT_GE(run.step(40), 0);
    return problem.calls - before;
  };
  const ModuleKind kind = GetParam().kind;
  const bool stiff = kind == ModuleKind::ark_implicit || kind == ModuleKind::lsrk_rkc;
  const long own = calls(false) + (stiff && RFRK_HAVE_SUNSTEPPER ? 40 : 0);
  if (GetParam().iterates()) {
    // The number of Newton and Krylov iterations varies with the state.
    EXPECT_NEAR(static_cast<double>(calls(true)) / static_cast<double>(own), 1, 0.01);
  } else {
    // After its reset, an ARKStep inside evaluates its first slope anew.
    const bool resets = GetParam().nests() && !GetParam().rfrk_inside;
    EXPECT_LE(calls(true), own + (resets ? 40 : 0));
  }
}

TEST_P(EachModule, LookingUpTheStartLeavesArkodesOwnResultsAlone) {
  const auto outputs = [&](bool hooked) {
    ModuleRun& run = hooked ? start(kStep, true, false) : start_with_idle_step_function();
    if (hooked) check(RFRKSetMethod(run.rf, RFRK_NONE));
    use_a_sound_interpolant(run);
    std::vector<real> all;
    for (const real tout : {0.3 * kStep, 2.5 * kStep}) {
      EXPECT_EQ(run.evolve(tout), 0);
      for (const real entry : run.state()) all.push_back(entry);
    }
    return all;
  };
  EXPECT_LE(distance(outputs(true), outputs(false)), 1e-12);
}

TEST_P(EachModule, RfrkEvolveHoldsOutputsAndLeavesTheTrajectoryAlone) {
  const std::vector<real> quiet = solve(kStep, 1);
  ModuleRun& run = start(kStep);
  use_a_sound_interpolant(run);
  const long double energy = problem.energy(run.y);
  const double before = mass(run);
  for (int n = 3; n < 30; ++n) {
    ASSERT_EQ(RFRKEvolve(run.rf, n * 0.031, run.y, &run.t, ARK_NORMAL), 0);
    EXPECT_LE(std::abs(relative_change(problem.energy(run.y), energy)), 1e-13);
    EXPECT_NEAR(mass(run), before, 1e-12) << n;
  }
  ASSERT_GE(run.stop_at(1), 0);
  EXPECT_LE(distance(run.state(), quiet), 1e-13);
}

TEST_P(EachModule, ARateLetsItFollowALossAndADrive) {
  problem.damping = GetParam().kind == ModuleKind::sprk ? 0 : 1e-3;
  problem.drive = 1e-3;
  const auto follow = [&](real h, bool hooked) {
    ModuleRun& run = start(h, hooked);
    if (hooked) check(RFRKSetRateFn(run.rf, DrivenSound::rate));
    std::vector<real> energies;
    for (int n = 1; n <= 10; ++n) {
      EXPECT_GE(run.stop_at(0.2 * n), 0);
      energies.push_back(static_cast<real>(problem.energy(run.y)));
    }
    return std::pair{run.state(), energies};
  };
  const auto [exact, energies] = follow(fine_step() / 2, false);
  const auto [plain, plain_energies] = follow(kStep, false);
  const auto [held, held_energies] = follow(kStep, true);
  // Where a step's defect is about the doubt in the rate's integral, there is nothing to gain.
  const double plain_error = distance(plain_energies, energies);
  const double gain = plain_error < 1e-5 ? 0.5 : GetParam().order > 2 ? 50 : 20;
  EXPECT_LE(distance(held_energies, energies), plain_error / gain);
  EXPECT_LE(distance(held, exact), 5 * distance(plain, exact));
}

}  // namespace
}  // namespace problems
