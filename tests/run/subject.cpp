// A plain ARKODE program for rfrk-run to work on: subject MODULE [HABIT]...
// It prints all that it computes, to the bit. Habits other than "damped" are for ERKStep.
#include <nvector/nvector_serial.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <set>
#include <stdexcept>

#include "run/modules.hpp"

#define ERK(call) RFRK_ARKODE(ERKStep, call)

namespace subject {
namespace {

constexpr int kOutputs = 8;
constexpr double kPeriod = 1.3;  // no multiple of the step, so that outputs are interpolated

std::set<std::string> habits;
bool has(const char* habit) { return habits.count(habit) > 0; }

int after_step(double t, N_Vector y, void* model) {
  ++static_cast<Model*>(model)->step_calls;
  if (has("filter")) N_VScale(0.999, y, y);
  if (has("throw") && t > 2) throw std::runtime_error("thrown by the step function");
  return has("refuse") && t > 2 ? -1 : 0;
}

void set_step_fn(void* memory) {
#if RFRK_HAVE_POST_STEP_FN
  ARKodeSetPostStepFn(memory, [](double t, N_Vector y, long step, void* model) {
    std::printf("step %ld\n", step);
    return after_step(t, y, model);
  });
#else
  ERK(SetPostprocessStepFn)(memory, after_step);
#endif
}

void set_up(void* memory) {
  if (has("step_fn")) set_step_fn(memory);
  if (has("stage_fn")) {
    ERK(SetPostprocessStageFn)
    (memory, [](double, N_Vector, void* model) {
      ++static_cast<Model*>(model)->stage_calls;
      return 0;
    });
  }
  if (has("roots")) {
    ERK(RootInit)
    (memory, 1, [](double, N_Vector y, double* g, void*) {
      *g = NV_Ith_S(y, 0);
      return 0;
    });
  }
  if (has("few_steps")) ERK(SetMaxNumSteps)(memory, 7);
  if (has("unstable")) ERK(SetFixedStep)(memory, 4);
}

class Simulation {
 public:
  Simulation(std::string module, SUNContext context)
      : module_(std::move(module)), y_(N_VNew_Serial(kSize, context), N_VDestroy) {
    N_VConst(0.5, y());
    model_.damping = has("damped") ? 0.01 : 0;
    start();
  }

  void run() {
    const int outputs = has("unstable") ? 10 * kOutputs : has("idle") ? 0 : kOutputs;
    const double energy = integrator_->energy(y());
    for (int output = 1; output <= outputs; ++output) {
      int flag = 0;
      do {
        flag = integrator_->evolve(memory(), output * kPeriod, y(), &t_, ARK_NORMAL);
        if (has("dense")) ERK(GetDky)(memory(), t_, 0, y());
        std::printf("flag %d t %a y %a %a drift %.6e\n", flag, t_, NV_Ith_S(y(), 0),
                    NV_Ith_S(y(), 3), integrator_->energy(y()) / energy - 1);
      } while (flag == ARK_ROOT_RETURN || flag == ARK_TOO_MUCH_WORK);
      if (flag < 0) break;
      if (output == kOutputs / 2) interrupt();
    }
    if (outputs > 0) integrator_->print_statistics();
    std::printf("step calls %ld stage calls %ld\n", model_.step_calls, model_.stage_calls);
    std::fflush(stdout);
    if (has("wait")) std::getchar();
    if (has("signal")) std::raise(SIGTERM);
    if (has("exit")) std::exit(42);  // frees nothing
    if (has("fork") && fork() == 0) std::exit(0);
    wait(nullptr);
  }

 private:
  [[nodiscard]] N_Vector y() const { return y_.get(); }
  [[nodiscard]] void* memory() const { return integrator_->memory; }

  void start() {
    integrator_.reset();
    integrator_ = std::make_unique<Integrator>(module_, model_, t_, y());
    set_up(memory());
  }

  void interrupt() {
    if (has("late_step_fn")) set_step_fn(memory());
    if (has("restart")) start();
    if (has("resize")) ERK(Resize)(memory(), y(), 1, t_, nullptr, nullptr);
    if (has("reset")) {
      N_VScale(2, y(), y());
      ERK(Reset)(memory(), t_, y());
    }
    if (has("reinit")) {  // to y' = -y / 10
      const ARKRhsFn decay = [](double, N_Vector y, N_Vector f, void*) {
        N_VScale(-0.1, y, f);
        return 0;
      };
      ERKStepReInit(memory(), decay, t_, y());
    }
  }

  std::string module_;
  std::unique_ptr<_generic_N_Vector, void (*)(N_Vector)> y_;
  Model model_;
  double t_ = 0;
  std::unique_ptr<Integrator> integrator_;
};

}  // namespace
}  // namespace subject

int main(int argc, char** argv) {
  if (argc < 2) return 0;
  subject::habits.insert(argv + 2, argv + argc);
  SUNContext context = nullptr;
  rfrk::compat::create_context(&context);
  int status = 0;
  try {
    for (int i = 0; i < (subject::has("many") ? 10 : 1); ++i) {
      subject::Simulation(argv[1], context).run();
    }
  } catch (const std::exception& error) {
    std::printf("%s\n", error.what());
    status = 3;
  }
  SUNContext_Free(&context);
  return status;
}
