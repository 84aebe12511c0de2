#include "sweep/callbacks.hpp"

#include <nvector/nvector_serial.h>
#ifdef RFRK_WITH_MPI
#include <nvector/nvector_parallel.h>
#endif

#include <algorithm>
#include <cmath>

namespace sweep {

using problems::check;
using problems::data;
using problems::Partition;

Callbacks::Callbacks(const Model& model, const Plan& plan)
    : model_(model),
      plan_(plan),
      partition_(plan.distributed ? Partition::distributed(model.size(), {3, 0, 1, 5})
                                  : Partition(model.size())),
      state_(model.start),
      result_(model.start) {}

problems::Vector Callbacks::vector(const State& whole, SUNContext context) const {
  N_Vector y = nullptr;
#ifdef RFRK_WITH_MPI
  if (plan_.distributed) {
    y = N_VNew_Parallel(MPI_COMM_WORLD, partition_.count(), model_.size(), context);
  }
#endif
  problems::Vector owned(y != nullptr ? y : N_VNew_Serial(model_.size(), context));
  scatter(whole, owned);
  return owned;
}

const State& Callbacks::gather(N_Vector y) {
  std::fill(state_.begin(), state_.end(), 0.0);
  std::copy_n(data(y), partition_.count(), state_.begin() + partition_.first());
#ifdef RFRK_WITH_MPI
  if (plan_.distributed) {
    MPI_Allreduce(MPI_IN_PLACE, state_.data(), model_.size(), MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  }
#endif
  return state_;
}

void Callbacks::scatter(const State& whole, N_Vector y) const {
  std::copy_n(whole.begin() + partition_.first(), partition_.count(), data(y));
}

int Callbacks::evaluate(bool slow_part, bool stiff_part, double t, N_Vector y, N_Vector f) {
  const double* u = gather(y).data();
  std::fill(result_.begin(), result_.end(), 0.0);
  if (slow_part) {
    ++evaluations;
    model_.slope(t, u, result_.data());
  }
  if (stiff_part && model_.stiff) model_.stiff(t, u, result_.data());
  scatter(result_, f);
  return 0;
}

int Callbacks::whole(double t, N_Vector y, N_Vector f, void* self) {
  return static_cast<Callbacks*>(self)->evaluate(true, true, t, y, f);
}

int Callbacks::slow(double t, N_Vector y, N_Vector f, void* self) {
  return static_cast<Callbacks*>(self)->evaluate(true, false, t, y, f);
}

int Callbacks::stiff(double t, N_Vector y, N_Vector f, void* self) {
  return static_cast<Callbacks*>(self)->evaluate(false, true, t, y, f);
}

template <int Which>
int Callbacks::value(N_Vector y, double* result, void* self) {
  auto& callbacks = *static_cast<Callbacks*>(self);
  if constexpr (Which == 0) ++callbacks.values;
  *result = callbacks.model_.value(callbacks.gather(y), Which);
  return std::isfinite(*result) ? 0 : 1;
}

template <int Which>
int Callbacks::gradient(N_Vector y, N_Vector g, void* self) {
  auto& callbacks = *static_cast<Callbacks*>(self);
  callbacks.scatter(callbacks.model_.gradient(callbacks.gather(y), Which), g);
  return 0;
}

int Callbacks::project(double /*t*/, N_Vector y, void* self) {
  auto& callbacks = *static_cast<Callbacks*>(self);
  callbacks.result_ = callbacks.gather(y);
  callbacks.model_.project(callbacks.result_.data());
  callbacks.scatter(callbacks.result_, y);
  return 0;
}

int Callbacks::rate(double t, N_Vector y, double* result, void* self) {
  auto& callbacks = *static_cast<Callbacks*>(self);
  *result = callbacks.plan_.rate(t, callbacks.gather(y));
  return 0;
}

void Callbacks::configure(RFRK rf, SUNContext context) {
  if (plan_.front == Front::loop) check(RFRKSetCallbackData(rf, this, this));
  if (!model_.weights.empty()) check(RFRKSetWeights(rf, vector(model_.weights, context)));
  const auto given = [this](RFRKGradientFn g) { return plan_.gives_gradients ? g : nullptr; };
  if (plan_.hold == Hold::invariants) {
    check(RFRKAddInvariant(rf, value<0>, given(gradient<0>)));
    if (model_.quantities.size() > 1) check(RFRKAddInvariant(rf, value<1>, given(gradient<1>)));
  } else if (plan_.hold == Hold::entropies || plan_.hold == Hold::mixed) {
    check(RFRKAddEntropy(rf, value<0>, given(gradient<0>), this));
    const auto add = plan_.hold == Hold::mixed ? RFRKAddInvariantWithData : RFRKAddEntropy;
    if (model_.quantities.size() > 1) check(add(rf, value<1>, given(gradient<1>), this));
  } else if (!model_.quantities.empty() || !plan_.gives_gradients) {
    check(RFRKSetEntropyFn(rf, value<0>, given(gradient<0>)));
  }
  if (model_.project) check(RFRKSetProjectionFn(rf, project));
  if (plan_.hold == Hold::pinned) check(RFRKSetConservative(rf, 1));
  if (plan_.names_linear) check(RFRKAddLinearInvariant(rf, vector(model_.linear, context)));
  if (plan_.from_stages()) return;
  if (plan_.rate) check(RFRKSetRateFn(rf, rate));
  constexpr bool kAsksArkode = RFRK_HAVE_SUNSTEPPER != 0;
  if (kAsksArkode && plan_.front != Front::loop) return;
  if (plan_.gives_rhs) check(RFRKSetRhsFn(rf, whole));
}

}  // namespace sweep
