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

  /// The same for `size` functionals, from the first one on.
  bool evaluate(N_Vector y, int first, int size, real* values, bool projected = true);

  /// Returns this rank's code, for note().
  int gradient(int i, N_Vector y, N_Vector out);
  static void note(int code, Alarms& alarms);

  /// This rank's share of a gradient's products with any number of vectors.
  void dots(N_Vector gradient, const N_Vector* vectors, int size, real* products);

  /// Completes `products` over the ranks. Fails if a callback did; returns whether all ranks were
  /// inside the domain.
  bool share(N_Vector like, Alarms& alarms, real* products, int size);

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
