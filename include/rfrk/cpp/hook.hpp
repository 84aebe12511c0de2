// The hooks as a class. Include <rfrk/rfrk.hpp>.
#ifndef RFRK_CPP_HOOK_HPP
#define RFRK_CPP_HOOK_HPP

#include <memory>
#include <rfrk/cpp/stepper.hpp>
#include <type_traits>
#include <utility>
#include <vector>

namespace rfrk {

/// A hook on an ARKODE integrator, which stays the application's to set up and to free.
class Hook : public Correction {
 public:
  /// The step hook, for any integrator.
  [[nodiscard]] static Hook on(void* arkode_mem, sunrealtype t0, N_Vector y0 = nullptr) {
    return {nullptr,
            [&](ARKRhsFn /*none*/, RFRK* rf) { return RFRKAttach(arkode_mem, t0, y0, rf); }};
  }

  /// The stage hook. `rhs` is the integrator's ARKRhsFn, or a lambda rhs(t, y, ydot) that takes its
  /// place.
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
    hook.inner_.push_back(callbacks_of(inner));
    return hook;
  }

  /// For the step hook; each call adds one. A Stepper's exceptions then come out of this hook's
  /// evolve().
  void set_inner_integrator(void* inner_mem) {
    binding::check(RFRKSetInnerIntegrator(correction(), inner_mem));
  }
  void set_inner_integrator(Stepper& inner) {
    set_inner_integrator(inner.memory());
    inner_.push_back(callbacks_of(inner));
  }

  /// Runs the integrator. After an exception, yout holds the last good state and time() its time.
  Reached evolve(sunrealtype tout, N_Vector yout, int task = ARK_NORMAL) {
    const int flag = RFRKEvolve(correction(), tout, yout, &time_, binding::rethrowing(task));
    for (const auto& inner : inner_) inner->rethrow();
    return {time_, finish(flag)};
  }

  /// The time that the last evolve() reached.
  [[nodiscard]] sunrealtype time() const noexcept { return time_; }

  template <class Rhs>
  void reinit(Rhs rhs, sunrealtype t0, N_Vector y0) {
    if (!inner_.empty() && !std::is_convertible_v<Rhs, ARKRhsFn>) {
      throw Error(ARK_ILL_INPUT, "Hook::reinit: MRIStep needs a plain ARKRhsFn for its slow part");
    }
    bind(std::move(rhs), [&](ARKRhsFn f) {
      binding::check(RFRKReInit(correction(), f, t0, y0));
      return correction();
    });
  }
  /// For the step hook, which has no right-hand side.
  void reinit(sunrealtype t0, N_Vector y0) { finish(RFRKReInit(correction(), nullptr, t0, y0)); }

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

  std::unique_ptr<RFRK_, binding::FreeCorrection> hook_;
  std::vector<std::shared_ptr<binding::Callbacks>> inner_;
  sunrealtype time_ = 0;
};

}  // namespace rfrk

#endif
