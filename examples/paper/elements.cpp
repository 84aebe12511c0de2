// Past the paper: the step hook beside ARKStep's own mass matrix solver, conserving u'Mu.
#include "long_run.hpp"
#include "problems/element_wave.hpp"

namespace paper {
namespace {

Options defaults() {
  Options options = long_run_defaults("elements", "A finite-element wave with a mass matrix.");
  options.methods = options.known_methods = {"plain", "step-hook"};
  options.end_time = 4;
  options.size = 100;
  options.size_help = "Number of elements";
  return options;
}

void run(const Options& options) {
  problems::ElementWave wave(static_cast<problems::Index>(options.size));
  run_long(options, {{"packet", &wave, wave.step(), options.end_time}});
}

}  // namespace
}  // namespace paper

int main(int argc, char** argv) { return run_driver(argc, argv, paper::defaults, paper::run); }
