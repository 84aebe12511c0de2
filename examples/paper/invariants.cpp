// Past the paper: two invariants at once.
#include "problems/small.hpp"
#include "study.hpp"

namespace paper {
namespace {

Options defaults() {
  Options options = functional_defaults("invariants", "Kepler's problem and the free rigid body.");
  options.cases = {"kepler", "rigid-body"};
  return options;
}

void run(const Options& options) {
  constexpr real kOrbit = 2 * problems::kPi;
  problems::Kepler kepler;
  const auto position_error = [&](const Integrator& at) {
    return kepler.position_error(at.t(), at.u());
  };
  Study orbits("kepler", &kepler,
               {functional_of(kepler, 0, "energy_change"),
                functional_of(kepler, 1, "momentum_change"),
                {"position_error", position_error, true}});
  orbits.hold = [&](RFRK rf) { kepler.hold_invariants(rf); };

  problems::RigidBody body;
  Study tumbling(
      "rigid-body", &body,
      {functional_of(body, 1, "energy_change"), functional_of(body, 0, "momentum_change")});
  tumbling.hold = [&](RFRK rf) { body.hold_invariants(rf); };
  run_studies(options, {orbits.times(kOrbit / 200, 1000 * kOrbit, 5, 0.1),
                        tumbling.times(0.1, 1000, 10, 0.4)});
}

}  // namespace
}  // namespace paper

int main(int argc, char** argv) { return run_driver(argc, argv, paper::defaults, paper::run); }
