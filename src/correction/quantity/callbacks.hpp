// The calls of the application's entropy or invariants, whose failures the ranks share.
#pragma once

#include "correction/settings.hpp"
#include "vector/space.hpp"

namespace rfrk::detail {

struct FunctionalWork {
  long values = 0;
  long gradients = 0;
  long iterations = 0;
};

class Callbacks {
 public:
  Callbacks(Space& space, const Settings& settings, FunctionalWork& work)
      : space_(space), settings_(settings), work_(work) {}

  /// The calls that follow belong to the step h from t.
  void enter(real t, real h, void* user_data) {
    t_ = t;
    h_ = h;
    user_data_ = user_data;
  }

  [[nodiscard]] int count() const { return settings_.quantities(); }
  void count_iteration() { ++work_.iterations; }

  /// Returns whether y is inside the domain on all ranks. If not, the values are NaN. With a
  /// projection they are those of the projected state.
  bool evaluate(N_Vector y, real* values) { return evaluate(y, 0, count(), values); }

  /// The same for one functional and no projection.
  bool evaluate_one(N_Vector y, real* value) {
    Alarms alarms;
    this->value(0, y, value, alarms);
    alarms.copies = {value, 1};
    return share(y, alarms, nullptr, 0);
  }

  /// The same for `size` functionals, from the first one on.
  bool evaluate(N_Vector y, int first, int size, real* values, bool projected = true);

  /// This rank's value of functional i, for the caller's reduction to share as a copy.
  void value(int i, N_Vector y, real* value, Alarms& alarms) {
    ++work_.values;
    const Functional& functional = settings_.functionals[i];
    const int code = functional.value(y, value, functional.data.value_or(user_data_));
    note(code == 0 && !std::isfinite(*value) ? 1 : code, alarms);
  }

  /// The same of the first functional, and its gradient, which a rank with peers takes even
  /// outside the domain: they may be waiting in it.
  void value_and_gradient(N_Vector y, real* value, N_Vector out, Alarms& alarms) {
    this->value(0, y, value, alarms);
    if (!alarms.any() || space_.has_peers()) note(gradient(0, y, out), alarms);
  }

  /// Returns this rank's code, for note().
  int gradient(int i, N_Vector y, N_Vector out);
  static void note(int code, Alarms& alarms) {
    if (code != 0) alarms.set(code < 0 ? Alarm::callback_failed : Alarm::out_of_domain);
  }

  /// This rank's share of a gradient's products with any number of vectors.
  void dots(N_Vector gradient, const N_Vector* vectors, int size, real* products);

  /// Completes `products` over the ranks. Fails if a callback did; returns whether all ranks were
  /// inside the domain.
  bool share(N_Vector like, Alarms& alarms, real* products, int size);

  /// Fails if shared alarms say that a callback did.
  void raise(const Alarms& alarms) const;

  /// The same after value_and_gradient(), whose gradient may well fail outside the domain.
  void raise_if_inside(const Alarms& alarms) const {
    if (!alarms.has(Alarm::out_of_domain)) raise(alarms);
  }

  [[noreturn]] void fail_outside() const;

 private:
  Space& space_;
  const Settings& settings_;
  FunctionalWork& work_;
  OwnedVector projected_;
  long bindings_ = 0;  ///< the space's count, when that was made
  real t_ = 0;
  real h_ = 0;
  void* user_data_ = nullptr;
};

}  // namespace rfrk::detail
