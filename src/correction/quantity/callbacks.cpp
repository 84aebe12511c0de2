#include "correction/quantity/callbacks.hpp"

#include <utility>

#include "correction/quantity/projector.hpp"
#include "correction/step.hpp"
#include "support/error.hpp"

namespace rfrk::detail {

void Callbacks::raise(const Alarms& alarms) const {
  raise_projection(alarms, t_ + h_);
  if (alarms.has(Alarm::ranks_differ)) fail_ranks_differ(settings_.kind(), t_);
  if (alarms.has(Alarm::callback_failed)) {
    fail(RFRK_CALLBACK_FAIL, "an %s callback or its gradient failed in the step from t = %g",
         settings_.kind(), shown(t_));
  }
}

bool Callbacks::share(N_Vector like, Alarms& alarms, real* products, int size) {
  space_.reduce(like, products, size, alarms);
  if (alarms.any()) raise(alarms);
  return !alarms.has(Alarm::out_of_domain) && all_finite(products, size);
}

bool Callbacks::evaluate(N_Vector y, int first, int size, real* values, bool projected) {
  Alarms alarms;
  alarms.copies = {values, size};
  if (projected && settings_.projects()) {
    if (std::exchange(bindings_, space_.bindings()) != space_.bindings()) {
      projected_ = space_.backend().create(y);
    }
    space_.combine(projected_.get(), y);
    project(settings_, t_ + h_, y = projected_.get(), user_data_, alarms);
  }
  for (int i = 0; i < size; ++i) value(first + i, y, &values[i], alarms);
  const bool inside = share(y, alarms, nullptr, 0);
  if (!inside) std::fill_n(values, size, kNan);
  return inside;
}

int Callbacks::gradient(int i, N_Vector y, N_Vector out) {
  ++work_.gradients;
  const Functional& functional = settings_.functionals[i];
  return functional.gradient(y, out, functional.data.value_or(user_data_));
}

void Callbacks::dots(N_Vector gradient, const N_Vector* vectors, int size, real* products) {
  for (int first = 0; first < size; first += kMaxStages) {
    space_.backend().dots(gradient, vectors + first, std::min(kMaxStages, size - first),
                          products + first);
  }
}

void Callbacks::fail_outside() const {
  fail(RFRK_CALLBACK_FAIL, "the state at t = %g is outside the %s's domain, or its value is NaN",
       shown(t_), settings_.kind());
}

}  // namespace rfrk::detail
