// Vectors of every kind, for problems that are written on arrays.
#pragma once

#include <vector>

#include "problems/integrator.hpp"

namespace problems {

enum class VectorKind {
  stock,    ///< serial, OpenMP or parallel, as the problem says
  many,     ///< a ManyVector of two serial halves
  minimal,  ///< only the operations that ARKODE requires, which leaves out N_VDotProd
  opaque,   ///< those and N_VDotProd, N_VProd and N_VLinearCombination, like a device vector
  plus_x,   ///< MPI+X over a serial or OpenMP vector
  mpi_many  ///< an MPIManyVector of two serial halves
};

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
