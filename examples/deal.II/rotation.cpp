// deal.II's ARKode class on a problem with a mass matrix, with interpolated outputs and a restart,
// plain and with rfrk. It exits with 1 unless rfrk holds u^T M u at no cost in accuracy.
#include <arkode/arkode_arkstep.h>
#include <deal.II/sundials/arkode.h>

#include <cstdio>
#include <optional>
#include <rfrk/rfrk.hpp>
#include <sundials/sundials_context.hpp>

#include "discretisation.hpp"

static_assert(DEAL_II_SUNDIALS_VERSION_MAJOR == SUNDIALS_VERSION_MAJOR &&
                  DEAL_II_SUNDIALS_VERSION_MINOR == SUNDIALS_VERSION_MINOR,
              "rfrk must be built with the SUNDIALS that deal.II uses");

namespace {

using dealii::SUNDIALS::internal::make_nvector_view;
using dealii::SUNDIALS::internal::unwrap_nvector_const;
using Integrator = dealii::SUNDIALS::ARKode<Field>;

constexpr double kEnd = 3;
constexpr double kOutputPeriod = 0.5;
constexpr double kRestart = 1.4;  // at the first output past this time

struct Run {
  Field u;
  double drift = 0;  // the largest of any output
  int outputs = 0;
  int restarts = 0;
  long steps = 0;
  long reductions = 0;  // the correction's, in those steps
};

Run integrate(Discretisation& fem, double tolerance, bool conserving) {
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
  const auto wants_restart = [&](double t) {
    const bool now = t > kRestart && run.restarts == 0;
    run.restarts += now ? 1 : 0;
    return now;
  };
  ode.solver_should_restart = [&](double t, Field& /*u*/) { return wants_restart(t); };

  long sums = 0;
  const auto sum = [&](double* numbers, int count) {
    ++sums;
    return MPI_Allreduce(MPI_IN_PLACE, numbers, count, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  };
  const auto product = [&](N_Vector x, N_Vector y) {
    return fem.local_product(*unwrap_nvector_const<Field>(x), *unwrap_nvector_const<Field>(y));
  };

  std::optional<rfrk::Hook> hook;
  const sundials::Context context;
  if (conserving) {
    ode.custom_setup = [&](void* arkode_mem) {  // at the start, and at each restart
      double t = 0;
      ARKStepGetCurrentTime(arkode_mem, &t);
      hook = rfrk::Hook::on(arkode_mem, t);
      hook->set_local_dot_product(product, sum);
      hook->set_targets({energy});
      hook->set_postprocess([&](double /*t*/, N_Vector /*y*/) {
        ++run.steps;
        run.reductions += std::exchange(sums, 0);
      });
    };
    ode.solver_should_restart = [&](double t, Field& u) {  // before each output
      if (const auto failure = hook->last_failure()) throw rfrk::Error(*failure);
      hook->correct_output(t, make_nvector_view(u, context));
      sums = 0;
      return wants_restart(t);
    };
  }
  ode.solve_ode(run.u);
  return run;
}

}  // namespace

int main(int argc, char** argv) try {
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  Discretisation fem;
  const Run exact = integrate(fem, 1e-8, false);
  const Run plain = integrate(fem, 1e-4, false);
  const Run held = integrate(fem, 1e-4, true);
  const auto error = [&](Field u) {
    return std::sqrt(fem.energy(u -= exact.u) / fem.energy(exact.u));
  };
  const double plain_error = error(plain.u);
  const double held_error = error(held.u);

  if (dealii::Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0) {
    std::printf("deal.II %s: %u unknowns on %u rank(s), %d outputs, %d restart\n\n",
                DEAL_II_PACKAGE_VERSION, static_cast<unsigned>(held.u.size()),
                dealii::Utilities::MPI::n_mpi_processes(MPI_COMM_WORLD), held.outputs,
                held.restarts);
    std::printf("%-32s %10s %10s\n", "", "plain", "with rfrk");
    std::printf("%-32s %10.1e %10.1e\n", "largest drift of an output", plain.drift, held.drift);
    std::printf("%-32s %10.1e %10.1e\n", "error at the end", plain_error, held_error);
    std::printf("\nThe correction took %ld reductions in %ld steps.\n", held.reductions,
                held.steps);
  }
  const bool conserves = held.drift < 1e-12 && plain.drift > 1e-8 && held.restarts == 1;
  const bool cheap = held.steps > 0 && held.reductions <= held.steps + 4;
  return conserves && cheap && held_error < 1.5 * plain_error ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
