#include "hook/inner_integrators.hpp"

#include <algorithm>

namespace rfrk::detail {

Stepper& InnerIntegrators::Link::stepper() const {
  if (stepper_ == nullptr) {
    fail(ARK_MEM_NULL, "the RFRKStep that the hook was given has been freed");
  }
  return *stepper_;
}

void InnerIntegrators::Link::hand_over(real t, N_Vector y, bool anew) {
  if (anew) {
    stepper().reset(t, y);
  } else {
    stepper().take_state(t, y);
  }
  states_taken_ = stepper_->states_taken();
}

void InnerIntegrators::add(const Host& inner) {
  const auto is_it = [&](const Host& known) { return known.memory() == inner.memory(); };
  if (std::none_of(hosts_.begin(), hosts_.end(), is_it)) hosts_.push_back(inner);
}

void InnerIntegrators::add(Stepper& inner) {
  const auto is_it = [&](const Link& known) { return inner.outer_hook() == &known; };
  if (std::any_of(links_.begin(), links_.end(), is_it)) return;
  if (inner.outer_hook() != nullptr) {
    fail(ARK_ILL_INPUT, "the RFRKStep serves another hook already; free that one first");
  }
  links_.emplace_back(listener_, inner);
}

void InnerIntegrators::check_at(real t, real h, const char* outer) const {
  const auto check = [&](real time) {
    if (same_time(t, time, h)) return;
    fail(ARK_ILL_INPUT,
         "an integrator that the hook was given is not this %s's inner stepper: it is at t = %g, "
         "and the step ended at %g; give the one that the inner stepper was created from",
         outer, shown(time), shown(t));
  };
  for (const Host& inner : hosts_) check(inner.time());
  for (const Link& link : links_) check(link.stepper().time());
}

void InnerIntegrators::hand_over(real t, N_Vector y, bool anew) {
  for (const Host& inner : hosts_) inner.reset(t, y);
  for (Link& link : links_) link.hand_over(t, y, anew);
}

}  // namespace rfrk::detail
