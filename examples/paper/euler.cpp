// Past the paper: the entropy of a compressible gas, on any number of ranks.
#include "problems/euler.hpp"

#include "study.hpp"

namespace paper {
namespace {

Options defaults() {
  Options options = functional_defaults(
      "euler", "The Euler equations with an entropy-conservative flux. Also runs under mpiexec.");
  options.size = 64;
  options.distributed = true;
  return options;
}

void run(const Options& options) {
  problems::Euler problem(problems::Partition::distributed(options.size));
  const auto total = [&](const char* name, problems::Index component) {
    return Quantity{name, [&problem, component](const Integrator& at) {
                      return problem.total(at.y(), component, 3);
                    }};
  };
  Study study("euler", &problem,
              {functional_of(problem, 0, "entropy_change"), total("mass_change", 0),
               total("momentum_change", 1), total("energy_change", 2)});
  study.hold = problems::Problem::hold_entropy;
  study.halvings = 3;
  run_studies(options, {study.times(problem.step(), 4, 0.25, problem.step())});
}

}  // namespace
}  // namespace paper

int main(int argc, char** argv) { return run_driver(argc, argv, paper::defaults, paper::run); }
