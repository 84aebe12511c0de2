// Vectors of every kind, for problems that are written on arrays.
#pragma once

#include <vector>

#include "problems/integrator.hpp"

namespace problems {

enum class VectorKind {
  stock,          ///< serial, OpenMP or parallel, as the problem says
  many,           ///< a ManyVector of two serial halves
  minimal,        ///< only the operations that ARKODE requires, which leaves out N_VDotProd
  opaque,         ///< those and N_VDotProd, N_VProd and N_VLinearCombination, like a device vector
  threaded,       ///< the pthreads vector
  nested,         ///< a ManyVector of a ManyVector, an OpenMP vector and a pthreads vector
  mixed,          ///< a ManyVector of a serial and an opaque half
  plus_x,         ///< MPI+X over a serial or OpenMP vector
  mpi_many,       ///< an MPIManyVector of two serial halves
  mpi_nested,     ///< an MPIManyVector of a parallel vector and a ManyVector
  many_parallel,  ///< a ManyVector of two parallel halves

  // A framework's distributed vector: opaque, with global products and norms.
  silent,      ///< no sign of being distributed
  norms_only,  ///< not even N_VDotProd
  with_communicator,
  with_local_dot,  ///< and a communicator, but no reduction
  many_silent,     ///< a ManyVector of two silent halves, as AMReX makes
  many_local       ///< a ManyVector of a half with_local_dot and a parallel half
};

/// A ManyVector, or an MPIManyVector on all ranks, that owns its parts.
N_Vector many_of(std::vector<N_Vector> parts, bool mpi = false);

std::vector<real> entries_of(N_Vector v);
void set_entries(N_Vector v, const std::vector<real>& entries);

/// The problem's initial state.
Vector make_vector(VectorKind kind, const Problem& problem, SUNContext context);
Vector make_weights(const Problem& problem, N_Vector like);

/// A problem on any kind of vector, with its integrator.
struct RunOn {
  RunOn(VectorKind kind, Problem& problem, const Setup& setup);

  /// Makes functional 0 the entropy.
  void hold_entropy() const;
  [[nodiscard]] RFRKVectorPath path() const;
  [[nodiscard]] std::vector<real> entries() const { return entries_of(run.y()); }

  Context context;
  Integrator run;
};

}  // namespace problems
