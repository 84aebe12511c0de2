#include "correction/front_end.hpp"

namespace rfrk::detail {

void FrontEnd::postprocess(real t, N_Vector y, void* user_data) {
  if (!has_postprocess()) return;
  const Busy busy(*this, Activity::postprocessing);
  const int code = postprocess_(t, y, callback_data(user_data));
  Space& space = correction_.space();
  space.prepare(y);
  real square = 0;
  space.backend().dots(y, &y, 1, &square);
  if (!space.on_any_rank(y, code != 0 || !std::isfinite(square))) return;
  if (code != 0) {
    fail(ARK_POSTPROCESS_STEP_FAIL, "the step post-processing function returned %d at t = %g", code,
         shown(t));
  }
  fail(ARK_POSTPROCESS_STEP_FAIL,
       "the step post-processing function %sleft a state that is not finite at t = %g",
       std::isfinite(square) ? "failed on another rank, or there " : "", shown(t));
}

void FrontEnd::set_whole_rhs(ARKRhsFn f) {
  if (f != nullptr && !correction_.settings().ends_only()) {
    fail(ARK_ILL_INPUT,
         "a right-hand side is refused: RFRKStep and the stage hook read the problem's own change "
         "from the stages");
  }
  if (std::exchange(whole_rhs_, f) != f) correction_.measure_anew();
}

void FrontEnd::fail_busy() const {
  fail(ARK_ILL_INPUT, "a step is under way; make this call %s",
       activity_ == Activity::stepping ? "between steps" : "after Evolve has returned");
}

void check_state(real t, N_Vector y) {
  if (!std::isfinite(t)) fail(ARK_ILL_INPUT, "the initial time is %g; it must be finite", shown(t));
  check_vector(y, "the initial state");
}

void check_problem(ARKRhsFn f, real t0, N_Vector y0) {
  if (f == nullptr) fail(ARK_ILL_INPUT, "the right-hand side function is NULL");
  check_state(t0, y0);
}

void fail_rhs(int code, real t) {
  fail(ARK_RHSFUNC_FAIL, "the right-hand side failed, returning %d, at t = %g", code, shown(t));
}

}  // namespace rfrk::detail
