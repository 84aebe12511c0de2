// RFRKStep as a class. Include <rfrk/rfrk.hpp>.
#ifndef RFRK_CPP_STEPPER_HPP
#define RFRK_CPP_STEPPER_HPP

#include <memory>
#include <rfrk/cpp/correction.hpp>
#include <string>
#include <type_traits>
#include <utility>

namespace rfrk {

namespace binding {

struct FreeStepper {
  void operator()(void* mem) const { RFRKStepFree(&mem); }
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
    finish(reached.flag);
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

}  // namespace rfrk

#endif
