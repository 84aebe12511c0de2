// Finds the state that a step started from, for which ARKODE has no getter before 7.7.
#pragma once

#include <csetjmp>
#include <type_traits>

#include "arkode/host.hpp"
#include "support/compat.hpp"

namespace rfrk::detail {

/// Until a step is complete, the newer end of ARKODE's interpolant is that step's start. This is a
/// vector for it to interpolate into, which computes nothing but notes what it is told to copy. So
/// the interpolant's other vectors are not read; in a first step they have never been written.
class StartProbe : private std::remove_pointer_t<N_Vector> {
 public:
  /// Above this degree of Hermite's interpolant, find() calls the right-hand side.
  static constexpr int kHighestFreeDegree = compat::kIsProfiled ? 3 : 5;

  /// The vector in which ARKODE keeps the start of the step to t, or null if there is none. To a
  /// right-hand side, the probe reads like `stand_in`. Derivative 1 is the slope there, which
  /// Hermite's interpolant has from degree 2 on.
  N_Vector find(const Host& host, real t, N_Vector stand_in, int derivative = 0);

 private:
  static StartProbe& of(N_Vector v) { return *static_cast<StartProbe*>(v); }
  static int note(int count, real* factors, N_Vector* terms, N_Vector out);
  void imitate(N_Vector_Ops model);

  N_Vector stand_in_ = nullptr;
  N_Vector copied_ = nullptr;  ///< by the last sum, if that was a plain copy
  int derivative_ = 0;
  std::jmp_buf way_out_{};
  const void* imitated_ = nullptr;
  std::remove_pointer_t<N_Vector_Ops> ops_{};
};

}  // namespace rfrk::detail
