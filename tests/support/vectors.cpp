#include "support/vectors.hpp"

#include <nvector/nvector_manyvector.h>
#include <nvector/nvector_serial.h>
#ifdef RFRK_WITH_MPIPLUSX
#include <nvector/nvector_mpiplusx.h>
#endif
#ifdef RFRK_WITH_OPENMP
#include <nvector/nvector_openmp.h>
#endif

#include <algorithm>
#include <numeric>

namespace problems {
namespace {

// ---- An application's own vector, whose data the library has no way to reach ----

std::vector<real>& own(N_Vector v) { return *static_cast<std::vector<real>*>(v->content); }

template <class Entry>
void fill(N_Vector z, Entry entry) {
  for (std::size_t i = 0; i < own(z).size(); ++i) own(z)[i] = entry(i);
}

N_Vector clone_own(N_Vector like) {
  N_Vector v = N_VNewEmpty(like->sunctx);
  N_VCopyOps(like, v);
  v->content = new std::vector<real>(own(like).size(), std::numeric_limits<real>::quiet_NaN());
  return v;
}

N_Vector new_minimal(Index size, SUNContext context) {
  N_Vector v = N_VNewEmpty(context);
  v->content = new std::vector<real>(size);
  auto& ops = *v->ops;
  ops.nvclone = clone_own;
  ops.nvdestroy = [](N_Vector x) {
    delete &own(x);
    x->content = nullptr;
    N_VFreeEmpty(x);
  };
  ops.nvlinearsum = [](real a, N_Vector x, real b, N_Vector y, N_Vector z) {
    fill(z, [&](auto i) { return a * own(x)[i] + b * own(y)[i]; });
  };
  ops.nvconst = [](real c, N_Vector z) { fill(z, [&](auto) { return c; }); };
  ops.nvdiv = [](N_Vector x, N_Vector y, N_Vector z) {
    fill(z, [&](auto i) { return own(x)[i] / own(y)[i]; });
  };
  ops.nvscale = [](real c, N_Vector x, N_Vector z) {
    fill(z, [&](auto i) { return c * own(x)[i]; });
  };
  ops.nvabs = [](N_Vector x, N_Vector z) { fill(z, [&](auto i) { return std::abs(own(x)[i]); }); };
  ops.nvinv = [](N_Vector x, N_Vector z) { fill(z, [&](auto i) { return 1 / own(x)[i]; }); };
  ops.nvaddconst = [](N_Vector x, real b, N_Vector z) {
    fill(z, [&](auto i) { return own(x)[i] + b; });
  };
  ops.nvmaxnorm = [](N_Vector x) {
    real largest = 0;
    for (const real entry : own(x)) largest = std::max(largest, std::abs(entry));
    return largest;
  };
  ops.nvwrmsnorm = [](N_Vector x, N_Vector w) {
    real sum = 0;
    for (std::size_t i = 0; i < own(x).size(); ++i) sum += std::pow(own(x)[i] * own(w)[i], real(2));
    return std::sqrt(sum / static_cast<real>(own(x).size()));
  };
  return v;
}

N_Vector new_opaque(Index size, SUNContext context) {
  N_Vector v = new_minimal(size, context);
  v->ops->nvdotprod = [](N_Vector x, N_Vector y) {
    return std::inner_product(own(x).begin(), own(x).end(), own(y).begin(), real(0));
  };
  v->ops->nvprod = [](N_Vector x, N_Vector y, N_Vector z) {
    fill(z, [&](auto i) { return own(x)[i] * own(y)[i]; });
  };
  v->ops->nvlinearcombination = [](int count, real* c, N_Vector* x, N_Vector z) {
    if (std::count(x + 1, x + count, z) > 0) return -1;  // only the first may be the result
    N_VScale(c[0], x[0], z);
    for (int j = 1; j < count; ++j) N_VLinearSum(c[j], x[j], 1, z, z);
    return 0;
  };
  v->ops->nvgetarraypointer = [](N_Vector) -> real* {
    throw std::logic_error("the data of a device vector was touched");
  };
  return v;
}

/// Calls visit(array, length) for each of the vector's arrays on this rank.
template <class Visit>
void for_arrays(N_Vector v, Visit visit) {
  if (v->ops->nvgetvectorid == nullptr) return visit(own(v).data(), own(v).size());
  std::vector<N_Vector> parts = {v};
  if (N_VGetVectorID(v) == SUNDIALS_NVEC_MANYVECTOR) {
    parts = {N_VGetSubvector_ManyVector(v, 0), N_VGetSubvector_ManyVector(v, 1)};
  }
#ifdef RFRK_WITH_MPIPLUSX
  if (N_VGetVectorID(v) == SUNDIALS_NVEC_MPIMANYVECTOR) {
    parts = {N_VGetSubvector_MPIManyVector(v, 0), N_VGetSubvector_MPIManyVector(v, 1)};
  }
#endif
  for (N_Vector part : parts) visit(data(part), part->ops->nvgetlocallength(part));
}

/// A vector of `kind` that owns its parts, as only a clone does.
Vector new_composite(VectorKind kind, const Problem& problem, SUNContext context) {
  const Vector front(N_VNew_Serial(problem.size() / 2, context));
  const Vector back(N_VNew_Serial(problem.size() - problem.size() / 2, context));
  std::array<N_Vector, 2> halves = {front, back};
#ifdef RFRK_WITH_MPIPLUSX
  if (kind == VectorKind::mpi_many) {
    return Vector(
        N_VClone(Vector(N_VMake_MPIManyVector(MPI_COMM_WORLD, 2, halves.data(), context))));
  }
  if (kind == VectorKind::plus_x) {
    Vector local(N_VNew_Serial(problem.size(), context));
#ifdef RFRK_WITH_OPENMP
    if (problem.threads() > 1)
      local = Vector(N_VNew_OpenMP(problem.size(), problem.threads(), context));
#endif
    return Vector(N_VClone(Vector(N_VMake_MPIPlusX(MPI_COMM_WORLD, local, context))));
  }
#endif
  if (kind != VectorKind::many) throw std::logic_error("this build has no such vector");
  return Vector(N_VClone(Vector(N_VNew_ManyVector(2, halves.data(), context))));
}

int any_rhs(real t, N_Vector y, N_Vector f, void* problem) {
  const std::vector<real> u = entries_of(y);
  std::vector<real> slope(u.size());
  static_cast<Problem*>(problem)->evaluate(t, u.data(), slope.data());
  set_entries(f, slope);
  return 0;
}

}  // namespace

std::vector<real> entries_of(N_Vector v) {
  std::vector<real> entries;
  for_arrays(
      v, [&](real* array, auto length) { entries.insert(entries.end(), array, array + length); });
  return entries;
}

void set_entries(N_Vector v, const std::vector<real>& entries) {
  const real* from = entries.data();
  for_arrays(v, [&](real* array, auto length) {
    std::copy_n(from, length, array);
    from += length;
  });
}

Vector make_vector(VectorKind kind, const Problem& problem, SUNContext context) {
  if (kind == VectorKind::stock) return problem.state(context);
  Vector v = kind == VectorKind::minimal  ? Vector(new_minimal(problem.size(), context))
             : kind == VectorKind::opaque ? Vector(new_opaque(problem.size(), context))
                                          : new_composite(kind, problem, context);
  std::vector<real> start(problem.size());
  problem.initial(start.data());
  set_entries(v, start);
  return v;
}

Vector make_weights(const Problem& problem, N_Vector like) {
  Vector w(N_VClone(like));
  std::vector<real> weights(problem.size());
  for (Index i = 0; i < problem.size(); ++i) weights[i] = problem.weight(i);
  set_entries(w, weights);
  return w;
}

RunOn::RunOn(VectorKind kind, Problem& problem, const Setup& setup)
    : run(any_rhs, &problem, make_vector(kind, problem, context), context, setup) {}

void RunOn::hold_entropy() const {
  const auto value = [](N_Vector y, real* result, void* problem) {
    *result = static_cast<Problem*>(problem)->value(0, entries_of(y).data());
    return 0;
  };
  const auto gradient = [](N_Vector y, N_Vector g, void* problem) {
    const std::vector<real> u = entries_of(y);
    std::vector<real> result(u.size());
    static_cast<Problem*>(problem)->gradient(0, u.data(), result.data());
    set_entries(g, result);
    return 0;
  };
  check(RFRKSetEntropyFn(run.rf(), value, gradient));
}

RFRKVectorPath RunOn::path() const {
  RFRKVectorPath in_use{};
  check(RFRKGetVectorPath(run.rf(), &in_use));
  return in_use;
}

}  // namespace problems
