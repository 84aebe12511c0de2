// rfrk for C++17: move-only owners of the C handles, which take lambdas and throw. Each member
// does what the call of the same name in rfrk.h does.
//
// A callback returns nothing, or an int as in C. An exception that it throws is held while the C
// frames return, and comes out of evolve() as it was thrown.
#ifndef RFRK_RFRK_HPP
#define RFRK_RFRK_HPP

#include <rfrk/rfrk.h>

#include <array>
#include <exception>
#include <functional>
#include <memory>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace rfrk {

/// A negative flag of the C interface, with its message.
class Error : public std::runtime_error {
 public:
  Error(int flag, const char* message) : std::runtime_error(message), flag_(flag) {}
  [[nodiscard]] int flag() const noexcept { return flag_; }

 private:
  int flag_;
};

/// Where evolve() stopped, and why: ARK_SUCCESS, ARK_TSTOP_RETURN or ARK_ROOT_RETURN.
struct Reached {
  sunrealtype t;
  int flag;
};

/// Not part of the interface.
namespace binding {

inline int check(int flag) {
  if (flag < 0) throw Error(flag, RFRKGetLastMessage());
  return flag;
}

/// Makes a callable copyable, and lets it return nothing for success.
template <class Callable>
auto flagged(Callable callable) {
  return [shared = std::make_shared<Callable>(std::move(callable))](auto... arguments) -> int {
    if constexpr (std::is_void_v<decltype((*shared)(arguments...))>) {
      (*shared)(arguments...);
      return 0;
    } else {
      return (*shared)(arguments...);
    }
  };
}

struct Functional {
  template <class Value, class Gradient>
  Functional(Value value_of, Gradient gradient_of)
      : value(flagged([of = std::move(value_of)](N_Vector y, sunrealtype* result) mutable {
          *result = of(y);
        })),
        gradient(flagged(std::move(gradient_of))) {}

  std::function<int(N_Vector, sunrealtype*)> value;
  std::function<int(N_Vector, N_Vector)> gradient;
};

/// The lambdas of one handle, at an address that survives a move of their owner.
struct Callbacks {
  std::function<int(sunrealtype, N_Vector, N_Vector)> rhs;
  std::function<int(sunrealtype, N_Vector)> postprocess;
  std::function<int(N_Vector, N_Vector, sunrealtype*)> dot;
  std::vector<Functional> functionals;
  std::exception_ptr thrown;

  void rethrow() {
    if (thrown) std::rethrow_exception(std::exchange(thrown, nullptr));
  }

  template <class Call>
  static int shielded(void* data, Call call) noexcept {
    auto& self = *static_cast<Callbacks*>(data);
    try {
      return call(self);
    } catch (...) {
      if (!self.thrown) self.thrown = std::current_exception();
      return -1;
    }
  }
  static int call_rhs(sunrealtype t, N_Vector y, N_Vector slope, void* data) {
    return shielded(data, [&](Callbacks& self) { return self.rhs(t, y, slope); });
  }
  static int call_postprocess(sunrealtype t, N_Vector y, void* data) {
    return shielded(data, [&](Callbacks& self) { return self.postprocess(t, y); });
  }
  static int call_dot(N_Vector x, N_Vector y, sunrealtype* result, void* data) {
    return shielded(data, [&](Callbacks& self) { return self.dot(x, y, result); });
  }
  template <std::size_t Index>
  static int call_value(N_Vector y, sunrealtype* value, void* data) {
    return shielded(data, [&](Callbacks& self) { return self.functionals[Index].value(y, value); });
  }
  template <std::size_t Index>
  static int call_gradient(N_Vector y, N_Vector gradient, void* data) {
    return shielded(data,
                    [&](Callbacks& self) { return self.functionals[Index].gradient(y, gradient); });
  }
};

/// All functionals share one data pointer, so each needs its own pair of C functions.
template <std::size_t... Index>
int add_invariant(RFRK rf, std::size_t index, std::index_sequence<Index...> /*all*/) {
  constexpr std::array<RFRKFunctionalFn, sizeof...(Index)> kValues{Callbacks::call_value<Index>...};
  constexpr std::array<RFRKGradientFn, sizeof...(Index)> kGradients{
      Callbacks::call_gradient<Index>...};
  return RFRKAddInvariant(rf, kValues.at(index), kGradients.at(index));
}

struct FreeStepper {
  void operator()(void* mem) const { RFRKStepFree(&mem); }
};
struct FreeHook {
  void operator()(RFRK rf) const { RFRKFree(&rf); }
};
struct FreeInnerStepper {
  void operator()(MRIStepInnerStepper stepper) const { MRIStepInnerStepper_Free(&stepper); }
};
struct FreeSunStepper {
  template <class Handle>  // so that this compiles where SUNDIALS has no SUNStepper
  void operator()(Handle* stepper) const {
    SUNStepper_Destroy(&stepper);
  }
};

}  // namespace binding

using InnerStepper =
    std::unique_ptr<std::remove_pointer_t<MRIStepInnerStepper>, binding::FreeInnerStepper>;
using SunStepper = std::unique_ptr<SUNStepper_, binding::FreeSunStepper>;

/// The settings and statistics that a Stepper and a Hook have in common.
class Correction {
 public:
  Correction(const Correction&) = delete;
  Correction& operator=(const Correction&) = delete;

  /// The C handle, null after a move. Set callbacks through this class, not through the handle:
  /// the class has taken over their data pointer with RFRKSetCallbackData.
  [[nodiscard]] RFRK correction() const noexcept { return rf_; }

  void set_method(RFRKMethod method) { binding::check(RFRKSetMethod(rf_, method)); }
  void set_multipliers(const std::vector<sunrealtype>& k) {
    binding::check(
        RFRKSetMultipliers(rf_, static_cast<int>(k.size()), k.empty() ? nullptr : k.data()));
  }
  void set_weights(N_Vector weights) { binding::check(RFRKSetWeights(rf_, weights)); }
  void set_conservative(bool on = true) { binding::check(RFRKSetConservative(rf_, on ? 1 : 0)); }
  void set_max_skipped_steps(int in_a_row) {
    binding::check(RFRKSetMaxSkippedSteps(rf_, in_a_row));
  }
  void set_vector_path(RFRKVectorPath path) { binding::check(RFRKSetVectorPath(rf_, path)); }
  void set_err_file(FILE* file) { binding::check(RFRKSetErrFile(rf_, file)); }

  /// dot(x, y) returns the inner product.
  template <class Dot>
  void set_dot_product(Dot dot) {
    binding::check(RFRKSetDotProdFn(rf_, binding::Callbacks::call_dot, callbacks_.get()));
    callbacks_->dot = binding::flagged(
        [of = std::move(dot)](N_Vector x, N_Vector y, sunrealtype* result) mutable {
          *result = of(x, y);
        });
  }

  /// value(y) returns the functional, or NaN outside its domain. gradient(y, g) fills g.
  template <class Value, class Gradient>
  void set_entropy(Value value, Gradient gradient) {
    binding::check(RFRKSetEntropyFn(rf_, binding::Callbacks::call_value<0>,
                                    binding::Callbacks::call_gradient<0>));
    callbacks_->functionals.assign(1, {std::move(value), std::move(gradient)});
  }
  template <class Value, class Gradient>
  void add_invariant(Value value, Gradient gradient) {
    binding::check(binding::add_invariant(rf_, callbacks_ ? callbacks_->functionals.size() : 0,
                                          std::make_index_sequence<RFRK_MAX_STAGES>()));
    callbacks_->functionals.emplace_back(std::move(value), std::move(gradient));
  }

  /// postprocess(t, y) runs after the correction of each step.
  template <class Postprocess>
  void set_postprocess(Postprocess postprocess) {
    binding::check(RFRKSetPostprocessStepFn(rf_, binding::Callbacks::call_postprocess));
    callbacks_->postprocess = binding::flagged(std::move(postprocess));
  }

  [[nodiscard]] std::vector<sunrealtype> multipliers() const {
    std::array<sunrealtype, RFRK_MAX_STAGES> k{};
    int stages = 0;
    binding::check(RFRKGetMultipliers(rf_, &stages, k.data()));
    return {k.begin(), k.begin() + stages};
  }
  [[nodiscard]] sunrealtype last_epsilon() const { return get(RFRKGetLastEpsilon, rf_); }
  [[nodiscard]] long skipped_steps() const { return get(RFRKGetNumSkippedSteps, rf_); }
  [[nodiscard]] RFRKVectorPath vector_path() const { return get(RFRKGetVectorPath, rf_); }

  /// Throws what a callback threw during a C call, such as an outer integrator's Evolve.
  void rethrow() {
    if (callbacks_) callbacks_->rethrow();
  }

 protected:
  Correction() = default;
  ~Correction() = default;
  Correction(Correction&& other) noexcept
      : rf_(std::exchange(other.rf_, nullptr)), callbacks_(std::move(other.callbacks_)) {}
  Correction& operator=(Correction&& other) noexcept {
    rf_ = std::exchange(other.rf_, nullptr);
    callbacks_ = std::move(other.callbacks_);
    return *this;
  }

  template <class Handle, class Value>
  static Value get(int (*getter)(Handle, Value*), Handle handle) {
    Value value{};
    binding::check(getter(handle, &value));
    return value;
  }

  /// Makes `rhs` the right-hand side through `install`, which takes a C function and returns the
  /// handle. A plain ARKRhsFn is passed on as it is, and gets the integrator's user_data.
  template <class Rhs, class Install>
  void bind(Rhs rhs, Install install) {
    if constexpr (std::is_convertible_v<Rhs, ARKRhsFn>) {
      rf_ = install(static_cast<ARKRhsFn>(rhs));
      RFRKSetCallbackData(rf_, nullptr, callbacks_.get());
    } else {
      rf_ = install(binding::Callbacks::call_rhs);
      callbacks_->rhs = binding::flagged(std::move(rhs));
      RFRKSetCallbackData(rf_, callbacks_.get(), callbacks_.get());
    }
  }

  static std::shared_ptr<binding::Callbacks> callbacks_of(const Correction& other) {
    return other.callbacks_;
  }

 private:
  RFRK rf_ = nullptr;
  std::shared_ptr<binding::Callbacks> callbacks_ = std::make_shared<binding::Callbacks>();
};

/// RFRKStep.
class Stepper : public Correction {
 public:
  /// rhs(t, y, ydot) fills ydot.
  template <class Rhs>
  Stepper(Rhs rhs, sunrealtype t0, N_Vector y0, SUNContext context) {
    bind(std::move(rhs), [&](ARKRhsFn f) {
      mem_.reset(RFRKStepCreate(f, t0, y0, context));
      binding::check(mem_ ? ARK_SUCCESS : ARK_ILL_INPUT);
      return get(RFRKStepGetCorrection, memory());
    });
  }

  /// The C handle, null after a move.
  [[nodiscard]] void* memory() const noexcept { return mem_.get(); }

  /// After an exception, yout holds the last good state and time() its time.
  Reached evolve(sunrealtype tout, N_Vector yout, int task = ARK_NORMAL) {
    Reached reached{};
    reached.flag = RFRKStepEvolve(memory(), tout, yout, &reached.t, task);
    rethrow();
    binding::check(reached.flag);
    return reached;
  }

  template <class Rhs>
  void reinit(Rhs rhs, sunrealtype t0, N_Vector y0) {
    bind(std::move(rhs), [&](ARKRhsFn f) {
      binding::check(RFRKStepReInit(memory(), f, t0, y0));
      return correction();
    });
  }
  void reset(sunrealtype t, N_Vector y) { binding::check(RFRKStepReset(mem_.get(), t, y)); }
  void resize(sunrealtype t, N_Vector y) {
    binding::check(RFRKStepResize(mem_.get(), y, 1, t, nullptr, nullptr));
  }

  void set_fixed_step(sunrealtype h) { binding::check(RFRKStepSetFixedStep(mem_.get(), h)); }
  void set_user_data(void* data) { binding::check(RFRKStepSetUserData(mem_.get(), data)); }
  void set_stop_time(sunrealtype t) { binding::check(RFRKStepSetStopTime(mem_.get(), t)); }
  void set_max_steps(long steps) { binding::check(RFRKStepSetMaxNumSteps(mem_.get(), steps)); }
  void set_order(int order) { binding::check(RFRKStepSetOrder(mem_.get(), order)); }
  void set_table(ARKodeButcherTable table) { binding::check(RFRKStepSetTable(mem_.get(), table)); }
  void set_table(ARKODE_ERKTableID id) { binding::check(RFRKStepSetTableNum(mem_.get(), id)); }
  void set_table(const std::string& name) {
    binding::check(RFRKStepSetTableName(mem_.get(), name.c_str()));
  }

  [[nodiscard]] long steps() const { return get(RFRKStepGetNumSteps, memory()); }
  [[nodiscard]] long rhs_evaluations() const { return get(RFRKStepGetNumRhsEvals, memory()); }
  [[nodiscard]] sunrealtype time() const { return get(RFRKStepGetCurrentTime, memory()); }
  [[nodiscard]] sunrealtype last_step() const { return get(RFRKStepGetLastStep, memory()); }
  void print_stats(FILE* out = stdout, SUNOutputFormat format = SUN_OUTPUTFORMAT_TABLE) const {
    binding::check(RFRKStepPrintAllStats(memory(), out, format));
  }

  /// For MRIStepCreate. The stepper must outlive its use.
  [[nodiscard]] InnerStepper inner_stepper() const {
    return InnerStepper(get(RFRKStepCreateMRIStepInnerStepper, memory()));
  }

  /// For SplittingStepCreate and ForcingStepCreate, from SUNDIALS 7.2 on.
  template <class Owner = SunStepper>
  [[nodiscard]] Owner sun_stepper() const {
    return Owner(get(RFRKStepCreateSUNStepper, memory()));
  }

 private:
  std::unique_ptr<void, binding::FreeStepper> mem_;
};

/// The hook on an ARKODE integrator, which stays the application's to set up and to free.
class Hook : public Correction {
 public:
  /// `rhs` is the integrator's ARKRhsFn, or a lambda rhs(t, y, ydot) that takes its place.
  template <class Rhs>
  [[nodiscard]] static Hook on_erk_step(void* arkode_mem, Rhs rhs, sunrealtype t0, N_Vector y0) {
    return Hook(std::move(rhs),
                [&](ARKRhsFn f, RFRK* rf) { return RFRKAttachERKStep(arkode_mem, f, t0, y0, rf); });
  }
  template <class Rhs>
  [[nodiscard]] static Hook on_ark_step(void* arkode_mem, Rhs rhs, sunrealtype t0, N_Vector y0) {
    return Hook(std::move(rhs),
                [&](ARKRhsFn f, RFRK* rf) { return RFRKAttachARKStep(arkode_mem, f, t0, y0, rf); });
  }

  /// `slow` is the function that MRIStep was created with.
  [[nodiscard]] static Hook on_mri_step(void* arkode_mem, ARKRhsFn slow, Stepper& inner,
                                        sunrealtype t0, N_Vector y0) {
    Hook hook(slow, [&](ARKRhsFn f, RFRK* rf) {
      return RFRKAttachMRIStep(arkode_mem, f, inner.memory(), t0, y0, rf);
    });
    hook.inner_ = callbacks_of(inner);
    return hook;
  }

  /// Runs the integrator. After an exception, yout holds the last good state and time() its time.
  Reached evolve(sunrealtype tout, N_Vector yout, int task = ARK_NORMAL) {
    const int flag = RFRKEvolve(correction(), tout, yout, &time_, task);
    if (inner_) inner_->rethrow();
    rethrow();
    return {time_, binding::check(flag)};
  }

  /// The time that the last evolve() reached.
  [[nodiscard]] sunrealtype time() const noexcept { return time_; }

  template <class Rhs>
  void reinit(Rhs rhs, sunrealtype t0, N_Vector y0) {
    if (inner_ && !std::is_convertible_v<Rhs, ARKRhsFn>) {
      throw Error(ARK_ILL_INPUT, "Hook::reinit: MRIStep needs a plain ARKRhsFn for its slow part");
    }
    bind(std::move(rhs), [&](ARKRhsFn f) {
      binding::check(RFRKReInit(correction(), f, t0, y0));
      return correction();
    });
  }

  void print_stats(FILE* out = stdout, SUNOutputFormat format = SUN_OUTPUTFORMAT_TABLE) const {
    binding::check(RFRKPrintAllStats(correction(), out, format));
  }

 private:
  template <class Rhs, class Attach>
  Hook(Rhs rhs, Attach attach) {
    bind(std::move(rhs), [&](ARKRhsFn f) {
      RFRK rf = nullptr;
      binding::check(attach(f, &rf));
      hook_.reset(rf);
      return rf;
    });
  }

  std::unique_ptr<RFRK_, binding::FreeHook> hook_;
  std::shared_ptr<binding::Callbacks> inner_;
  sunrealtype time_ = 0;
};

}  // namespace rfrk

#endif
