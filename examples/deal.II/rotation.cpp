// deal.II's ARKode class on a problem with a mass matrix, with interpolated outputs and a restart,
// plain and with rfrk. It exits with 1 unless rfrk holds u^T M u at no cost in accuracy.
#include <arkode/arkode_arkstep.h>

#include <cstdio>
#include <optional>
#include <rfrk/rfrk.hpp>
#include <sundials/sundials_context.hpp>

#include "simulation.hpp"

static_assert(DEAL_II_SUNDIALS_VERSION_MAJOR == SUNDIALS_VERSION_MAJOR &&
                  DEAL_II_SUNDIALS_VERSION_MINOR == SUNDIALS_VERSION_MINOR,
              "rfrk must be built with the SUNDIALS that deal.II uses");

namespace {

using dealii::SUNDIALS::internal::make_nvector_view;
using dealii::SUNDIALS::internal::unwrap_nvector_const;

struct Cost {
  long steps = 0;
  long reductions = 0;  // the correction's, in those steps
};

Run integrate_with_rfrk(Discretisation& fem, double tolerance, Cost& cost) {
  const double energy = fem.energy(fem.bump());
  long sums = 0;
  const auto sum = [&](double* numbers, int count) {
    ++sums;
    return MPI_Allreduce(MPI_IN_PLACE, numbers, count, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  };
  const auto product = [&](N_Vector x, N_Vector y) {
    return fem.local_product(*unwrap_nvector_const<Field>(x), *unwrap_nvector_const<Field>(y));
  };

  void* memory = nullptr;
  long earlier_steps = 0;  // of the integrators before a restart
  std::optional<rfrk::Hook> hook;
  const sundials::Context context;
  return integrate(fem, tolerance, [&](Integrator& ode) {
    ode.custom_setup = [&](void* arkode_mem) {  // at the start, and at each restart
      double t = 0;
      ARKStepGetCurrentTime(arkode_mem, &t);
      hook = rfrk::Hook::on(arkode_mem, t);
      hook->set_local_dot_product(product, sum);
      hook->set_targets({energy});
      memory = arkode_mem;
      earlier_steps = cost.steps;
    };
    // This runs before each output.
    ode.solver_should_restart = [&, wanted = ode.solver_should_restart](double t, Field& u) {
      if (const auto failure = hook->last_failure()) throw rfrk::Error(*failure);
      ARKStepGetNumSteps(memory, &cost.steps);
      cost.steps += earlier_steps;
      cost.reductions += sums;
      hook->correct_output(t, make_nvector_view(u, context));
      sums = 0;
      return wanted(t, u);
    };
  });
}

}  // namespace

int main(int argc, char** argv) try {
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  Discretisation fem;
  const Run exact = integrate(fem, 1e-8);
  const Run plain = integrate(fem, 1e-4);
  Cost cost;
  const Run held = integrate_with_rfrk(fem, 1e-4, cost);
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
    std::printf("\nThe correction took %ld reductions in %ld steps.\n", cost.reductions,
                cost.steps);
  }
  const bool conserves = held.drift < 1e-12 && plain.drift > 1e-8 && held.restarts == 1;
  // The rate is measured in the first three steps of each of the two starts, and in every 32nd.
  const long rates = 6 + cost.steps / 32;
  const bool cheap = cost.steps > 0 && cost.reductions <= cost.steps + rates + 4;
  return conserves && cheap && held_error < 1.5 * plain_error ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
