// Past the paper: a constraint on every spin, kept by a projection, together with the energy.
#include "problems/spins.hpp"

#include "contest.hpp"

namespace paper {
namespace {

using problems::check;
using problems::Problem;
using problems::Spins;

Options defaults() {
  Options options("spins", "A ring of unit spins: their lengths and their energy.");
  options.known_methods =
      options.methods = {"rk", "projection", "rf-rk", "step-hook", "no-gradient"};
  options.tables = {"RFRK_SSP_3_3", "RFRK_RK_4_4"};
  options.cases = {"undamped", "damped"};
  options.step = 0.1;
  options.end_time = 10;
  options.size = 400;
  options.size_help = "Number of spins";
  return options;
}

int normalise(double /*t*/, N_Vector y, void* problem) {
  static_cast<Spins*>(static_cast<Problem*>(problem))->normalise(problems::data(y));
  return 0;
}

Contest contest_of(const std::string& name, Spins& spins, bool conservative) {
  Contest contest{
      name, &spins, {"energy"}, [conservative](const std::string& method, RFRK rf) {
        check(RFRKSetProjectionFn(rf, normalise));
        if (method == "projection") return;
        check(RFRKSetEntropyFn(rf, Problem::value_fn<0>,
                               method == "no-gradient" ? nullptr : Problem::gradient_fn<0>));
        check(RFRKSetConservative(rf, conservative ? 1 : 0));
      }};
  contest.violation = [&spins](const double* u) { return spins.length_error(u); };
  if (conservative) {
    std::vector<double> start(spins.size());
    spins.initial(start.data());
    contest.constants = {spins.value(0, start.data())};
  }
  return contest;
}

void run(const Options& options) {
  const auto count = static_cast<problems::Index>(options.size);
  Spins undamped(count);
  Spins damped(count, 1e-3);
  run_contests(options,
               {contest_of("undamped", undamped, true), contest_of("damped", damped, false)});
}

}  // namespace
}  // namespace paper

int main(int argc, char** argv) { return run_driver(argc, argv, paper::defaults, paper::run); }
