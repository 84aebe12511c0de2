// The contenders that run through ARKStep and SPRKStep.
#include <arkode/arkode_sprkstep.h>

#include <algorithm>

#include "contenders.hpp"
#include "problems/banded.hpp"

namespace bench {
namespace {

using namespace problems;

class Ark final : public Contender {
 public:
  Ark(BandedProblem& problem, const BandedRun::Setup& setup) : run_(problem, setup), h_(setup.h) {}

  long advance(long steps) override {
    const real end = run_.t() + (static_cast<real>(steps) - real(0.5)) * h_;
    long taken = 0;
    for (; run_.t() < end; ++taken) run_.step();
    return taken;
  }
  void warm_up() override { advance(3); }
  [[nodiscard]] real time() const override { return run_.t(); }
  [[nodiscard]] std::vector<N_Vector> parts() const override { return {run_.y()}; }
  [[nodiscard]] RFRK correction() const override { return run_.rf(); }

 private:
  BandedRun run_;
  real h_;
};

/// The state is Kepler's: two positions, and then two velocities.
class Sprk final : public Contender {
 public:
  explicit Sprk(const Task& task)
      : y_(task.problem->state(context_)),
        memory_(SPRKStepCreate(force, velocity, 0, y_, context_)),
        h_(task.h) {
    check(RFRK_ARKODE(SPRKStep, SetUserData)(memory_, task.problem));
    check(RFRK_ARKODE(SPRKStep, SetOrder)(memory_, 4));
    check(RFRK_ARKODE(SPRKStep, SetFixedStep)(memory_, h_));
    check(RFRK_ARKODE(SPRKStep, SetMaxNumSteps)(memory_, -1));
  }

  long advance(long steps) override {
    const real end = t_ + static_cast<real>(steps) * h_;
    check(RFRK_ARKODE(SPRKStep, SetStopTime)(memory_, end));
    check(RFRK_ARKODE(SPRKStep, Evolve)(memory_, end, y_, &t_, ARK_NORMAL), "SPRKStep");
    return steps;
  }
  [[nodiscard]] real time() const override { return t_; }
  [[nodiscard]] std::vector<N_Vector> parts() const override { return {y_}; }

 private:
  static int force(real t, N_Vector y, N_Vector f, void* problem) {
    Problem::rhs(t, y, f, problem);
    std::fill_n(data(f), 2, real(0));
    return 0;
  }
  static int velocity(real /*t*/, N_Vector y, N_Vector f, void* /*problem*/) {
    std::copy_n(data(y) + 2, 2, data(f));
    return 0;
  }

  Context context_;
  Vector y_;
  Owned<void*, free_by_address<void*, RFRK_ARKODE(SPRKStep, Free)>> memory_;
  real h_;
  real t_ = 0;
};

}  // namespace

std::unique_ptr<Contender> make_arkstep(const std::string& kind, bool fused, const Task& task) {
  const Correction correction = kind == "ark-step-hook"    ? Correction::step_hook
                                : kind == "ark-relaxation" ? Correction::relaxation
                                                           : Correction::none;
  const int order = std::stoi(task.table.substr(task.table.find('-') + 1));
  return std::make_unique<Ark>(dynamic_cast<BandedProblem&>(*task.problem),
                               BandedRun::Setup{order, task.h, correction, fused});
}

std::unique_ptr<Contender> make_sprkstep(const Task& task) { return std::make_unique<Sprk>(task); }

}  // namespace bench
