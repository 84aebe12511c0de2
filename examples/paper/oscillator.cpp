// The paper's nonlinear oscillator: its energy, and convergence.
#include "problems/small.hpp"
#include "study.hpp"

namespace paper {
namespace {

Options defaults() {
  Options options{"oscillator", "The oscillator u' = (-u2, u1) / |u|^2: energy and convergence."};
  options.methods = {"rk", "r-rk", "rf-rk"};
  options.tables = paper_tables();
  options.step = 0.1;
  options.end_time = 100;
  return options;
}

void run(const Options& options) {
  problems::Oscillator problem;
  Study study{"oscillator", &problem, {energy_of(problem)}};
  study.times(options.step, options.end_time, 10, 0.4);
  study.exact = [](real t, real* u) {
    u[0] = std::cos(t);
    u[1] = std::sin(t);
  };
  run_studies(options, {study});
}

}  // namespace
}  // namespace paper

int main(int argc, char** argv) { return run_driver(argc, argv, paper::defaults, paper::run); }
