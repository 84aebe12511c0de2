// Owners of SUNDIALS objects.
#pragma once

#include <rfrk/rfrk.h>

#include <memory>
#include <stdexcept>
#include <string>

#include "support/compat.hpp"

namespace problems {

using real = sunrealtype;
using Index = sunindextype;

inline constexpr real kPi = static_cast<real>(3.141592653589793238462643383279502884L);

inline int check(int flag, const char* call = "a call") {
  if (flag >= 0) return flag;
  throw std::runtime_error(std::string(call) + " failed with flag " + std::to_string(flag));
}

class Context {
 public:
  Context() { check(rfrk::compat::create_context(&context_), "SUNContext_Create"); }
  ~Context() { SUNContext_Free(&context_); }
  Context(const Context&) = delete;
  Context& operator=(const Context&) = delete;
  operator SUNContext() const { return context_; }

 private:
  SUNContext context_ = nullptr;
};

/// Converts to the handle that it owns.
template <class Handle, void (*Free)(Handle)>
class Owned {
 public:
  Owned() = default;
  explicit Owned(Handle handle) : handle_(handle) {
    if (handle == nullptr) throw std::runtime_error("a SUNDIALS object could not be created");
  }
  operator Handle() const { return handle_.get(); }
  Handle operator->() const { return handle_.get(); }

 private:
  struct Deleter {
    void operator()(Handle handle) const { Free(handle); }
  };
  std::unique_ptr<std::remove_pointer_t<Handle>, Deleter> handle_;
};

/// Adapts the Free calls that take the handle's address.
template <class Handle, auto Free>
void free_by_address(Handle handle) {
  Free(&handle);
}

using Vector = Owned<N_Vector, N_VDestroy>;
inline void free_solver(SUNLinearSolver solver) { SUNLinSolFree(solver); }
using LinearSolver = Owned<SUNLinearSolver, free_solver>;
using Table = Owned<ARKodeButcherTable, ARKodeButcherTable_Free>;
using Hook = Owned<RFRK, free_by_address<RFRK, RFRKFree>>;
using RfrkStep = Owned<void*, free_by_address<void*, RFRKStepFree>>;
using ErkStep = Owned<void*, free_by_address<void*, RFRK_ARKODE(ERKStep, Free)>>;
using ArkStep = Owned<void*, free_by_address<void*, RFRK_ARKODE(ARKStep, Free)>>;
using MriStep = Owned<void*, free_by_address<void*, RFRK_ARKODE(MRIStep, Free)>>;
using InnerStepper =
    Owned<MRIStepInnerStepper, free_by_address<MRIStepInnerStepper, MRIStepInnerStepper_Free>>;

inline real* data(N_Vector v) { return N_VGetArrayPointer(v); }

}  // namespace problems
