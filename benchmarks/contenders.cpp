// The contenders that run through ERKStep or RFRKStep, and the choice among all.
#include "contenders.hpp"

#include <map>

#include "problems/integrator.hpp"
#include "state.hpp"

#if !RFRK_HAVE_ARKODE_RELAXATION
#error "The benchmark needs a SUNDIALS with ARKODE's relaxation; ./dev bench builds one."
#endif

namespace bench {
namespace {

using namespace problems;

class Sundials : public Contender {
 public:
  /// With a fixed step, ERKStep takes a norm whose weights are the smallest normal number. Every
  /// product underflows, which on Intel's processors costs more than the rest of the step. Weights
  /// of 1 are the same work without that.
  Sundials(FrontEnd front_end, bool fused, const Task& task, bool own_error_weights = true)
      : run(State::rhs(task.layout), task.problem, state_.make(task, fused, context_), context_,
            {front_end, task.table, task.h}) {
    if (front_end == FrontEnd::stepper || !own_error_weights) return;
    check(RFRK_ARKODE(ERKStep, WFtolerances)(
        run.memory(), [](N_Vector, N_Vector weights, void*) { return N_VConst(1, weights), 0; }));
  }

  // A stop time spares ERKStep its interpolation; like RFRKStep, it then only copies the result.
  long advance(long steps) override {
    const long before = run.steps();
    check(run.stop_at(run.t() + static_cast<real>(steps) * run.fixed_step()), "Evolve");
    return run.steps() - before;
  }
  [[nodiscard]] real time() const override { return run.t(); }
  [[nodiscard]] std::vector<N_Vector> parts() const override { return State::parts(run.y()); }
  [[nodiscard]] RFRK correction() const override { return run.rf(); }

 private:
  Context context_;
  State state_;

 protected:
  Integrator run;
};

/// The stage hook looks for a limiter in steps 0, 1, 2, 4, 8 and 16, and then in every 32nd. Timing
/// whole periods after that start gives the look the share that it has in a long run. A run of a
/// few steps is put between two looks.
class StageHooked final : public Sundials {
 public:
  StageHooked(bool fused, const Task& task) : Sundials(FrontEnd::erk_hook, fused, task) {
    while (last_look_ <= task.steps && last_look_ < 16) last_look_ *= 2;
  }
  void warm_up() override { advance(last_look_ + 1); }

 private:
  long last_look_ = 1;
};

class StepHooked final : public Sundials {
 public:
  StepHooked(bool fused, const Task& task) : Sundials(FrontEnd::plain_erk, fused, task) {
    RFRK rf = nullptr;
    check(RFRKAttach(run.memory(), 0, run.y(), &rf), "RFRKAttach");
    hook_ = Hook(rf);
    // From SUNDIALS 7.2 on the hook would ask ARKODE for it.
    if (task.measured) check(RFRKSetRhsFn(rf, State::rhs(task.layout)));
    if (task.damping > 0) check(RFRKSetConservative(rf, 0));
  }
  // The first steps fill its history.
  void warm_up() override { advance(3); }
  [[nodiscard]] RFRK correction() const override { return hook_; }

 private:
  Hook hook_;
};

class Relaxation final : public Sundials {
 public:
  Relaxation(bool fused, const Task& task, real tolerance)
      : Sundials(FrontEnd::plain_erk, fused, task), tolerance_(tolerance) {
    const ARKRelaxFn energy = [](N_Vector y, real* value, void*) {
      return *value = N_VDotProd(y, y), 0;
    };
    const ARKRelaxJacFn doubled = [](N_Vector y, N_Vector g, void*) {
      return N_VScale(2, y, g), 0;
    };
    const ARKRelaxFn value = task.entropy ? Problem::value_fn<0> : energy;
    real size = 0;
    value(run.y(), &size, task.problem);
    check(RFRK_ARKODE(ERKStep, SetRelaxFn)(run.memory(), value,
                                           task.entropy ? Problem::gradient_fn<0> : doubled));
    check(RFRK_ARKODE(ERKStep, SetRelaxResTol)(run.memory(), tolerance * std::abs(size)));
  }

  // Its steps vary, so a stop time would cost it a sliver of a step. The second call takes no
  // step; it replaces the interpolated output by the last step's end.
  long advance(long steps) override {
    const long before = run.steps();
    check(run.evolve(run.t() + static_cast<real>(steps) * run.fixed_step()), "ARKODE's relaxation");
    check(run.step(), "ARKODE's relaxation");
    return run.steps() - before;
  }
  [[nodiscard]] real tolerance() const override { return tolerance_; }

 private:
  real tolerance_;
};

/// Its residual tolerance is absolute. This scales it to the functional, starts at a generous 1e-13
/// a step, or at 1e-15 for a tight task, and loosens that until a trial of the run gets through.
std::unique_ptr<Contender> make_relaxation(bool fused, const Task& task) {
  static std::map<std::string, real> tuned;
  real& tolerance = tuned[task.label];
  for (int digits = task.tight ? 15 : 13; tolerance == 0 && digits >= 8; --digits) {
    try {
      Relaxation(fused, task, std::pow(10, -digits)).advance(task.steps + 8);
      tolerance = std::pow(10, -digits);
    } catch (const std::runtime_error&) {
      if (digits == 8) tolerance = -1;
    }
  }
  if (tolerance < 0) throw std::runtime_error("ARKODE's relaxation fails at tolerances up to 1e-8");
  return std::make_unique<Relaxation>(fused, task, tolerance);
}

std::unique_ptr<Contender> make_kind(const std::string& kind, bool fused, const Task& task) {
  if (kind == "odeint") return make_odeint(task);
  if (kind == "loop" || kind == "placed-loop") return make_loop(task, kind != "loop");
  if (kind == "sprk") return make_sprkstep(task);
  if (kind.rfind("ark", 0) == 0) return make_arkstep(kind, fused, task);
  if (kind == "relaxation") return make_relaxation(fused, task);
  if (kind == "erk") return std::make_unique<Sundials>(FrontEnd::plain_erk, fused, task);
  if (kind == "stock-erk")
    return std::make_unique<Sundials>(FrontEnd::plain_erk, fused, task, false);
  if (kind == "step-hook") return std::make_unique<StepHooked>(fused, task);
  if (kind == "hook") return std::make_unique<StageHooked>(fused, task);
  return std::make_unique<Sundials>(FrontEnd::stepper, fused, task);
}

bool strip(std::string& name, const std::string& suffix) {
  const std::size_t at = name.rfind(suffix);
  if (at == std::string::npos) return false;
  name.erase(at, suffix.size());
  return true;
}

}  // namespace

std::unique_ptr<Contender> make_contender(const std::string& name, const Task& task) {
  std::string kind = name;
  const bool fused = strip(kind, "-fused");
  const bool unguarded = strip(kind, "-unguarded");
  const bool no_gradient = strip(kind, "-no-gradient");
  const bool pinned = strip(kind, "-pinned") || kind == "pinned" || task.tight;
  std::unique_ptr<Contender> contender = make_kind(kind, fused, task);
  RFRK rf = contender->correction();
  if (rf == nullptr) return contender;
  if (task.weighted) check(RFRKSetWeights(rf, task.problem->weights(contender->parts()[0])));
  if (kind == "invariants") {
    task.problem->hold_invariants(rf);
  } else if (no_gradient) {
    check(RFRKSetEntropyFn(rf, Problem::value_fn<0>, nullptr));
  } else if (task.entropy) {
    Problem::hold_entropy(rf);
  }
  if (unguarded) check(RFRKSetSafeguard(rf, 0));
  if (kind == "portable") check(RFRKSetVectorPath(rf, RFRK_PATH_PORTABLE));
  if (pinned) check(RFRKSetConservative(rf, 1));
  return contender;
}

}  // namespace bench
