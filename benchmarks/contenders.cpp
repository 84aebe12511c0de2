// The contenders that run through SUNDIALS.
#include "contenders.hpp"

#include <nvector/nvector_serial.h>
#ifdef RFRK_WITH_OPENMP
#include <nvector/nvector_openmp.h>
#endif
#ifdef RFRK_WITH_MPI
#include <nvector/nvector_parallel.h>
#endif

#include <map>

#include "problems/integrator.hpp"

#if !RFRK_HAVE_ARKODE_RELAXATION
#error "The benchmark needs a SUNDIALS with ARKODE's relaxation; ./dev bench builds one."
#endif

namespace bench {
namespace {

using namespace problems;

Vector fused_if(bool fused, Vector y) {
  if (!fused) return y;
  if (N_VGetVectorID(y) == SUNDIALS_NVEC_SERIAL) check(N_VEnableFusedOps_Serial(y, SUNTRUE));
#ifdef RFRK_WITH_OPENMP
  if (N_VGetVectorID(y) == SUNDIALS_NVEC_OPENMP) check(N_VEnableFusedOps_OpenMP(y, SUNTRUE));
#endif
#ifdef RFRK_WITH_MPI
  if (N_VGetVectorID(y) == SUNDIALS_NVEC_PARALLEL) check(N_VEnableFusedOps_Parallel(y, SUNTRUE));
#endif
  return y;
}

class Sundials : public Contender {
 public:
  Sundials(FrontEnd front_end, bool fused, const Task& task)
      : run(Problem::rhs, task.problem, fused_if(fused, task.problem->state(context)), context,
            {front_end, task.table, task.h}) {
    if (run.rf() == nullptr) return;
    if (task.weighted) check(RFRKSetWeights(run.rf(), task.problem->weights(run.y())));
    if (task.entropy) Problem::hold_entropy(run.rf());
  }

  // A stop time spares ERKStep its interpolation; like RFRKStep, it then only copies the result.
  long advance(long steps) override {
    const long before = run.steps();
    check(run.stop_at(run.t() + static_cast<real>(steps) * run.fixed_step()), "Evolve");
    return run.steps() - before;
  }
  [[nodiscard]] N_Vector state() const override { return run.y(); }
  [[nodiscard]] real epsilon() const override { return run.rf() != nullptr ? run.epsilon() : 0; }

  Context context;
  Integrator run;
};

/// The hook looks for a limiter in several of its first 17 steps, and then in every 32nd. Timing
/// whole periods after that start gives the check the share that it has in a long run.
class Hooked final : public Sundials {
 public:
  Hooked(bool fused, const Task& task) : Sundials(FrontEnd::erk_hook, fused, task) {}

  void warm_up() override { Sundials::advance(kPeriod / 2 + 1); }
  long advance(long steps) override {
    return Sundials::advance((steps + kPeriod - 1) / kPeriod * kPeriod);
  }

 private:
  static constexpr long kPeriod = 32;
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
/// a step, and loosens that until a trial of the whole run gets through.
std::unique_ptr<Contender> make_relaxation(bool fused, const Task& task) {
  static std::map<std::pair<Index, bool>, real> tuned;
  real& tolerance = tuned[{task.problem->size(), task.entropy}];
  for (int digits = 13; tolerance == 0 && digits >= 8; --digits) {
    try {
      Relaxation(fused, task, std::pow(10, -digits)).advance(task.steps + 4);
      tolerance = std::pow(10, -digits);
    } catch (const std::runtime_error&) {
      if (digits == 8) tolerance = -1;
    }
  }
  if (tolerance < 0) throw std::runtime_error("ARKODE's relaxation fails at tolerances up to 1e-8");
  return std::make_unique<Relaxation>(fused, task, tolerance);
}

std::unique_ptr<Contender> make_cold(const std::string& name, const Task& task) {
  const std::string kind = name.substr(0, name.find("-fused"));
  const bool fused = kind != name;
  if (kind == "odeint") return make_odeint(task);
  if (kind == "loop" || kind == "placed-loop") return make_loop(task, kind != "loop");
  if (kind == "relaxation") return make_relaxation(fused, task);
  if (kind == "erk") return std::make_unique<Sundials>(FrontEnd::plain_erk, fused, task);
  if (kind == "hook") return std::make_unique<Hooked>(fused, task);
  auto stepper = std::make_unique<Sundials>(FrontEnd::stepper, fused, task);
  if (kind == "portable") check(RFRKSetVectorPath(stepper->run.rf(), RFRK_PATH_PORTABLE));
  if (kind == "pinned") check(RFRKSetConservative(stepper->run.rf(), 1));
  return stepper;
}

}  // namespace

std::unique_ptr<Contender> make_contender(const std::string& name, const Task& task) {
  std::unique_ptr<Contender> contender = make_cold(name, task);
  contender->warm_up();
  return contender;
}

}  // namespace bench
