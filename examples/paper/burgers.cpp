// The paper's Burgers problem, on any number of ranks: its energy, and convergence.
#include "problems/burgers.hpp"

#include "study.hpp"

namespace paper {
namespace {

Options defaults() {
  Options options{"burgers", "Burgers' equation: energy and convergence. Also runs under mpiexec."};
  options.methods = {"rk", "r-rk", "idt-rk", "rf-rk"};
  options.tables = paper_tables();
  options.step = 0;
  options.step_help = "Step size; the paper's is 0.3 dx";
  options.end_time = 2;
  options.size = 50;
  options.distributed = true;
  return options;
}

void run(const Options& options) {
  problems::Burgers problem(problems::Partition::distributed(options.size));
  const Quantity mass{"mass_change", [&](const Integrator& at) { return problem.total(at.y()); }};
  Study study{"burgers", &problem, {energy_of(problem), mass}};
  const real h = options.step > 0 ? options.step : 0.3 * problem.dx();
  study.times(h, options.end_time, std::min(0.2, options.end_time), h);
  run_studies(options, {study});
}

}  // namespace
}  // namespace paper

int main(int argc, char** argv) { return run_driver(argc, argv, paper::defaults, paper::run); }
