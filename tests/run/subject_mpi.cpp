// A plain ARKODE program on MPI: each rank has an oscillator of its own frequency.
#include <mpi.h>
#include <nvector/nvector_parallel.h>

#include <cstdio>

#include "support/compat.hpp"

namespace {

int rank = 0;

int rotate(double /*t*/, N_Vector y, N_Vector f, void* /*data*/) {
  NV_Ith_P(f, 0) = -(rank + 1) * NV_Ith_P(y, 1);
  NV_Ith_P(f, 1) = (rank + 1) * NV_Ith_P(y, 0);
  return 0;
}

}  // namespace

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  int ranks = 1;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  SUNContext context = nullptr;
  rfrk::compat::create_context(&context);
  N_Vector y = N_VNew_Parallel(MPI_COMM_WORLD, 2, 2 * ranks, context);
  N_VConst(1, y);

  double t = 0;
  void* memory = ERKStepCreate(rotate, t, y, context);
  RFRK_ARKODE(ERKStep, SetFixedStep)(memory, 0.125);
  const int flag = RFRK_ARKODE(ERKStep, Evolve)(memory, 5.1, y, &t, ARK_NORMAL);
  const double drift = N_VDotProd(y, y) / (2 * ranks) - 1;
  if (rank == 0) std::printf("flag %d y %a drift %.6e\n", flag, NV_Ith_P(y, 0), drift);

  // Nothing is freed, so rfrk has to report when MPI has ended.
  MPI_Finalize();
}
