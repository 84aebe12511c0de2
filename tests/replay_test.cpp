// The order of calls of SUNDIALS 7.7 and later, replayed against the hook by a stand-in for
// ERKStep.
#include "hook/stage_hook.hpp"
#include "support/checks.hpp"

namespace problems {
namespace {

/// Calls the step hook inside each attempt, and before a first-same-as-last table's last stage.
class LaterErkStep {
 public:
  LaterErkStep(Problem& problem, const char* table)
      : problem_(problem),
        table_(RFRKLoadTable(table)),
        state_(problem.state(context_)),
        work_(N_VClone(state_)) {
    const int s = table_->stages;
    fsal_ = std::equal(table_->b, table_->b + s, table_->A[s - 1]);
    for (int j = 0; j < s; ++j) slopes_.emplace_back(N_VClone(state_));
    hook_ = Hook(new rfrk::detail::StageHook({kModule, this}, Problem::rhs, 0, state_));
  }

  /// `left_out` names a stage that is never evaluated, which no ARKODE does.
  int attempt(real h, bool accept, int left_out = -1) {
    const int s = table_->stages;
    h_ = h;
    ++attempts_;
    int flag = first_is_current_ ? 0 : evaluate(start_, state_, 0);
    first_is_current_ = true;
    for (int i = 1; i < (fsal_ ? s - 1 : s) && flag == 0; ++i) {
      combine(table_->A[i], i);
      if (i != left_out) flag = evaluate(start_ + table_->c[i] * h, work_, i);
    }
    combine(table_->b, fsal_ ? s - 1 : s);
    if (flag == 0) flag = step_hook_(time_ = start_ + h, work_, &problem_);
    if (flag == 0 && fsal_) flag = evaluate(time_, work_, s - 1);
    if (flag != 0 || !accept) return flag;

    N_VScale(1, work_, state_);
    if (fsal_) N_VScale(1, slopes_.back(), slopes_.front());
    first_is_current_ = fsal_;
    start_ = time_;
    ++steps_;
    return 0;
  }

  [[nodiscard]] RFRK rf() const { return hook_; }
  [[nodiscard]] N_Vector y() const { return state_; }
  [[nodiscard]] std::vector<real> state() const {
    return {data(state_), data(state_) + problem_.size()};
  }

 private:
  int evaluate(real t, N_Vector y, int stage) {
    return f_(time_ = t, y, slopes_[stage], &problem_);
  }

  void combine(const real* weights, int count) {
    N_VScale(1, state_, work_);
    for (int j = 0; j < count; ++j) N_VLinearSum(h_ * weights[j], slopes_[j], 1, work_, work_);
  }

  static LaterErkStep& self(void* memory) { return *static_cast<LaterErkStep*>(memory); }
  static const rfrk::detail::Module kModule;

  Context context_;
  Problem& problem_;
  Table table_;
  Vector state_, work_;
  std::vector<Vector> slopes_;
  bool fsal_ = false;
  bool first_is_current_ = false;
  ARKRhsFn f_ = nullptr;
  ARKPostProcessFn step_hook_ = nullptr;
  real start_ = 0, time_ = 0, h_ = 0;
  long steps_ = 0, attempts_ = 0;
  Hook hook_;
};

const rfrk::detail::Module LaterErkStep::kModule = {
    "ERKStep",
    [](void* m, ARKRhsFn f, real, N_Vector) { return self(m).f_ = f, 0; },
    nullptr,
    nullptr,
    [](void* m, ARKPostProcessFn fn) { return self(m).step_hook_ = fn, 0; },
    nullptr,
    [](void* m, real* t) { return *t = self(m).time_, 0; },
    [](void* m, long* steps) { return *steps = self(m).steps_, 0; },
    [](void* m, long* attempts) { return *attempts = self(m).attempts_, 0; },
    [](void*, FILE* file) { return std::fputs("ERKStep time step module parameters:\n", file); },
    [](void*, FILE*) {},
    [](void* m, real* h) { return *h = self(m).h_, 0; },
    [](void* m) -> ARKodeButcherTable { return self(m).table_; },
    [](void* m, long* adaptations) { return *adaptations = self(m).attempts_, 0; },
    [](void*, long* adaptations) { return *adaptations = 0, 0; }};

TEST(Replay, AcceptedStepsAreRfrkStepsWhateverIsRejectedBetween) {
  for (const char* table :
       {kRk4, "RFRK_BS_8_5", "ARKODE_BOGACKI_SHAMPINE_4_2_3", "ARKODE_DORMAND_PRINCE_7_4_5"}) {
    for (const bool entropy : {false, true}) {
      RigidBody problem;
      LaterErkStep later(problem, table);
      Integrator expected(problem, {FrontEnd::stepper, table, 0.3});
      if (entropy) {
        Problem::hold_entropy(later.rf());
        Problem::hold_entropy(expected.rf());
      }
      for (int n = 0; n < 40; ++n) {
        for (int rejection = 0; rejection < n % 3; ++rejection) {
          ASSERT_EQ(later.attempt(0.5 + 0.1 * rejection, false), 0) << table;
        }
        ASSERT_EQ(later.attempt(0.3, true), 0) << table;
      }
      ASSERT_EQ(expected.step(40), 0);
      EXPECT_LE(distance(later.state(), state_of(expected, problem)), 1e-13) << table;
      EXPECT_NEAR(problem.energy(later.y()), 1, 1e-14) << table;
    }
  }
}

TEST(Replay, TheLastSlopeIsNotEvaluatedTwice) {
  Oscillator problem;
  LaterErkStep later(problem, "ARKODE_BOGACKI_SHAMPINE_4_2_3");
  for (int n = 0; n < 10; ++n) ASSERT_EQ(later.attempt(0.1, true), 0);
  EXPECT_EQ(problem.evaluations(), 1 + 10 * 3);
}

TEST(Replay, ARejectedSkipLeavesNoDefectAndNoCount) {
  AdHoc problem = rotation();
  LaterErkStep later(problem, kRk4);
  long skipped = 0;
  ASSERT_EQ(later.attempt(4, false), 0);
  ASSERT_EQ(RFRKGetNumSkippedSteps(later.rf(), &skipped), 0);
  ASSERT_EQ(skipped, 1);
  ASSERT_EQ(later.attempt(0.5, true), 0);
  ASSERT_EQ(RFRKGetNumSkippedSteps(later.rf(), &skipped), 0);
  EXPECT_EQ(skipped, 0);
  EXPECT_NEAR(problem.energy(later.y()), 1, 1e-15);
}

TEST(Replay, AMultiplierOnTheStageToComeIsRefused) {
  Oscillator problem;
  LaterErkStep later(problem, "ARKODE_BOGACKI_SHAMPINE_4_2_3");
  const std::array<real, 4> k = {1, 0, 0, -1};
  ASSERT_EQ(RFRKSetMultipliers(later.rf(), 4, k.data()), 0);
  EXPECT_TRUE(failed(later.attempt(0.1, true), later.rf(), RFRK_BAD_STAGES, "must be zero"));
}

TEST(Replay, AnUnknownOrderOfCallsFailsLoudly) {
  for (const char* table : {kRk4, "ARKODE_DORMAND_PRINCE_7_4_5"}) {
    Oscillator problem;
    LaterErkStep later(problem, table);
    ASSERT_EQ(later.attempt(0.1, true), 0);
    EXPECT_TRUE(failed(later.attempt(0.1, true, 2), later.rf(), RFRK_BAD_STAGES, "not the stages"));
  }
}

}  // namespace
}  // namespace problems
