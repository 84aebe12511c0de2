// The stage hook under ARKODE's error control and constraints.
#include <numeric>

#include "support/hooks.hpp"
#include "support/trajectory.hpp"

namespace problems {
namespace {

struct Result {
  int flag = 0;
  double error = 0;
  real lowest = 0;  ///< entry, over all steps
  long rejected = 0;
  std::string messages;
};

class Adaptive : public EachFrontEnd {
 protected:
  /// `error` measures the state after each step.
  Result run(Problem& problem, const char* table, real tolerance, real end, RFRKMethod method,
             const std::function<double(real, const real*)>& error,
             bool constrained = false) const {
    const Capture log;
    Integrator run(problem, {GetParam(), table, 0, method});
    check(RFRKSetErrFile(run.rf(), log));
    if (driven) check(RFRKSetConservative(run.rf(), 0));
    check(HOST(SStolerances, run.memory(), tolerance, tolerance));
    check(HOST(SetStopTime, run.memory(), end));
    if (constrained) {
      const Vector not_negative(N_VClone(run.y()));
      N_VConst(1, not_negative);
      check(HOST(SetConstraints, run.memory(), not_negative));
    }
    Result result;
    while (run.t() < end && (result.flag = run.evolve(end, ARK_ONE_STEP)) >= 0) {
      result.error = std::max(result.error, error(run.t(), run.u()));
      result.lowest = std::min(result.lowest, N_VMin(run.y()));
    }
    check(HOST(GetNumErrTestFails, run.memory(), &result.rejected));
    result.messages = log.text();
    return result;
  }

  void expect_like_plain(Problem& problem, const char* table, real tolerance, real end,
                         const std::function<double(real, const real*)>& error) const {
    const Result plain = run(problem, table, tolerance, end, RFRK_NONE, error);
    const Result corrected = run(problem, table, tolerance, end, RFRK_RELAXATION_FREE, error);
    ASSERT_GE(corrected.flag, 0) << corrected.messages;
    EXPECT_LE(corrected.error, 5 * plain.error) << table << " at " << tolerance;
    EXPECT_LE(corrected.rejected, 2 * plain.rejected + 2) << table << " at " << tolerance;
    EXPECT_EQ(corrected.messages, "") << table << " at " << tolerance;
  }

  bool driven = false;  ///< so the application says that it expects the energy to change
};
FOR_HOOKS(Adaptive);

constexpr std::array<const char*, 4> kPairs = {"ARKODE_BOGACKI_SHAMPINE_4_2_3",
                                               "ARKODE_ZONNEVELD_5_3_4", "ARKODE_CASH_KARP_6_4_5",
                                               "ARKODE_DORMAND_PRINCE_7_4_5"};

TEST_P(Adaptive, ADrivenProblemKeepsItsTolerance) {
  driven = true;
  const auto solution = [](real t) { return 1 + std::sin(20 * t) / 2; };
  AdHoc problem({1}, [&](real t, const real* u, real* f) {
    f[0] = 10 * std::cos(20 * t) - (u[0] - solution(t));
  });
  for (const char* table : kPairs) {
    for (const real tolerance : {1e-5, 1e-8}) {
      expect_like_plain(problem, table, tolerance, 5,
                        [&](real t, const real* u) { return std::abs(u[0] - solution(t)); });
    }
  }
}

TEST_P(Adaptive, AtTheStabilityLimitTheSlowPartKeepsItsAccuracy) {
  driven = true;
  real coupling = 1;
  AdHoc problem({1, 1, 1}, [&](real, const real* u, real* f) {
    f[0] = -u[1];
    f[1] = u[0];
    f[2] = -5000 * (u[2] - coupling * u[0]);
  });
  const auto slow_error = [](real t, const real* u) {
    return std::abs(u[0] - (std::cos(t) - std::sin(t)));
  };
  expect_like_plain(problem, kPairs[0], 1e-4, 5, slow_error);

  // Uncoupled, the fast part decays first, in ordinary steps whose moves touch the slow part at
  // 1e-11. Taking its later gains out of the slow part would cost 1e-6.
  coupling = 0;
  const Result result = run(problem, kPairs[0], 1e-4, 1, RFRK_RELAXATION_FREE, slow_error);
  EXPECT_EQ(result.messages, "");
  EXPECT_LE(result.error, run(problem, kPairs[0], 1e-4, 1, RFRK_NONE, slow_error).error + 1e-10);
}

TEST_P(Adaptive, DiffusionAtTheStabilityLimitRunsWithoutAWarning) {
  constexpr int kCells = 30;
  const auto mode = [](int i) { return std::sin(kPi * (i + 1) / (kCells + 1)); };
  std::vector<real> start(kCells);
  for (int i = 0; i < kCells; ++i) start[i] = mode(i);
  AdHoc problem(start, [](real, const real* u, real* f) {
    for (int i = 0; i < kCells; ++i) {
      f[i] = (i > 0 ? u[i - 1] : 0) - 2 * u[i] + (i + 1 < kCells ? u[i + 1] : 0);
    }
  });
  const real decay = 2 * std::cos(kPi / (kCells + 1)) - 2;
  for (const char* table : kPairs) {
    expect_like_plain(problem, table, 1e-6, 300, [&](real t, const real* u) {
      double error = 0;
      for (int i = 0; i < kCells; ++i) {
        error = std::max(error, std::abs(u[i] - std::exp(decay * t) * mode(i)));
      }
      return error;
    });
  }
}

TEST_P(Adaptive, NoAcceptedStepBreaksAConstraint) {
  constexpr int kCells = 40;
  std::vector<real> box(kCells);
  std::fill_n(box.begin() + 5, 5, 1);
  AdHoc problem(box, [](real, const real* u, real* f) {
    for (int i = 0; i < kCells; ++i) f[i] = u[(i + kCells - 1) % kCells] - u[i];
  });
  const auto mass_error = [](real, const real* u) {
    return std::abs(std::accumulate(u, u + kCells, -5.0));
  };
  for (const char* table : {kPairs[1], kPairs[0]}) {
    const Result result = run(problem, table, 0.1, 80, RFRK_RELAXATION_FREE, mass_error, true);
    EXPECT_GE(result.flag, 0) << result.messages;
    EXPECT_EQ(result.lowest, 0) << table;
    EXPECT_LE(result.error, 1e-13);
  }
}

}  // namespace
}  // namespace problems
