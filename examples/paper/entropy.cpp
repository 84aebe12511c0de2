// Past the paper: one functional, conserved or dissipated.
#include "problems/small.hpp"
#include "study.hpp"

namespace paper {
namespace {

Options defaults() {
  Options options =
      functional_defaults("entropy", "An entropy or a Hamiltonian in the energy's place.");
  options.cases = {"pair", "decay", "pendulum", "wide-pendulum"};
  return options;
}

Study study_of(const char* name, problems::Problem& problem) {
  Study study(name, &problem, {functional_of(problem, 0, "entropy_change")});
  study.hold = problems::Problem::hold_entropy;
  return study;
}

void run(const Options& options) {
  problems::ExponentialPair pair;
  problems::ExponentialDecay decay;
  problems::Pendulum pendulum(1);
  problems::Pendulum wide(3);
  run_studies(options, {study_of("pair", pair).times(0.05, 5, 1, 0.1),
                        study_of("decay", decay).times(0.25, 20, 2, 0.2),
                        study_of("pendulum", pendulum).times(0.1, 1000, 10, 0.2),
                        study_of("wide-pendulum", wide).times(0.1, 1000, 10, 0.2)});
}

}  // namespace
}  // namespace paper

int main(int argc, char** argv) { return run_driver(argc, argv, paper::defaults, paper::run); }
