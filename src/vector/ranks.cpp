#include "vector/ranks.hpp"

#ifdef RFRK_WITH_MPI
#include <mpi.h>
#include <sundials/sundials_mpi_types.h>
#endif

#include "support/compat.hpp"
#include "support/error.hpp"
#include "vector/stock.hpp"

namespace rfrk::detail {

#ifdef RFRK_WITH_MPI

bool has_communicator(N_Vector v) { return RFRK_COMMUNICATOR(v) != MPI_COMM_NULL; }

bool on_same_ranks(N_Vector v, N_Vector w) {
  int result = MPI_UNEQUAL;
  if (has_communicator(v) && has_communicator(w)) {
    MPI_Comm_compare(RFRK_COMMUNICATOR(v), RFRK_COMMUNICATOR(w), &result);
  }
  return result != MPI_UNEQUAL;
}

bool is_root(N_Vector v) {
  int rank = 0;
  if (has_communicator(v)) MPI_Comm_rank(RFRK_COMMUNICATOR(v), &rank);
  return rank == 0;
}

bool may_have_peers() {
  int started = 0;
  int finished = 0;
  MPI_Initialized(&started);
  MPI_Finalized(&finished);
  if (started == 0 || finished != 0) return false;
  // These four are the calls that MPI allows on any thread.
  int level = MPI_THREAD_SINGLE;
  int is_main = 0;
  MPI_Query_thread(&level);
  MPI_Is_thread_main(&is_main);
  if (is_main == 0 && level != MPI_THREAD_MULTIPLE) return true;
  int size = 1;
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  return size > 1;
}

namespace {

int ranks_of(N_Vector v) {
  int size = 1;
  if (has_communicator(v)) MPI_Comm_size(RFRK_COMMUNICATOR(v), &size);
  return size;
}

int sum_over_communicator(N_Vector v, real* values, int count) {
  return MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_SUNREALTYPE, MPI_SUM, RFRK_COMMUNICATOR(v));
}

}  // namespace

#else

bool has_communicator(N_Vector /*v*/) { return false; }
bool on_same_ranks(N_Vector /*v*/, N_Vector /*w*/) { return false; }
bool is_root(N_Vector /*v*/) { return true; }
bool may_have_peers() { return true; }

namespace {

int ranks_of(N_Vector /*v*/) { return 1; }
int sum_over_communicator(N_Vector /*v*/, real* /*values*/, int /*count*/) { return -1; }

}  // namespace

#endif

N_Vector lead_of(N_Vector v) {
  if (has_communicator(v)) return v;
  // An MPIManyVector has the operation even where it has no communicator to use.
  if (v->ops->nvdotprodmultiallreduce != nullptr && stock_of(v).dot == nullptr) return v;
  N_Vector lead = nullptr;
  for (N_Vector part : Subvectors(v)) {
    N_Vector next = lead_of(part);
    if (next != nullptr && (lead == nullptr || ranks_of(next) > ranks_of(lead))) lead = next;
  }
  return lead;
}

int Reduction::attempt(N_Vector like, real* values, int count) const {
  if (sum != nullptr) return sum(values, count, data);
  N_Vector lead = lead_of(like);
  if (lead == nullptr) return 0;
  if (lead->ops->nvdotprodmultiallreduce == nullptr) {
    return sum_over_communicator(lead, values, count);
  }
  return N_VDotProdMultiAllReduce(count, lead, values);
}

void Reduction::operator()(N_Vector like, real* values, int count) const {
  const int code = attempt(like, values, count);
  if (code == 0) return;
  if (sum != nullptr) {
    fail(RFRK_CALLBACK_FAIL, "the sum function of RFRKSetLocalDotProdFn returned %d", code);
  }
  fail(ARK_VECTOROP_ERR, "the vector's reduction over its ranks failed, returning %d", code);
}

}  // namespace rfrk::detail
