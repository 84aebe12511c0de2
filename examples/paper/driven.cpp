// Past the paper: driven problems, on which its formula loses digits and the safeguard does not.
#include "problems/driven.hpp"

#include "study.hpp"

namespace paper {
namespace {

Options defaults() {
  Options options{"driven",
                  "Driven problems: the largest error over a run, against the step size."};
  options.known_methods = options.methods = {"rk", "unguarded", "rf-rk"};
  options.tables = {"RFRK_SSP_3_3", "RFRK_RK_4_4"};
  options.cases = {"decay", "spring", "rotor"};
  options.step = 0.025;
  options.end_time = 10;
  return options;
}

Study study_of(const std::string& name, problems::DrivenProblem& problem, Quantity followed) {
  Study study{name, &problem, {std::move(followed)}};
  study.times(0, 0, 10, 0.1).halvings = 5;
  study.exact = [&problem](real t, real* u) { problem.exact(t, u); };
  study.error_over_run = true;
  // The drive is meant to change the energy, so that needs no warning.
  study.hold = [](RFRK rf) { problems::check(RFRKSetConservative(rf, 0)); };
  return study;
}

void run(const Options& options) {
  problems::DrivenDecay decay;
  problems::DrivenSpring spring;
  problems::RockingRotor rotor;
  // A change relative to the start means nothing for a problem that starts from rest.
  const auto size_of = [](const problems::Problem& problem) {
    return Quantity{"energy", energy_of(problem).measure, true};
  };
  run_studies(options, {study_of("decay", decay, size_of(decay)),
                        study_of("spring", spring, size_of(spring)),
                        study_of("rotor", rotor, energy_of(rotor))});
}

}  // namespace
}  // namespace paper

int main(int argc, char** argv) { return run_driver(argc, argv, paper::defaults, paper::run); }
