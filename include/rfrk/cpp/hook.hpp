// The hooks as a class. Include <rfrk/rfrk.hpp>.
#ifndef RFRK_CPP_HOOK_HPP
#define RFRK_CPP_HOOK_HPP

#include <memory>
#include <rfrk/cpp/stepper.hpp>
#include <type_traits>
#include <utility>

namespace rfrk {

namespace binding {

struct FreeHook {
  void operator()(RFRK rf) const { RFRKFree(&rf); }
};

}  // namespace binding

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
