// Past the paper: the step hook on IMEX ARKStep, without and with a loss.
#include "problems/soliton.hpp"

#include "long_run.hpp"

namespace paper {
namespace {

Options defaults() {
  Options options = long_run_defaults("soliton", "A Korteweg-de Vries soliton with IMEX ARKStep.");
  // The only pair that ARKODE's relaxation accepts came in the same version.
  if (RFRK_HAVE_ARKODE_RELAXATION != 0) options.orders = {2, 3, 4};
  options.cases = {"inviscid", "viscous"};
  options.step = 0.1;
  options.size = 96;
  options.size_help = "Number of Fourier points";
  return options;
}

void run(const Options& options) {
  const auto points = static_cast<problems::Index>(options.size);
  problems::Soliton inviscid(points);
  problems::Soliton viscous(points, 1e-4);
  const auto exact = [&](double t, double* u) { inviscid.exact(t, u); };
  run_long(options, {{"inviscid", &inviscid, options.step, 300, exact},
                     {"viscous", &viscous, options.step, 200}});
}

}  // namespace
}  // namespace paper

int main(int argc, char** argv) { return run_driver(argc, argv, paper::defaults, paper::run); }
