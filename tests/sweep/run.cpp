#include "sweep/run.hpp"

#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>

#include <array>
#include <cmath>
#include <cstdio>
#include <cstdlib>

#include "sweep/callbacks.hpp"

// Before 7.1, ERKStep's calls that only forward to shared code serve ARKStep too.
#define SHARED(call) RFRK_ARKODE(ERKStep, call)
#define IMPLICIT(call) RFRK_ARKODE(ARKStep, call)

namespace sweep {
namespace {

using problems::check;

/// A run that takes more steps has stalled.
constexpr std::size_t kMostSteps = 100000;

/// A file in memory.
class Log {
 public:
  Log() : file_(open_memstream(&text_, &size_)) {}
  ~Log() {
    std::fclose(file_);
    std::free(text_);
  }
  Log(const Log&) = delete;
  Log& operator=(const Log&) = delete;

  operator FILE*() const { return file_; }
  std::string_view text() {
    std::fflush(file_);
    return {text_, size_};
  }

 private:
  char* text_ = nullptr;
  std::size_t size_ = 0;
  FILE* file_;
};

class Runner {
 public:
  Runner(const Model& model, const Plan& plan, bool corrected)
      : model_(model), plan_(plan), callbacks_(model, plan) {
    if (plan.front == Front::stepper) {
      create_stepper(corrected);
    } else {
      create_arkode();
      if (corrected) attach();
    }
    if (!corrected) return;
    check(RFRKSetErrFile(rf_, log_));
    callbacks_.configure(rf_, context_);
    if (plan.before) plan.before(rf_);
  }

  Outcome finish() {
    while (outcome_.flag == 0 && t_ < model_.end * (1 - 1e-9)) {
      outcome_.flag = std::min(outcome_.steps.size() < kMostSteps ? step() : ARK_TOO_MUCH_WORK, 0);
      if (outcome_.first_message_step < 0 && !log_.text().empty()) {
        outcome_.first_message_step = static_cast<long>(outcome_.steps.size());
      }
    }
    outcome_.evaluations = callbacks_.evaluations;
    outcome_.values = callbacks_.values;
    if (rf_ != nullptr && plan_.after) plan_.after(rf_);
    outcome_.messages = log_.text();
    return std::move(outcome_);
  }

 private:
  [[nodiscard]] problems::Table table() const {
    return problems::Table(RFRKLoadTable(plan_.table.c_str()));
  }

  void create_stepper(bool corrected) {
    mem_ = stepper_ = problems::RfrkStep(RFRKStepCreate(Callbacks::whole, 0, y_, context_));
    check(RFRKStepSetUserData(mem_, &callbacks_));
    check(RFRKStepSetFixedStep(mem_, plan_.h));
    check(plan_.table.empty() ? RFRKStepSetOrder(mem_, plan_.order)
                              : RFRKStepSetTable(mem_, table()));
    RFRK rf = nullptr;
    check(RFRKStepGetCorrection(mem_, &rf));
    check(RFRKSetErrFile(rf, nullptr));
    if (corrected) rf_ = rf;
    if (!corrected) check(RFRKSetMethod(rf, RFRK_NONE));
  }

  void create_implicit() {
    const bool splits = plan_.front == Front::imex;
    mem_ = ark_ = problems::ArkStep(ARKStepCreate(splits ? Callbacks::slow : nullptr,
                                                  splits ? Callbacks::stiff : Callbacks::whole, 0,
                                                  y_, context_));
    matrix_ = Matrix(SUNDenseMatrix(model_.size(), model_.size(), context_));
    solver_ = problems::LinearSolver(SUNLinSol_Dense(y_, matrix_, context_));
    check(IMPLICIT(SetUserData)(mem_, &callbacks_));
    check(IMPLICIT(SetOrder)(mem_, plan_.order));
    check(IMPLICIT(SetLinearSolver)(mem_, solver_, matrix_));
    if (plan_.h != 0) check(IMPLICIT(SetMaxNonlinIters)(mem_, 30));
  }

  void create_arkode() {
    if (plan_.solves()) {
      create_implicit();
    } else {
      mem_ = erk_ = problems::ErkStep(ERKStepCreate(Callbacks::whole, 0, y_, context_));
      check(SHARED(SetUserData)(mem_, &callbacks_));
      check(plan_.table.empty() ? SHARED(SetOrder)(mem_, plan_.order)
                                : ERKStepSetTable(mem_, table()));
    }
#if RFRK_SUNDIALS_SINCE(7, 0)
    SUNContext_ClearErrHandlers(context_);
#else
    check(ERKStepSetErrFile(mem_, nullptr));
#endif
#if !RFRK_SUNDIALS_SINCE(6, 7)
    // Without a step function, ERKStep takes the last stage's slope of RK(4,4) for the end's.
    check(SHARED(SetPostprocessStepFn)(mem_, [](double, N_Vector, void*) { return 0; }));
#endif
    // With a fixed step, the tolerances are for the implicit solves.
    const double tolerance = plan_.h != 0 ? 1e-10 : plan_.tolerance;
    check(SHARED(SStolerances)(mem_, tolerance, tolerance * plan_.small_entry));
    if (plan_.h != 0) {
      check(SHARED(SetFixedStep)(mem_, plan_.h));
    } else if (model_.pace > 0) {
      check(SHARED(SetMaxStep)(mem_, 1 / model_.pace));
    }
  }

  void attach() {
    check(plan_.front == Front::loop ? RFRKCreate(0, y_, &rf_)
          : plan_.from_stages()      ? RFRKAttachERKStep(mem_, Callbacks::whole, 0, y_, &rf_)
                                     : RFRKAttach(mem_, 0, y_, &rf_));
    hook_ = problems::Hook(rf_);
  }

  int evolve(double tout, int task, double* t) {
    if (plan_.front == Front::stepper) return RFRKStepEvolve(mem_, tout, y_, t, task);
    if (rf_ != nullptr && plan_.front != Front::loop) return RFRKEvolve(rf_, tout, y_, t, task);
    return SHARED(Evolve)(mem_, tout, y_, t, task);
  }

  void record(std::vector<Point>& points, double t, N_Vector y) {
    double epsilon = 0;
    if (rf_ != nullptr) RFRKGetLastEpsilon(rf_, &epsilon);
    points.push_back({t, callbacks_.gather(y), epsilon});
  }

  int take_outputs_before(double limit) {
    for (int k = static_cast<int>(outcome_.outputs.size()); k < plan_.outputs; ++k) {
      double t = model_.end * (k + 0.618034) / plan_.outputs;
      if (t >= limit) break;
      const bool loops = plan_.front == Front::loop;
      int flag = loops ? SHARED(GetDky)(mem_, t, 0, output_) : evolve(t, ARK_NORMAL, &t);
      if (loops && flag >= 0 && rf_ != nullptr) flag = RFRKCorrectOutput(rf_, t, output_);
      if (flag < 0) return flag;
      record(outcome_.outputs, t, loops ? output_ : y_);
    }
    return 0;
  }

  /// RFRKStep reaches an output from the step before it, and ARKODE from the step after it.
  int step() {
    int flag = plan_.front == Front::stepper ? take_outputs_before(t_ + plan_.h) : 0;
    // After an output, ARKODE first returns the last step's end once more.
    for (const double last = t_; flag >= 0 && t_ == last;) {
      flag = evolve(2 * model_.end, ARK_ONE_STEP, &t_);
    }
    const bool loops = plan_.front == Front::loop;
    if (flag >= 0 && loops && rf_ != nullptr) flag = RFRKCorrectStep(rf_, t_, y_);
    if (flag < 0) return flag;
    record(outcome_.steps, t_, y_);
    flag = take_outputs_before(t_);
    return flag >= 0 && loops ? SHARED(Reset)(mem_, t_, y_) : flag;
  }

  using Matrix = problems::Owned<SUNMatrix, SUNMatDestroy>;

  const Model& model_;
  const Plan& plan_;
  Callbacks callbacks_;
  Log log_;
  problems::Context context_;
  problems::Vector y_ = callbacks_.vector(model_.start, context_);
  problems::Vector output_ = callbacks_.vector(model_.start, context_);
  Matrix matrix_;
  problems::LinearSolver solver_;
  problems::RfrkStep stepper_;
  problems::ErkStep erk_;
  problems::ArkStep ark_;
  problems::Hook hook_;
  void* mem_ = nullptr;
  RFRK rf_ = nullptr;
  double t_ = 0;
  Outcome outcome_;
};

}  // namespace

Outcome run(const Model& model, const Plan& plan) { return Runner(model, plan, true).finish(); }

Outcome run_plain(const Model& model, const Plan& plan) {
  return Runner(model, plan, false).finish();
}

std::string describe(const Plan& plan) {
  constexpr std::array kFronts = {"step hook",       "implicit step hook", "IMEX step hook",
                                  "RFRKCorrectStep", "stage hook",         "RFRKStep"};
  constexpr std::array kHolds = {"", ", pinned", ", invariants", ", entropies", ", mixed"};
  return std::string(kFronts.at(static_cast<int>(plan.front))) +
         kHolds.at(static_cast<int>(plan.hold)) + (plan.rate ? ", rate given" : "") +
         (plan.gives_gradients ? "" : ", no gradient") +
         (plan.names_linear ? ", linear invariant named, " : ", ") +
         (plan.table.empty() ? "order " + std::to_string(plan.order) : plan.table) + ", " +
         (plan.h != 0 ? named("h", {plan.h}) : named("tolerance", {plan.tolerance}));
}

}  // namespace sweep
