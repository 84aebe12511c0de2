// deal.II's ARKode class on the rotating bump, with interpolated outputs and a restart. Nothing
// here knows of rfrk.
#pragma once

#include <deal.II/sundials/arkode.h>

#include "discretisation.hpp"

using Integrator = dealii::SUNDIALS::ARKode<Field>;

struct Run {
  Field u;
  double drift = 0;  // the largest of any output
  int outputs = 0;
  int restarts = 0;
};

/// `customise` gets the integrator just before it starts.
inline Run integrate(Discretisation& fem, double tolerance,
                     const std::function<void(Integrator&)>& customise = nullptr) {
  constexpr double kEnd = 3;
  constexpr double kOutputPeriod = 0.5;
  constexpr double kRestart = 1.4;  // at the first output past this time
  Run run{fem.bump()};
  const double energy = fem.energy(run.u);

  Integrator::AdditionalData settings(0, kEnd, 0.01, kOutputPeriod);
  settings.maximum_order = 4;
  settings.mass_is_time_independent = true;
  settings.absolute_tolerance = settings.relative_tolerance = tolerance;
  Integrator ode(settings, MPI_COMM_WORLD);
  ode.explicit_function = [&](double /*t*/, const Field& u, Field& f) {
    fem.transport(u, f);
    return 0;
  };
  ode.mass_times_vector = [&](double /*t*/, const Field& u, Field& mu) {
    fem.mass(u, mu);
    return 0;
  };
  ode.solve_mass = [&](auto& /*op*/, auto& /*prec*/, Field& x, const Field& b, double /*tol*/) {
    fem.solve_mass(b, x);
    return 0;
  };
  ode.output_step = [&](double /*t*/, const Field& u, unsigned /*number*/) {
    run.drift = std::max(std::abs(fem.energy(u) / energy - 1), run.drift);
    ++run.outputs;
  };
  ode.solver_should_restart = [&](double t, Field& /*u*/) {
    const bool now = t > kRestart && run.restarts == 0;
    run.restarts += now ? 1 : 0;
    return now;
  };
  if (customise) customise(ode);
  ode.solve_ode(run.u);
  return run;
}
