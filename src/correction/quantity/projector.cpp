#include "correction/quantity/projector.hpp"

#include "support/error.hpp"

namespace rfrk::detail {

void project(const Settings& settings, real t, N_Vector y, void* user_data, Alarms& alarms) {
  const int code = settings.projection(t, y, user_data);
  if (code != 0) alarms.set(code < 0 ? Alarm::projection_failed : Alarm::out_of_domain);
}

void raise_projection(const Alarms& alarms, real t) {
  if (!alarms.has(Alarm::projection_failed)) return;
  fail(RFRK_CALLBACK_FAIL, "the projection failed, or left a state that is not finite, at t = %g",
       shown(t));
}

void project_result(Space& space, const Settings& settings, real t, N_Vector y, void* user_data) {
  Alarms alarms;
  project(settings, t, y, user_data, alarms);
  real square = 0;
  space.backend().dots(y, &y, 1, &square);
  alarms.set(Alarm::projection_failed,
             space.on_any_rank(y, alarms.any() || !std::isfinite(square)));
  raise_projection(alarms, t);
}

}  // namespace rfrk::detail
