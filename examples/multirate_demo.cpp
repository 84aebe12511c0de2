// MRIStep on MPI: the energy with ARKODE's inner stepper, with RFRKStep, and with the hook too.
#include <array>
#include <cstdio>

#include "problems/multirate.hpp"

namespace {

using namespace problems;

constexpr sunindextype kCells = 200;

struct Run {
  Run(SoundAndBurgers& problem, SUNContext context, Multirate::Inner inner, bool hooked)
      : y(problem.state(context)), integrator(setup(problem, inner, hooked), y, context) {}

  static Multirate::Setup setup(SoundAndBurgers& problem, Multirate::Inner inner, bool hooked) {
    Multirate::Setup setup;
    setup.user_data = &problem;
    setup.slow_step = problem.dx() / 4;
    setup.fast_step = setup.slow_step / 2;
    setup.inner = inner;
    setup.hooked = hooked;
    return setup;
  }

  Vector y;
  Multirate integrator;
};

int run() {
  const bool root = MpiSession::rank() == 0;
  const Context context;
  SoundAndBurgers problem(Partition::distributed(kCells));
  std::array<Run, 3> runs = {Run(problem, context, Multirate::Inner::arkode, false),
                             Run(problem, context, Multirate::Inner::rfrk, false),
                             Run(problem, context, Multirate::Inner::rfrk, true)};
  const long double start = problem.energy(runs[0].y);
  if (root) {
    std::printf(
        "Fast sound with slow steepening on %d rank(s): relative energy drift\n\n"
        "%6s %18s %18s %18s\n",
        MpiSession::size(), "t", "ARKStep inside", "RFRKStep inside", "and the hook");
  }
  std::array<double, 3> drift{};
  for (int report = 1; report <= 5; ++report) {
    const real t = static_cast<real>(report) / 5;
    for (std::size_t i = 0; i < runs.size(); ++i) {
      check(runs[i].integrator.advance_to(t, runs[i].y), "MRIStepEvolve");
      drift[i] = relative_change(problem.energy(runs[i].y), start);
    }
    if (root) std::printf("%6.1f %18.2e %18.2e %18.2e\n", double{t}, drift[0], drift[1], drift[2]);
  }
  if (root) {
    std::printf("\n");
    check(RFRKPrintAllStats(runs[2].integrator.hook, stdout, SUN_OUTPUTFORMAT_TABLE));
  }
  return std::abs(drift[2]) < 1e-13 ? 0 : 1;
}

}  // namespace

int main(int argc, char** argv) { return run_program(argc, argv, run); }
