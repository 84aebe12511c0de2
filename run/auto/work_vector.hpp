// A vector of the program's own type.
#pragma once

#include <memory>
#include <new>

#include "auto/libraries.hpp"

namespace rfrk::run {

class WorkVector {
 public:
  /// Clones `model` on first use, which may be collective.
  N_Vector like(N_Vector model) {
    if (!vector_) vector_.reset(SUNDIALS_FN(N_VClone)(model));
    if (!vector_) throw std::bad_alloc();
    return get();
  }
  [[nodiscard]] N_Vector get() const { return vector_.get(); }
  void release() { vector_.reset(); }

 private:
  struct Destroy {
    void operator()(N_Vector v) const { SUNDIALS_FN(N_VDestroy)(v); }
  };
  std::unique_ptr<_generic_N_Vector, Destroy> vector_;
};

}  // namespace rfrk::run
