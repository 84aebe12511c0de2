// Ownership of N_Vectors.
#pragma once

#include <cstdlib>
#include <memory>

#include "support/real.hpp"

namespace rfrk::detail {

class OwnedVector {
 public:
  OwnedVector() = default;

  /// A clone of `like` with unspecified entries.
  static OwnedVector clone(N_Vector like);

  /// A clone of `like` with all entries `value`.
  static OwnedVector filled(N_Vector like, real value);

  /// As clone(), but the entries of stock host arrays lie where the kernels run best. Vectors that
  /// are used together should differ in `slot`.
  static OwnedVector placed_clone(N_Vector like, int slot);

  [[nodiscard]] N_Vector get() const { return vector_.get(); }

 private:
  struct Destroy {
    void operator()(N_Vector vector) const { N_VDestroy(vector); }
  };
  struct Free {
    void operator()(void* memory) const { std::free(memory); }
  };

  void adopt(N_Vector vector, N_Vector like);

  std::unique_ptr<void, Free> memory_;
  std::unique_ptr<_generic_N_Vector, Destroy> vector_;
};

}  // namespace rfrk::detail
