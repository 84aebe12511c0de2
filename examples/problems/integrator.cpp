#include "problems/integrator.hpp"

#define FRONT_END_CALL(name) RFRKStep##name, RFRK_ARKODE(ERKStep, name), RFRK_ARKODE(ARKStep, name)

namespace problems {

Integrator::Integrator(Problem& problem, const Setup& setup)
    : own_context_(std::make_unique<Context>()),
      context_(*own_context_),
      front_end_(setup.front_end),
      y_(problem.state(context_)) {
  create(Problem::rhs, &problem, setup);
}

Integrator::Integrator(ARKRhsFn f, void* user_data, Vector y, SUNContext context,
                       const Setup& setup)
    : context_(context), front_end_(setup.front_end), y_(std::move(y)) {
  create(f, user_data, setup);
}

void Integrator::create(ARKRhsFn f, void* user_data, const Setup& setup) {
  if (front_end_ == FrontEnd::stepper) {
    memory_ = stepper_ = RfrkStep(RFRKStepCreate(f, 0, y_, context_));
    check(RFRKStepGetCorrection(memory_, &rf_));
  } else if (front_end_ == FrontEnd::ark_hook) {
    memory_ = ark_ = ArkStep(ARKStepCreate(f, nullptr, 0, y_, context_));
    check(RFRKAttachARKStep(memory_, f, 0, y_, &rf_), "RFRKAttachARKStep");
    hook_ = Hook(rf_);
  } else {
    memory_ = erk_ = ErkStep(ERKStepCreate(f, 0, y_, context_));
    if (front_end_ == FrontEnd::erk_hook) {
      check(RFRKAttachERKStep(memory_, f, 0, y_, &rf_), "RFRKAttachERKStep");
      hook_ = Hook(rf_);
    } else {
      // Without a step hook, SUNDIALS 6.4 takes RK(4,4)'s last slope for the next step's first.
      check(RFRK_ARKODE(ERKStep, SetPostprocessStepFn)(memory_,
                                                       [](real, N_Vector, void*) { return 0; }));
    }
  }
  check(call(FRONT_END_CALL(SetUserData), user_data));
  check(call(FRONT_END_CALL(SetMaxNumSteps), -1L));
  if (!setup.table.empty()) check(set_table(Table(RFRKLoadTable(setup.table.c_str()))), "SetTable");
  if (setup.h != 0) check(set_fixed_step(setup.h), "SetFixedStep");
  if (rf_ != nullptr) check(RFRKSetMethod(rf_, setup.method), "RFRKSetMethod");
}

int Integrator::set_table(ARKodeButcherTable table) {
  if (front_end_ == FrontEnd::stepper) return RFRKStepSetTable(memory_, table);
  if (front_end_ != FrontEnd::ark_hook) return ERKStepSetTable(memory_, table);
  return ARKStepSetTables(memory_, table->q, table->p, nullptr, table);
}

int Integrator::set_fixed_step(real h) { return call(FRONT_END_CALL(SetFixedStep), h_ = h); }

int Integrator::evolve(real tout, int task) {
  return call(FRONT_END_CALL(Evolve), tout, y(), &t_, task);
}

int Integrator::step(long count) {
  int flag = 0;
  for (long n = 0; n < count && flag >= 0; ++n) {
    flag = evolve(t_ + (h_ == 0 ? 1 : 4 * h_), ARK_ONE_STEP);
  }
  return flag;
}

int Integrator::stop_at(real tout) {
  const int flag = call(FRONT_END_CALL(SetStopTime), tout);
  return flag < 0 ? flag : evolve(tout);
}

int Integrator::reset(real t) { return call(FRONT_END_CALL(Reset), t_ = t, y()); }

int Integrator::resize(Vector y) {
  y_ = std::move(y);
  return call(FRONT_END_CALL(Resize), this->y(), real(1), t_, nullptr, nullptr);
}

long Integrator::steps() const {
  long count = 0;
  check(call(FRONT_END_CALL(GetNumSteps), &count));
  return count;
}

real Integrator::epsilon() const {
  real value = 0;
  check(RFRKGetLastEpsilon(rf_, &value));
  return value;
}

long Integrator::skipped() const {
  long count = 0;
  check(RFRKGetNumSkippedSteps(rf_, &count));
  return count;
}

}  // namespace problems
