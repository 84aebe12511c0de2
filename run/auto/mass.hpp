// The mass matrix M of M y' = f(t, y), as the program gave it to ARKODE.
#pragma once

#include "auto/work_vector.hpp"

namespace rfrk::run {

class Mass {
 public:
  /// `matrix` is null for a matrix-free solver.
  void set_solver(SUNMatrix matrix, bool varies);
  void set_product(ARKLsMassTimesVecFn times, void* data);

  [[nodiscard]] bool present() const { return present_; }

  /// Whether M can be applied outside ARKODE: one that varies is only set up for ARKODE's times.
  [[nodiscard]] bool usable() const {
    return !varies_ && (times_ != nullptr || matrix_ != nullptr);
  }

  /// Stores x' M y. Returns 0 on success.
  int product(real t, N_Vector x, N_Vector y, real* result);

  /// Replaces b by the solution of M x = b, to round-off. Returns 0 on success. The program's own
  /// solver would not do: it is seldom that exact, and its use would show in the program's counts.
  int solve(real t, N_Vector b);

  /// For a state of another size.
  void release_vectors();

 private:
  int apply(real t, N_Vector x, N_Vector result) const;

  bool present_ = false;
  bool varies_ = false;
  SUNMatrix matrix_ = nullptr;
  ARKLsMassTimesVecFn times_ = nullptr;
  void* times_data_ = nullptr;
  WorkVector image_, residual_, direction_;
};

}  // namespace rfrk::run
