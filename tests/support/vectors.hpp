// Vectors of every kind, for problems that are written on arrays.
#pragma once

#include <functional>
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

/// What the stand-ins for device vectors have been asked to do, and what they are to refuse.
struct Device {
  long products = 0;  ///< calls for inner products, single or fused; each is a wait
  long norms = 0;     ///< these wait too
  long linear = 0;    ///< linear sums, scalings and combinations; each is a kernel
  long fused = 0;     ///< those of all these calls that were fused
  bool products_fail = false;
  bool combinations_fail = false;
};
inline Device device;

/// A stand-in for a device vector, whose array cannot be reached. Like SUNDIALS's, it has
/// N_VDotProdMultiLocal even if it is not `fused`. `known`: it has the CUDA vector's ID.
N_Vector new_device(Index size, SUNContext context, bool fused, bool known = false);

#ifdef RFRK_WITH_MPIPLUSX
/// Gives a framework's vector N_VDotProdMulti, and the local form if it has a local product.
void enable_fused_products(N_Vector v);
#endif

/// A ManyVector, or an MPIManyVector on all ranks, that owns its parts.
N_Vector many_of(std::vector<N_Vector> parts, bool mpi = false);

std::vector<real> entries_of(N_Vector v);
void set_entries(N_Vector v, const std::vector<real>& entries);

/// The problem's initial state.
Vector make_vector(VectorKind kind, const Problem& problem, SUNContext context);
Vector make_weights(const Problem& problem, N_Vector like);

// Callbacks for any kind of vector, with the problem as their user data.
int any_rhs(real t, N_Vector y, N_Vector f, void* problem);
int any_value(N_Vector y, real* result, void* problem);
int any_gradient(N_Vector y, N_Vector g, void* problem);

/// A problem on any kind of vector, with its integrator.
struct RunOn {
  RunOn(VectorKind kind, Problem& problem, const Setup& setup);

  /// On the vector that `make` returns, which is given the initial state.
  RunOn(const std::function<N_Vector(SUNContext)>& make, Problem& problem, const Setup& setup);

  /// Makes functional 0 the entropy.
  void hold_entropy() const;
  [[nodiscard]] RFRKVectorPath path() const;
  [[nodiscard]] std::vector<real> entries() const { return entries_of(run.y()); }

  Context context;
  Integrator run;
};

}  // namespace problems
