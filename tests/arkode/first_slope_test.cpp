// Under the step hook, a slope that ARKODE reuses belongs to the state that the step starts from.
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>

#include <random>

#include "support/checks.hpp"
#include "support/modules.hpp"

namespace problems {
namespace {

#define ARK(call, ...) RFRK_ARKODE(ARKStep, call)(__VA_ARGS__)

using Matrix = Owned<SUNMatrix, SUNMatDestroy>;

/// Two rotations under ARKStep, at the rates 1 and `fast`. The state may be turned round once.
class TwoRotations {
 public:
  enum class Mass { none, constant, time_dependent };
  struct Setup {
    bool implicit;
    int order;
    real h;
    real fast = 2;
    real fast_radius = 0.05;
    Mass mass = Mass::none;
    real turn_at = -1;
  };

  explicit TwoRotations(const Setup& setup)
      : setup_(setup),
        y_(AdHoc({1, 0, setup.fast_radius, 0}, nullptr).state(context_)),
        mem_(ARKStepCreate(setup.implicit ? nullptr : rhs, setup.implicit ? rhs : nullptr, 0, y_,
                           context_)) {
    check(ARK(SetUserData, mem_, this));
    check(ARK(SetOrder, mem_, setup.order));
    check(ARK(SetFixedStep, mem_, setup.h));
    check(ARK(SStolerances, mem_, 1e-11, 1e-12));
    if (!setup.implicit) return;
    // It is the default of later versions, and loses most to a stale slope.
    if (setup.order == 5)
      check(ARKStepSetTableNum(mem_, ARKODE_ESDIRK547L2SA2_7_4_5, ARKODE_ERK_NONE));
    check(ARK(SetLinearSolver, mem_, solver_, jacobian_));
    check(ARK(SetMaxNonlinIters, mem_, 20));
    if (setup.mass == Mass::none) return;
    check(ARK(SetMassLinearSolver, mem_, mass_solver_, mass_, setup.mass == Mass::time_dependent));
    check(ARK(SetMassFn, mem_, [](real, SUNMatrix m, void*, N_Vector, N_Vector, N_Vector) {
      for (Index i = 0; i < 4; ++i) SM_ELEMENT_D(m, i, i) = kMass;
      return 0;
    }));
  }

  struct Result {
    int flag = 0;
    double error = 0;
    double drift = 0;
    std::string messages;
  };

  /// Without the hook, or with `resets`, the integrator is reset after each step.
  Result run(long steps, bool hooked, bool resets = false) {
    Capture messages;
    RFRK rf = nullptr;
    if (hooked) check(RFRKAttach(mem_, 0, y_, &rf));
    const Hook hook = hooked ? Hook(rf) : Hook();
    if (hooked) check(RFRKSetErrFile(rf, messages));
    if (hooked && setup_.turn_at > 0) check(RFRKSetPostprocessStepFn(rf, turn));
    const real energy = N_VDotProd(y_, y_);
    Result result;
    real t = 0;
    for (long n = 0; n < steps && result.flag == 0; ++n) {
      result.flag = ARK(Evolve, mem_, t + 1, y_, &t, ARK_ONE_STEP);
      if (result.flag < 0 && hooked) RFRKGetLastFailure(rf, &result.flag, nullptr);
      if (!hooked) turn(t, y_, this);
      if (!hooked || resets) check(ARK(Reset, mem_, t, y_));
    }
    const real sign = setup_.turn_at > 0 ? -1 : 1;
    result.error = std::hypot(data(y_)[0] - sign * std::cos(t), data(y_)[1] - sign * std::sin(t));
    result.drift = std::abs(N_VDotProd(y_, y_) / energy - 1);
    result.messages = messages.text();
    return result;
  }

 private:
  static constexpr real kMass = 3;

  static int rhs(real /*t*/, N_Vector y, N_Vector f, void* self) {
    const Setup& setup = static_cast<TwoRotations*>(self)->setup_;
    for (const int i : {0, 2}) {
      const real rate = (i == 0 ? 1 : setup.fast) * (setup.mass == Mass::none ? 1 : kMass);
      data(f)[i] = -rate * data(y)[i + 1];
      data(f)[i + 1] = rate * data(y)[i];
    }
    return 0;
  }

  static int turn(real t, N_Vector y, void* self) {
    const Setup& setup = static_cast<TwoRotations*>(self)->setup_;
    for (int i = 0; i < 2 && std::abs(t - setup.turn_at) < setup.h / 2; ++i) data(y)[i] *= -1;
    return 0;
  }

  Setup setup_;
  Context context_;
  Vector y_;
  Matrix jacobian_{SUNDenseMatrix(4, 4, context_)};
  Matrix mass_{SUNDenseMatrix(4, 4, context_)};
  LinearSolver solver_{SUNLinSol_Dense(y_, jacobian_, context_)};
  LinearSolver mass_solver_{SUNLinSol_Dense(y_, mass_, context_)};
  ArkStep mem_;
};

using Mass = TwoRotations::Mass;

TEST(FirstSlope, APostprocessingFunctionThatChangesTheStateCostsNoOrder) {
  std::mt19937 random(6);
  for (const Mass mass : {Mass::none, Mass::constant, Mass::time_dependent}) {
    for (const bool implicit : {false, true}) {
      for (int order = 2; order <= 5 && (implicit || mass == Mass::none); ++order) {
        for (const real h : {0.1, 0.05}) {
          const real turn_at = h * static_cast<real>(1 + random() % 9);
          const TwoRotations::Setup setup{implicit, order, h, 2, 0.05, mass, turn_at};
          const auto hooked = TwoRotations(setup).run(std::lround(1 / h), true);
          const auto plain = TwoRotations(setup).run(std::lround(1 / h), false);
          SCOPED_TRACE(testing::Message() << static_cast<int>(mass) << implicit << order << h);
          EXPECT_EQ(hooked.flag, 0);
          EXPECT_LE(hooked.drift, 1e-14);
          EXPECT_LE(hooked.error, 5 * plain.error);
        }
      }
    }
  }
}

TEST(FirstSlope, TheCorrectionDoesNotMakeAStiffModeGrow) {
  if (rfrk::compat::kReusesLastSlope && !RFRK_HAVE_SUNSTEPPER) {
    GTEST_SKIP() << "from 6.7 to 7.1 no call evaluates the slope; the manual gives the way out";
  }
  std::mt19937 random(7);
  for (const Mass mass : {Mass::none, Mass::constant, Mass::time_dependent}) {
    for (int trial = 0; trial < 8; ++trial) {
      const real fast = trial == 0 ? 110 : 60 + static_cast<real>(random() % 200);
      const TwoRotations::Setup setup{true, 5 - trial % 4, 0.05, fast, 0.05, mass};
      SCOPED_TRACE(testing::Message()
                   << static_cast<int>(mass) << ", " << setup.order << ", " << fast);
      TwoRotations reused(setup);
      TwoRotations reset(setup);
      const auto result = reused.run(120, true);
      const auto expected = reset.run(120, true, true);
      EXPECT_EQ(result.flag, expected.flag);
      if (trial == 0) EXPECT_EQ(result.flag, 0);
      EXPECT_LE(result.drift, std::max(1e-14, 2 * expected.drift));
      EXPECT_LE(result.error, 1.1 * expected.error);
    }
  }
}

TEST(FirstSlope, WhereItCannotBeRenewedTheRunSaysSoAndAResetInEveryStepServes) {
  const bool stale = rfrk::compat::kReusesLastSlope && !RFRK_HAVE_SUNSTEPPER;
  const auto reused = TwoRotations({true, 5, 0.05, 110}).run(120, true);
  EXPECT_EQ(reused.flag, 0);
  EXPECT_EQ(reused.messages.find("steps are left alone") != std::string::npos, stale);
  const auto result = TwoRotations({true, 5, 0.05, 110}).run(120, true, true);
  EXPECT_EQ(result.flag, 0);
  EXPECT_LE(result.drift, 1e-14);
  EXPECT_LE(reused.error, 1.1 * result.error);
}

TEST(FirstSlope, AnExplicitTableLosesNoStabilityToItsStaleSlope) {
  std::mt19937 random(8);
  for (int trial = 0; trial < 24; ++trial) {
    const real fast = 4 + static_cast<real>(random() % 600) / 10;
    const TwoRotations::Setup setup{false, 2 + trial % 4, 0.05, fast};
    SCOPED_TRACE(testing::Message() << setup.order << ", " << fast);
    const auto expected = TwoRotations(setup).run(200, true, true);
    // Past the stability limit a run fails, or the fast rotation takes over.
    if (expected.flag != 0 || expected.error > 0.5) continue;
    const auto result = TwoRotations(setup).run(200, true);
    EXPECT_EQ(result.flag, 0);
    EXPECT_LE(result.error, 2 * expected.error);
  }
}

class EachModulesSlope : public testing::TestWithParam<ModuleCase> {};
INSTANTIATE_TEST_SUITE_P(, EachModulesSlope, testing::ValuesIn(module_cases()),
                         [](const auto& test) { return test.param.name; });

TEST_P(EachModulesSlope, APostprocessingFunctionChangesTheStateAsAResetDoes) {
  constexpr real kStep = 0.04;
  static constexpr real kTurn = 5 * kStep;
  const ARKPostProcessFn turn = [](real t, N_Vector y, void* /*problem*/) {
    if (std::abs(t - kTurn) < kStep / 2) N_VScale(-1, y, y);
    return 0;
  };
  DrivenSound problem;
  const auto solve = [&](real h, bool hooked) {
    ModuleRun run(GetParam(), problem, h);
    if (hooked) check(RFRKSetPostprocessStepFn(run.attach(), turn));
    EXPECT_GE(run.stop_at(kTurn), 0);
    if (!hooked) {
      turn(run.t, run.y, nullptr);
      EXPECT_EQ(run.reset(run.t), 0);
    }
    EXPECT_GE(run.stop_at(2 * kTurn), 0);
    return run.state();
  };
  const std::vector<real> exact = solve(kStep / 16, false);
  EXPECT_LE(distance(solve(kStep, true), exact), 5 * distance(solve(kStep, false), exact));
}

TEST_P(EachModulesSlope, APostprocessingFunctionThatOnlyLooksCostsNoEvaluation) {
  const auto run_with = [](ARKPostProcessFn fn) {
    DrivenSound problem;
    ModuleRun run(GetParam(), problem, 0.04);
    check(RFRKSetPostprocessStepFn(run.attach(), fn));
    EXPECT_GE(run.step(8), 0);
    return std::pair{problem.calls, run.state()};
  };
  EXPECT_EQ(run_with([](real, N_Vector, void*) { return 0; }), run_with(nullptr));
}

}  // namespace
}  // namespace problems
