#include "support/any_front.hpp"

#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>

// Before 7.1, ERKStep's calls that only forward to shared code serve ARKStep too.
#define SHARED(call, ...) check(RFRK_ARKODE(ERKStep, call)(mem_, __VA_ARGS__), #call)

namespace problems {
namespace {

constexpr real kFar = 1000;

}  // namespace

AnyFront::AnyFront(Front front, Problem& problem, real h, const Checkpoint& from)
    : front_(front), problem_(problem), h_(h), t_(from.t), y_(problem.state(context_)) {
  std::copy(from.u.begin(), from.u.end(), data(y_));
  if (front != Front::stepper) create_arkode();
  if (h == 0) SHARED(SetInitStep, from.next_step);
  correct();
}

void AnyFront::create_arkode() {
  if (front_ == Front::implicit) {
    mem_ = ark_ = ArkStep(ARKStepCreate(nullptr, Problem::rhs, t_, y_, context_));
    matrix_ = decltype(matrix_)(SUNDenseMatrix(problem_.size(), problem_.size(), context_));
    solver_ = LinearSolver(SUNLinSol_Dense(y_, matrix_, context_));
    check(RFRK_ARKODE(ARKStep, SetLinearSolver)(mem_, solver_, matrix_));
    check(RFRK_ARKODE(ARKStep, SetUserData)(mem_, &problem_));
    check(RFRK_ARKODE(ARKStep, SetMaxNonlinIters)(mem_, 30));
  } else {
    mem_ = erk_ = ErkStep(ERKStepCreate(Problem::rhs, t_, y_, context_));
    SHARED(SetUserData, &problem_);
    if (h_ != 0) check(ERKStepSetTable(mem_, Table(RFRKLoadTable(kRk4))));
  }
  SHARED(SStolerances, 1e-6, 1e-8);
  if (h_ != 0) SHARED(SetFixedStep, h_);
#if RFRK_SUNDIALS_SINCE(7, 0)
  SUNContext_ClearErrHandlers(context_);
#else
  check(ERKStepSetErrFile(mem_, nullptr));
#endif
}

void AnyFront::correct() {
  const auto rhs = [this](real t, N_Vector y, N_Vector f) { Problem::rhs(t, y, f, &problem_); };
  if (front_ == Front::stepper) {
    stepper_ = std::make_unique<rfrk::Stepper>(rhs, t_, y_, context_);
    stepper_->set_fixed_step(h_);
    correction_ = stepper_.get();
  } else if (front_ == Front::loop) {
    corrector_ = std::make_unique<rfrk::Corrector>(t_, y_);
    correction_ = corrector_.get();
  } else {
    hook_ = std::make_unique<rfrk::Hook>(front_ == Front::stage_hook
                                             ? rfrk::Hook::on_erk_step(mem_, rhs, t_, y_)
                                             : rfrk::Hook::on(mem_, t_, y_));
    correction_ = hook_.get();
  }
  correction_->set_err_file(messages);
  if (front_ < Front::stage_hook) correction_->set_rhs(rhs);
}

void AnyFront::loop_step() {
  const std::vector<real> start = state();
  real end = 0;
  SHARED(Reset, t_, y_);
  SHARED(Evolve, kFar, y_, &end, ARK_ONE_STEP);
  try {
    corrector_->correct_step(end, y_);
  } catch (...) {
    std::copy(start.begin(), start.end(), data(y_));
    throw;
  }
  t_ = end;
}

void AnyFront::step(long count) {
  for (long n = 0; n < count; ++n) {
    if (stepper_) t_ = stepper_->evolve(kFar, y_, ARK_ONE_STEP).t;
    if (hook_) t_ = hook_->evolve(kFar, y_, ARK_ONE_STEP).t;
    if (corrector_) loop_step();
  }
}

void AnyFront::output_at(real t) {
  if (stepper_) stepper_->evolve(t, y_);
  if (hook_) hook_->evolve(t, y_);
  if (corrector_) {
    while (t_ < t) loop_step();
    SHARED(GetDky, t, 0, y_);
    corrector_->correct_output(t, y_);
  }
  t_ = t;
}

AnyFront::Checkpoint AnyFront::checkpoint() const {
  Checkpoint now{t_, state()};
  if (h_ == 0) SHARED(GetCurrentStep, &now.next_step);
  return now;
}

void AnyFront::start_anew(const Checkpoint& from) {
  hook_.reset();
  t_ = from.t;
  std::copy(from.u.begin(), from.u.end(), data(y_));
  if (erk_ != nullptr) check(ERKStepReInit(mem_, Problem::rhs, t_, y_));
  if (ark_ != nullptr) check(ARKStepReInit(mem_, nullptr, Problem::rhs, t_, y_));
  if (h_ == 0) SHARED(SetInitStep, from.next_step);
  correct();
}

}  // namespace problems
