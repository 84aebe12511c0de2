// A stand-in for ERKStep that makes its calls in the order of SUNDIALS 7.7 and later, so that this
// order is tested whichever SUNDIALS is installed.
#pragma once

#include "arkode/host.hpp"
#include "support/checks.hpp"

namespace problems {

class LaterArkode {
 public:
  /// What becomes of an attempt.
  struct Fate {
    bool accepted = true;
    real shift = 0;             ///< of the step's end, after the step function has seen it
    int left_out = -1;          ///< a stage that is never evaluated, which no ARKODE does
    bool calls_step_fn = true;  ///< SplittingStep and some of MRIStep's tables do not
  };

  LaterArkode(Problem& problem, const char* table)
      : problem_(problem),
        table_(RFRKLoadTable(table)),
        state_(problem.state(context_)),
        work_(N_VClone(state_)) {
    const int s = table_->stages;
    fsal_ = std::equal(table_->b, table_->b + s, table_->A[s - 1]);
    for (int j = 0; j < s; ++j) slopes_.emplace_back(N_VClone(state_));
  }

  /// Returns the first failure of a callback.
  int attempt(real h, const Fate& fate) {
    const int s = table_->stages;
    h_ = h;
    ++attempts_;
    int flag = first_is_current_ ? 0 : evaluate(start_, state_, 0);
    first_is_current_ = flag == 0;
    for (int i = 1; i < (fsal_ ? s - 1 : s) && flag == 0; ++i) {
      combine(table_->A[i], i);
      if (i != fate.left_out) flag = evaluate(start_ + table_->c[i] * h, work_, i);
    }
    if (flag != 0) return flag;
    combine(table_->b, fsal_ ? s - 1 : s);
    time_ = start_ + h;
    if (step_fn != nullptr && fate.calls_step_fn) flag = step_fn(time_, work_, &problem_);
    if (flag == 0 && fsal_) flag = evaluate(time_, work_, s - 1);
    if (adaptive) ++adaptations_;
    return flag != 0 || !fate.accepted ? flag : accept(fate.shift);
  }

  /// An attempt of a module that gets its result from `compute`, and never calls the step function.
  int attempt_by(real h, bool accepted, const std::function<void(N_Vector)>& compute) {
    h_ = h;
    ++attempts_;
    compute(work_);
    time_ = start_ + h;
    if (adaptive) ++adaptations_;
    return accepted ? accept(0) : 0;
  }
  void nest() { module_.nests = true; }

  int step(real h) { return attempt(h, {}); }
  int reject(real h) { return attempt(h, {false}); }

  void reset(real t) {
    start_ = time_ = t;
    first_is_current_ = false;
  }
  void reinit(real t) {
    reset(t);
    steps_ = attempts_ = adaptations_ = 0;
  }

  [[nodiscard]] rfrk::detail::Host host() { return {module_, this}; }
  [[nodiscard]] SUNContext context() const { return context_; }
  [[nodiscard]] real t() const { return start_; }
  [[nodiscard]] N_Vector y() const { return state_; }
  [[nodiscard]] std::vector<real> state() const {
    return {data(state_), data(state_) + problem_.size()};
  }

  bool adaptive = false;
  const char* printout = "tstopset = 0\n";
  ARKRhsFn f = Problem::rhs;
  ARKPostProcessFn step_fn = nullptr;
  rfrk::detail::AcceptanceFn acceptance_fn = nullptr;

 private:
  int evaluate(real t, N_Vector y, int stage) { return f(time_ = t, y, slopes_[stage], &problem_); }

  void combine(const real* weights, int count) {
    N_VScale(1, state_, work_);
    for (int j = 0; j < count; ++j) N_VLinearSum(h_ * weights[j], slopes_[j], 1, work_, work_);
  }

  int accept(real shift) {
    time_ += shift;
    const int flag = acceptance_fn != nullptr ? acceptance_fn(time_, work_, steps_, &problem_) : 0;
    if (flag != 0) return flag;
    N_VScale(1, work_, state_);
    if (fsal_) N_VScale(1, slopes_.back(), slopes_.front());
    first_is_current_ = fsal_;
    start_ = time_;
    ++steps_;
    return 0;
  }

  static LaterArkode& self(void* memory) { return *static_cast<LaterArkode*>(memory); }

  static rfrk::detail::Module calls() {
    rfrk::detail::Module c{};
    c.name = "ERKStep";
    c.reset = [](void* m, real t, N_Vector y) {
      return N_VScale(1, y, self(m).state_), self(m).reset(t), 0;
    };
    c.reinit = [](void* m, ARKRhsFn fn, real t, N_Vector y) {
      return N_VScale(1, y, self(m).state_), self(m).reinit(t), self(m).f = fn, 0;
    };
    c.set_step_fn = [](void* m, ARKPostProcessFn fn) { return self(m).step_fn = fn, 0; };
    c.set_acceptance_fn = [](void* m, auto fn) { return self(m).acceptance_fn = fn, 0; };
    c.get_time = [](void* m, real* t) { return *t = self(m).time_, 0; };
    c.get_last_time = [](void* m, real* t) { return *t = self(m).start_, 0; };
    c.get_last_state = [](void* m, N_Vector* y) { return *y = self(m).state_, 0; };
    c.get_step_size = [](void* m, real* h) { return *h = self(m).h_, 0; };
    c.get_steps = [](void* m, long* count) { return *count = self(m).steps_, 0; };
    c.get_attempts = [](void* m, long* count) { return *count = self(m).attempts_, 0; };
    c.get_accuracy_limited = [](void* m, long* count) { return *count = self(m).adaptations_, 0; };
    c.get_table = [](void* m) -> ARKodeButcherTable { return self(m).table_; };
    c.print_memory = [](void* m, FILE* file) { std::fputs(self(m).printout, file); };
    return c;
  }

  rfrk::detail::Module module_ = calls();
  Context context_;
  Problem& problem_;
  Table table_;
  Vector state_, work_;
  std::vector<Vector> slopes_;
  bool fsal_ = false;
  bool first_is_current_ = false;
  real start_ = 0, time_ = 0, h_ = 0;
  long steps_ = 0, attempts_ = 0, adaptations_ = 0;
};

}  // namespace problems
