// Past the paper: two quantities that each decay at their own rate.
#include "problems/flow.hpp"

#include "contest.hpp"

namespace paper {
namespace {

using problems::check;
using problems::Problem;

Options defaults() {
  Options options("flow", "Weakly viscous flow in a plane: its energy and its enstrophy.");
  options.known_methods = options.methods = {"rk",        "energy",    "enstrophy",  "rf-rk",
                                             "step-hook", "gradients", "no-gradient"};
  options.tables = {"RFRK_SSP_3_3"};
  options.cases = {"viscous"};
  options.step = 0.01;
  options.end_time = 10;
  options.size = 32;
  options.size_help = "Number of Fourier points along a side";
  return options;
}

void run(const Options& options) {
  problems::PlaneFlow flow(static_cast<problems::Index>(options.size), 1e-4);
  Problem* problem = &flow;
  const auto hold = [problem](const std::string& method, RFRK rf) {
    const auto add = [&](RFRKFunctionalFn value, RFRKGradientFn gradient) {
      check(RFRKAddEntropy(rf, value, method == "no-gradient" ? nullptr : gradient, problem));
    };
    if (method == "gradients") check(RFRKSetDirections(rf, RFRK_ALONG_GRADIENTS));
    if (method != "enstrophy") add(Problem::value_fn<0>, Problem::gradient_fn<0>);
    if (method != "energy") add(Problem::value_fn<1>, Problem::gradient_fn<1>);
  };
  run_contests(options, {{"viscous", problem, {"energy", "enstrophy"}, hold}});
}

}  // namespace
}  // namespace paper

int main(int argc, char** argv) { return run_driver(argc, argv, paper::defaults, paper::run); }
