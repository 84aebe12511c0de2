// The demo: one ERKStep program for a 2-D acoustic wave on MPI, run without and with the hook.
#include <chrono>
#include <cstdio>
#include <string_view>

#include "problems/wave.hpp"

namespace {

using namespace problems;

constexpr sunindextype kCells = 256;
constexpr int kReports = 8;
constexpr int kStepsPerReport = 250;
constexpr int kShortStepsPerReport = 5;  // with --short

class Simulation {
 public:
  Simulation(Wave& wave, SUNContext context, bool with_plugin)
      : wave_(wave),
        y_(wave.state(context)),
        start_energy_(wave.energy(y_)),
        mem_(ERKStepCreate(Problem::rhs, 0, y_, context)) {
    check(RFRK_ARKODE(ERKStep, SetUserData)(mem_, &wave));
    check(RFRK_ARKODE(ERKStep, SetFixedStep)(mem_, wave.step()));
    check(ERKStepSetTable(mem_, Table(RFRKLoadTable("RFRK_RK_4_4"))));
    if (!with_plugin) {
      // Without any step hook, SUNDIALS 6.4 would skip one of RK(4,4)'s four evaluations.
      check(RFRK_ARKODE(ERKStep, SetPostprocessStepFn)(mem_,
                                                       [](real, N_Vector, void*) { return 0; }));
      return;
    }
    // All that the plugin takes: the hook, and the weights that define this problem's energy.
    RFRK rf = nullptr;
    check(RFRKAttachERKStep(mem_, Problem::rhs, 0, y_, &rf));
    hook_ = Hook(rf);
    check(RFRKSetWeights(rf, wave.weights(y_)));
  }

  void advance(int steps) {
    const auto start = std::chrono::steady_clock::now();
    const real tout = t_ + static_cast<real>(steps) * wave_.step();
    check(RFRK_ARKODE(ERKStep, SetStopTime)(mem_, tout));
    check(RFRK_ARKODE(ERKStep, Evolve)(mem_, tout, y_, &t_, ARK_NORMAL), "ERKStepEvolve");
    elapsed_ += std::chrono::steady_clock::now() - start;
  }

  [[nodiscard]] double time() const { return t_; }
  [[nodiscard]] double drift() const { return relative_change(wave_.energy(y_), start_energy_); }
  [[nodiscard]] long double start_energy() const { return start_energy_; }
  [[nodiscard]] RFRK hook() const { return hook_; }
  [[nodiscard]] double milliseconds() const { return elapsed_.count(); }
  [[nodiscard]] double steps() const {
    long count = 0;
    check(RFRK_ARKODE(ERKStep, GetNumSteps)(mem_, &count));
    return static_cast<double>(count);
  }

 private:
  Wave& wave_;
  Vector y_;
  long double start_energy_;
  ErkStep mem_;
  Hook hook_;
  real t_ = 0;
  std::chrono::duration<double, std::milli> elapsed_{};
};

/// Returns whether rfrk took back what the integrator added, and the problem added nothing.
bool print_budget(const Simulation& hooked, bool root) {
  real physics = 0;
  real defect = 0;
  real removed = 0;
  check(RFRKGetBudget(hooked.hook(), 0, &physics, &defect, &removed));
  const auto share = [&](real part) { return static_cast<double>(part / hooked.start_energy()); };
  if (root) {
    std::printf("the budget, as a share of the energy\n");
    std::printf("%-45s %16.2e\n", "  added by the problem itself", share(physics));
    std::printf("%-45s %16.2e\n", "  added by the integrator", share(defect));
    std::printf("%-45s %16.2e\n\n", "  taken back by rfrk", share(removed));
  }
  return std::abs(share(physics)) < 1e-13 && std::abs(share(defect - removed)) < 1e-13;
}

int run(int steps_per_report) {
  const bool root = MpiSession::rank() == 0;
  const Context context;
  Wave wave(kCells, Partition::distributed(kCells));
  Simulation plain(wave, context, false);
  Simulation hooked(wave, context, true);
  if (root) {
    std::printf(
        "Sound in a medium of varying density: %ld x %ld cells on %d rank(s), RK(4,4), "
        "SUNDIALS %s\n\n%-28s %16s %16s\n",
        long{kCells}, long{kCells}, MpiSession::size(), SUNDIALS_VERSION, "relative energy drift",
        "ERKStep", "ERKStep + rfrk");
  }
  for (int report = 0; report < kReports; ++report) {
    plain.advance(steps_per_report);
    hooked.advance(steps_per_report);
    const double without = plain.drift();
    const double with = hooked.drift();
    if (root) std::printf("  at t = %-19.3f %16.2e %16.2e\n", hooked.time(), without, with);
    std::fflush(stdout);
  }
  if (root) {
    std::printf("%-28s %16.6f %16.6f\n", "step size", plain.time() / plain.steps(),
                hooked.time() / hooked.steps());
    std::printf("%-28s %16.3f %16.3f\n\n", "time per step (ms)",
                plain.milliseconds() / plain.steps(), hooked.milliseconds() / hooked.steps());
  }
  const bool balances = print_budget(hooked, root);
  if (root) check(RFRKPrintAllStats(hooked.hook(), stdout, SUN_OUTPUTFORMAT_TABLE));
  const double without = std::abs(plain.drift());
  return std::abs(hooked.drift()) < 1e-13 && without > 1e-6 && balances ? 0 : 1;
}

}  // namespace

int main(int argc, char** argv) {
  return run_program(argc, argv, [&] {
    const bool brief = argc > 1 && std::string_view(argv[1]) == "--short";
    return run(brief ? kShortStepsPerReport : kStepsPerReport);
  });
}
