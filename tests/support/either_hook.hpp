// A suite that runs under the stage hook and under the step hook, on ERKStep.
#pragma once

#include <optional>

#include "support/checks.hpp"

#define ERK(call, ...) RFRK_ARKODE(ERKStep, call)(__VA_ARGS__)

namespace problems {

inline constexpr const char* kFsal = "ARKODE_BOGACKI_SHAMPINE_4_2_3";

/// The parameter says whether the hook is the step hook.
class EitherHook : public testing::TestWithParam<bool> {
 protected:
  Integrator& start(Problem& problem, real h, const char* table = kRk4, bool gives_state = true) {
    rf = {};
    Integrator& run = run_.emplace(problem, Config{FrontEnd::plain_erk, table, h});
    RFRK attached = nullptr;
    check(is_step_hook() ? RFRKAttach(run.memory(), 0, gives_state ? run.y() : nullptr, &attached)
                         : RFRKAttachERKStep(run.memory(), Problem::rhs, 0, run.y(), &attached));
    rf = Hook(attached);
    check(RFRKSetErrFile(rf, messages));
    return run;
  }
  [[nodiscard]] static bool is_step_hook() { return GetParam(); }

  Capture messages;
  Hook rf;
  real t = 0;

 private:
  std::optional<Integrator> run_;
};

#define FOR_EITHER_HOOK(suite)                       \
  INSTANTIATE_TEST_SUITE_P(, suite, testing::Bool(), \
                           [](const auto& test) { return test.param ? "StepHook" : "StageHook"; })

}  // namespace problems
