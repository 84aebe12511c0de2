#include "correction/loop.hpp"

namespace rfrk::detail {

void Loop::reinit(ARKRhsFn f, real t0, N_Vector y0) {
  if (f != nullptr) {
    fail(ARK_ILL_INPUT, "a handle from RFRKCreate takes no right-hand side; pass NULL");
  }
  check_state(t0, y0);
  const Busy busy(*this, Activity::stepping);
  correction().restart();
  correction().clear_statistics();
  correction().start_at(t0, y0);
  time_ = t0;
  last_step_ = 0;
}

void Loop::correct(real t, N_Vector y) {
  if (y == nullptr || y->ops == nullptr) fail(ARK_ILL_INPUT, "the state is NULL");
  Step step;
  step.t = time_;
  step.h = t - time_;
  step.at_end = true;
  step.origin = this;
  if (!std::isfinite(t) || step.h == 0 || step.h * last_step_ < 0) {
    fail(ARK_ILL_INPUT,
         "t = %g does not lie beyond the last step's end, %g; RFRKReInit starts anew from another "
         "time",
         shown(t), shown(time_));
  }
  step.constrained = declared_constrained();
  if (step.constrained && y->ops->nvminquotient == nullptr) {
    fail(ARK_ILL_INPUT, "RFRKSetConstrained needs N_VMinQuotient, which the state lacks");
  }
  // Of another length, the state still has the communicator over which the ranks will find that
  // out.
  if (id_of(y) != correction().space().traits().id) fail_misfit();
  const Busy busy(*this, Activity::stepping);
  correction().correct_end(step, y, callback_data(nullptr));
  correction().judge(false);
  if (has_postprocess()) {
    postprocess(t, y, nullptr);
    correction().follow(y);
  }
  correction().commit(t);
  time_ = t;
  last_step_ = step.h;
}

void Loop::correct_output(real t, N_Vector y) {
  const Busy busy(*this, Activity::stepping);
  FrontEnd::correct_output(t, y);
}

}  // namespace rfrk::detail
