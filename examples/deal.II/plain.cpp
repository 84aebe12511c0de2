// The simulation alone, for rfrk-run. With a number for an argument, it exits with 1 if an output's
// u^T M u drifts by more than that.
#include <cstdio>

#include "simulation.hpp"

int main(int argc, char** argv) try {
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  Discretisation fem;
  const Run run = integrate(fem, 1e-4);
  const double norm = run.u.l2_norm();
  if (dealii::Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0) {
    std::printf("|u| = %.17g at the end; the largest drift of an output is %.1e\n", norm,
                run.drift);
  }
  return argc < 2 || run.drift <= std::stod(argv[1]) ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
