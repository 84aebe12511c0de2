// What is conserved, and how. Include <rfrk/rfrk.hpp>.
#ifndef RFRK_CPP_CORRECTION_HPP
#define RFRK_CPP_CORRECTION_HPP

#include <array>
#include <cstddef>
#include <list>
#include <memory>
#include <optional>
#include <rfrk/cpp/callbacks.hpp>
#include <type_traits>
#include <utility>
#include <vector>

namespace rfrk {

namespace binding {

struct FreeCorrection {
  void operator()(RFRK rf) const { RFRKFree(&rf); }
};

}  // namespace binding

/// Where evolve() stopped, and why: ARK_SUCCESS, ARK_TSTOP_RETURN or ARK_ROOT_RETURN.
struct Reached {
  sunrealtype t;
  int flag;
};

/// The steps in which the safeguard overruled the paper's formula.
struct GuardedSteps {
  long redirected;
  long left_alone;
};

/// RFRKGetBudget's figures. Unless `measured`, the physics and the defect are NaN.
struct Budget {
  sunrealtype physics;
  sunrealtype defect;
  sunrealtype removed;
  bool measured;
};

/// The settings and statistics that a Stepper, a Hook and a Corrector have in common.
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
  void set_safeguard(bool on = true) { binding::check(RFRKSetSafeguard(rf_, on ? 1 : 0)); }
  void set_constrained(bool on = true) { binding::check(RFRKSetConstrained(rf_, on ? 1 : 0)); }
  void set_directions(RFRKDirections along) { binding::check(RFRKSetDirections(rf_, along)); }
  void set_vector_path(RFRKVectorPath path) { binding::check(RFRKSetVectorPath(rf_, path)); }
  void set_err_file(FILE* file) { binding::check(RFRKSetErrFile(rf_, file)); }
  void set_trace_file(FILE* file) { binding::check(RFRKSetTraceFile(rf_, file)); }
  void add_linear_invariant(N_Vector w) { binding::check(RFRKAddLinearInvariant(rf_, w)); }

  /// Takes main()'s arguments.
  void set_options(int argc, char** argv, const char* id = nullptr) {
    finish(RFRKSetOptions(rf_, id, nullptr, argc, argv));
  }

  /// dot(x, y) returns the inner product.
  template <class Dot>
  void set_dot_product(Dot dot) {
    binding::check(RFRKSetDotProdFn(rf_, binding::Callbacks::call_dot, callbacks_.get()));
    callbacks_->dot = binding::storing<N_Vector, N_Vector>(std::move(dot));
  }

  /// local(x, y) returns this rank's share of the inner product. sum(numbers, count) adds over all
  /// ranks in place; without it, the vector's own reduction or communicator serves.
  template <class Local>
  void set_local_dot_product(Local local) {
    binding::check(
        RFRKSetLocalDotProdFn(rf_, binding::Callbacks::call_dot, nullptr, callbacks_.get()));
    callbacks_->dot = binding::storing<N_Vector, N_Vector>(std::move(local));
  }
  template <class Local, class Sum>
  void set_local_dot_product(Local local, Sum sum) {
    binding::check(RFRKSetLocalDotProdFn(rf_, binding::Callbacks::call_dot,
                                         binding::Callbacks::call_sum, callbacks_.get()));
    callbacks_->dot = binding::storing<N_Vector, N_Vector>(std::move(local));
    callbacks_->sum = binding::flagged(std::move(sum));
  }

  /// value(y) returns the functional, or NaN outside its domain. gradient(y, g) fills g, and may be
  /// left out.
  template <class Value, class Gradient = std::nullptr_t>
  void set_entropy(Value value, Gradient gradient = nullptr) {
    binding::check(RFRKSetEntropyFn(
        rf_, binding::Callbacks::call_entropy,
        std::is_null_pointer_v<Gradient> ? nullptr : binding::Callbacks::call_entropy_gradient));
    callbacks_->entropy = {std::move(value), std::move(gradient)};
  }
  template <class Value, class Gradient = std::nullptr_t>
  void add_invariant(Value value, Gradient gradient = nullptr) {
    add(RFRKAddInvariantWithData, {std::move(value), std::move(gradient)});
  }
  template <class Value, class Gradient = std::nullptr_t>
  void add_entropy(Value value, Gradient gradient = nullptr) {
    add(RFRKAddEntropy, {std::move(value), std::move(gradient)});
  }

  /// project(t, y) puts y back on the application's constraints. nullptr removes it.
  template <class Project>
  void set_projection(Project project) {
    binding::check(RFRKSetProjectionFn(rf_, binding::Callbacks::call_project));
    callbacks_->project = binding::flagged(std::move(project));
  }
  void set_projection(std::nullptr_t) { binding::check(RFRKSetProjectionFn(rf_, nullptr)); }

  /// rate(t, y) returns how fast the problem changes the energy or entropy. nullptr removes it.
  template <class Rate>
  void set_rate(Rate rate) {
    binding::check(RFRKSetRateFn(rf_, binding::Callbacks::call_rate));
    callbacks_->rate = binding::storing<sunrealtype, N_Vector>(std::move(rate));
  }
  void set_rate(std::nullptr_t) { binding::check(RFRKSetRateFn(rf_, nullptr)); }

  /// rhs(t, y, ydot) fills ydot with the whole right-hand side. nullptr removes it.
  template <class Rhs>
  void set_rhs(Rhs rhs) {
    static_assert(std::is_invocable_v<Rhs&, sunrealtype, N_Vector, N_Vector>,
                  "set_rhs takes rhs(t, y, ydot); call an ARKRhsFn from a lambda, with its data");
    binding::check(RFRKSetRhsFn(rf_, binding::Callbacks::call_rhs));
    callbacks_->rhs = binding::flagged(std::move(rhs));
  }
  void set_rhs(std::nullptr_t) { binding::check(RFRKSetRhsFn(rf_, nullptr)); }

  /// No values go back to the value at each start.
  void set_targets(const std::vector<sunrealtype>& values) {
    finish(RFRKSetTargets(rf_, static_cast<int>(values.size()),
                          values.empty() ? nullptr : values.data()));
  }
  [[nodiscard]] std::vector<sunrealtype> targets() const {
    int count = 0;
    finish(RFRKGetTargets(rf_, &count, nullptr));
    std::vector<sunrealtype> values(static_cast<std::size_t>(count));
    finish(RFRKGetTargets(rf_, &count, values.data()));
    return values;
  }
  void correct_output(sunrealtype t, N_Vector y) { finish(RFRKCorrectOutput(rf_, t, y)); }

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
  [[nodiscard]] GuardedSteps guarded_steps() const {
    GuardedSteps steps{};
    binding::check(RFRKGetNumGuardedSteps(rf_, &steps.redirected, &steps.left_alone));
    return steps;
  }
  [[nodiscard]] Budget budget(int index = 0) const {
    Budget b{};
    b.measured = finish(RFRKGetBudget(rf_, index, &b.physics, &b.defect, &b.removed)) == 0;
    return b;
  }
  [[nodiscard]] RFRKVectorPath vector_path() const { return get(RFRKGetVectorPath, rf_); }

  /// For where a framework calls ARKODE's Evolve, and keeps its flag to itself.
  [[nodiscard]] std::optional<Error> last_failure() const {
    int flag = 0;
    const char* message = nullptr;
    binding::check(RFRKGetLastFailure(rf_, &flag, &message));
    if (flag == 0) return std::nullopt;
    return Error(flag, message);
  }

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

  /// Ends a C call that may have run callbacks: their exception comes before its flag.
  int finish(int flag) const {
    if (callbacks_) callbacks_->rethrow();
    return binding::check(flag);
  }

  /// Takes a handle that has no right-hand side.
  void bind(RFRK rf) {
    rf_ = rf;
    RFRKSetCallbackData(rf_, nullptr, callbacks_.get());
  }

  /// Makes `rhs` the right-hand side through `install`, which takes a C function and returns the
  /// handle. A plain ARKRhsFn is passed on as it is, and gets the integrator's user_data.
  template <class Rhs, class Install>
  void bind(Rhs rhs, Install install) {
    if constexpr (std::is_convertible_v<Rhs, ARKRhsFn>) {
      bind(install(static_cast<ARKRhsFn>(rhs)));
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
  void add(int (*call)(RFRK, RFRKFunctionalFn, RFRKGradientFn, void*),
           binding::Functional functional) {
    const RFRKGradientFn gradient =
        functional.gradient ? binding::Callbacks::call_invariant_gradient : nullptr;
    std::list<binding::Invariant> added;
    added.push_back({callbacks_.get(), std::move(functional)});
    binding::check(call(rf_, binding::Callbacks::call_invariant, gradient, &added.back()));
    callbacks_->invariants.splice(callbacks_->invariants.end(), added);
  }

  RFRK rf_ = nullptr;
  std::shared_ptr<binding::Callbacks> callbacks_ = std::make_shared<binding::Callbacks>();
};

}  // namespace rfrk

#endif
