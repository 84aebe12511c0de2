#include "support/vectors.hpp"

#include <nvector/nvector_manyvector.h>
#include <nvector/nvector_serial.h>
#ifdef RFRK_WITH_MPIPLUSX
#include <nvector/nvector_mpiplusx.h>
#endif
#ifdef RFRK_WITH_MPI
#include <nvector/nvector_parallel.h>
#endif
#ifdef RFRK_WITH_PTHREADS
#include <nvector/nvector_pthreads.h>
#endif
#ifdef RFRK_WITH_OPENMP
#include <nvector/nvector_openmp.h>
#endif

#include <algorithm>
#include <numeric>

namespace problems {
namespace {

// ---- An application's own vector, whose data the library has no way to reach ----

struct Content {
  std::vector<real> entries;
  Index global = 0;
};

Content& content(N_Vector v) { return *static_cast<Content*>(v->content); }
std::vector<real>& own(N_Vector v) { return content(v).entries; }

real weighted_squares(N_Vector x, N_Vector w) {
  real sum = 0;
  for (std::size_t i = 0; i < own(x).size(); ++i) sum += std::pow(own(x)[i] * own(w)[i], real(2));
  return sum;
}

real own_dot(N_Vector x, N_Vector y) {
  return std::inner_product(own(x).begin(), own(x).end(), own(y).begin(), real(0));
}

template <class Entry>
void fill(N_Vector z, Entry entry) {
  for (std::size_t i = 0; i < own(z).size(); ++i) own(z)[i] = entry(i);
}

N_Vector clone_own(N_Vector like) {
  N_Vector v = N_VNewEmpty(like->sunctx);
  N_VCopyOps(like, v);
  v->content = new Content(content(like));
  fill(v, [](auto) { return std::numeric_limits<real>::quiet_NaN(); });
  return v;
}

N_Vector new_minimal(Index size, SUNContext context) {
  N_Vector v = N_VNewEmpty(context);
  v->content = new Content{std::vector<real>(size)};
  auto& ops = *v->ops;
  ops.nvclone = clone_own;
  ops.nvdestroy = [](N_Vector x) {
    delete &content(x);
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
    return std::sqrt(weighted_squares(x, w) / static_cast<real>(own(x).size()));
  };
  return v;
}

N_Vector new_opaque(Index size, SUNContext context) {
  N_Vector v = new_minimal(size, context);
  v->ops->nvdotprod = own_dot;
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

int device_dots(int count, N_Vector x, N_Vector* y, real* result) {
  ++device.products;
  ++device.fused;
  if (device.products_fail) return -3;
  for (int j = 0; j < count; ++j) result[j] = own_dot(x, y[j]);
  return 0;
}

/// Adds in the result's own array, as the CUDA vector's kernel does.
// NOLINTNEXTLINE(readability-non-const-parameter): the signature is SUNDIALS's
int device_combination(int count, real* c, N_Vector* x, N_Vector z) {
  ++device.linear;
  ++device.fused;
  if (device.combinations_fail) {
    fill(z, [](auto) { return std::numeric_limits<real>::quiet_NaN(); });
    return -4;
  }
  fill(z, [&](auto i) { return c[0] * own(x[0])[i]; });
  for (int j = 1; j < count; ++j) fill(z, [&](auto i) { return own(z)[i] + c[j] * own(x[j])[i]; });
  return 0;
}

#ifdef RFRK_WITH_MPIPLUSX

real over_ranks(real value, MPI_Op op = MPI_SUM) {
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_SUNREALTYPE, op, MPI_COMM_WORLD);
  return value;
}

/// A framework knows this without asking, so the tests' count of reductions must not see it.
Index global_length(Index local) {
  PMPI_Allreduce(MPI_IN_PLACE, &local, 1, MPI_SUNINDEXTYPE, MPI_SUM, MPI_COMM_WORLD);
  return local;
}

N_Vector new_framework(VectorKind kind, Index size, SUNContext context) {
  N_Vector v = new_opaque(size, context);
  static const auto kSerial = *v->ops;
  auto& ops = *v->ops;
  content(v).global = global_length(size);
  ops.nvgetlength = [](N_Vector x) { return content(x).global; };
  ops.nvdotprod = [](N_Vector x, N_Vector y) { return over_ranks(kSerial.nvdotprod(x, y)); };
  ops.nvmaxnorm = [](N_Vector x) { return over_ranks(kSerial.nvmaxnorm(x), MPI_MAX); };
  ops.nvwrmsnorm = [](N_Vector x, N_Vector w) {
    return std::sqrt(over_ranks(weighted_squares(x, w)) / static_cast<real>(content(x).global));
  };
  if (kind == VectorKind::norms_only) ops.nvdotprod = nullptr;
  if (kind == VectorKind::silent || kind == VectorKind::norms_only) return v;
  if (kind == VectorKind::with_local_dot) ops.nvdotprodlocal = kSerial.nvdotprod;
#if RFRK_SUNDIALS_SINCE(7, 0)
  ops.nvgetcommunicator = [](N_Vector) { return MPI_COMM_WORLD; };
#else
  static MPI_Comm world = MPI_COMM_WORLD;
  ops.nvgetcommunicator = [](N_Vector) -> void* { return &world; };
#endif
  return v;
}

#endif

/// Calls visit(array, length) for each of the vector's arrays on this rank.
template <class Visit>
void for_arrays(N_Vector v, const Visit& visit) {
  if (v->ops->nvclone == clone_own) return visit(own(v).data(), own(v).size());
  const auto in_parts = [&](auto* many) {
    for (Index i = 0; i < many->num_subvectors; ++i) for_arrays(many->subvec_array[i], visit);
  };
  if (N_VGetVectorID(v) == SUNDIALS_NVEC_MANYVECTOR) {
    return in_parts(static_cast<N_VectorContent_ManyVector>(v->content));
  }
#ifdef RFRK_WITH_MPIPLUSX
  if (N_VGetVectorID(v) == SUNDIALS_NVEC_MPIMANYVECTOR ||
      N_VGetVectorID(v) == SUNDIALS_NVEC_MPIPLUSX) {
    return in_parts(static_cast<N_VectorContent_MPIManyVector>(v->content));
  }
#endif
  visit(data(v), v->ops->nvgetlocallength(v));
}

/// Serial, if this build lacks the type.
N_Vector new_threaded([[maybe_unused]] bool openmp, Index size, SUNContext context) {
#ifdef RFRK_WITH_OPENMP
  if (openmp) return N_VNew_OpenMP(size, 2, context);
#endif
#ifdef RFRK_WITH_PTHREADS
  if (!openmp) return N_VNew_Pthreads(size, 3, context);
#endif
  return N_VNew_Serial(size, context);
}

N_Vector new_vector(VectorKind kind, Index size, int threads, SUNContext context) {
  const Index front = size / 2;
  const Index back = size - front;
  const auto part = [&](VectorKind of, Index n) { return new_vector(of, n, threads, context); };
  const auto serial = [&](Index n) { return N_VNew_Serial(n, context); };
  switch (kind) {
    case VectorKind::minimal:
      return new_minimal(size, context);
    case VectorKind::opaque:
      return new_opaque(size, context);
    case VectorKind::threaded:
      return new_threaded(false, size, context);
    case VectorKind::many:
      return many_of({serial(front), serial(back)});
    case VectorKind::mixed:
      return many_of({serial(front), part(VectorKind::opaque, back)});
    case VectorKind::nested:
      return many_of({part(VectorKind::many, front), new_threaded(true, back - 3, context),
                      new_threaded(false, 3, context)});
    default:
      break;
  }
#ifdef RFRK_WITH_MPIPLUSX
  const auto parallel = [&](Index n) {
    return N_VNew_Parallel(MPI_COMM_WORLD, n, global_length(n), context);
  };
  switch (kind) {
    case VectorKind::plus_x: {
      const Vector local(threads > 1 ? new_threaded(true, size, context) : serial(size));
      return N_VClone(Vector(N_VMake_MPIPlusX(MPI_COMM_WORLD, local, context)));
    }
    case VectorKind::mpi_many:
      return many_of({serial(front), serial(back)}, true);
    case VectorKind::mpi_nested:
      return many_of({parallel(front), part(VectorKind::many, back)}, true);
    case VectorKind::many_parallel:
      return many_of({parallel(front), parallel(back)});
    case VectorKind::many_silent:
      return many_of({part(VectorKind::silent, front), part(VectorKind::silent, back)});
    case VectorKind::many_local:
      return many_of({part(VectorKind::with_local_dot, front), parallel(back)});
    default:
      return new_framework(kind, size, context);
  }
#endif
  throw std::logic_error("this build has no such vector");
}

Vector with_initial_state(N_Vector v, const Problem& problem) {
  std::vector<real> start(problem.size());
  problem.initial(start.data());
  set_entries(v, start);
  return Vector(v);
}

}  // namespace

N_Vector new_device(Index size, SUNContext context, bool fused, bool known) {
  N_Vector v = new_opaque(size, context);
  static const auto kUncounted = *v->ops;
  auto& ops = *v->ops;
  ops.nvgetvectorid = [](N_Vector) { return SUNDIALS_NVEC_CUSTOM; };
  if (known) ops.nvgetvectorid = [](N_Vector) { return SUNDIALS_NVEC_CUDA; };
  ops.nvgetlength = [](N_Vector x) { return static_cast<Index>(own(x).size()); };
  ops.nvlinearsum = [](real a, N_Vector x, real b, N_Vector y, N_Vector z) {
    ++device.linear;
    kUncounted.nvlinearsum(a, x, b, y, z);
  };
  ops.nvscale = [](real c, N_Vector x, N_Vector z) {
    ++device.linear;
    kUncounted.nvscale(c, x, z);
  };
  ops.nvdotprod = ops.nvdotprodlocal = [](N_Vector x, N_Vector y) {
    ++device.products;
    return own_dot(x, y);
  };
  ops.nvmaxnorm = ops.nvmaxnormlocal = [](N_Vector x) {
    ++device.norms;
    return kUncounted.nvmaxnorm(x);
  };
  ops.nvwrmsnorm = [](N_Vector x, N_Vector w) {
    ++device.norms;
    return kUncounted.nvwrmsnorm(x, w);
  };
  ops.nvwsqrsumlocal = [](N_Vector x, N_Vector w) {
    ++device.norms;
    return weighted_squares(x, w);
  };
  ops.nvdotprodmultilocal = device_dots;
  ops.nvdotprodmulti = fused ? device_dots : nullptr;
  ops.nvlinearcombination = fused ? device_combination : nullptr;
  return v;
}

#ifdef RFRK_WITH_MPIPLUSX
void enable_fused_products(N_Vector v) {
  if (v->ops->nvdotprodlocal != nullptr) v->ops->nvdotprodmultilocal = device_dots;
  v->ops->nvdotprodmulti = [](int count, N_Vector x, N_Vector* y, real* result) {
    const int code = device_dots(count, x, y, result);
    return code +
           MPI_Allreduce(MPI_IN_PLACE, result, count, MPI_SUNREALTYPE, MPI_SUM, MPI_COMM_WORLD);
  };
}
#endif

N_Vector many_of(std::vector<N_Vector> parts, [[maybe_unused]] bool mpi) {
  const auto count = static_cast<Index>(parts.size());
  for (N_Vector part : parts) {
    if (part->ops->nvgetlength == nullptr) {
      part->ops->nvgetlength = [](N_Vector x) { return static_cast<Index>(own(x).size()); };
    }
  }
#ifdef RFRK_WITH_MPIPLUSX
  if (mpi) {
    N_Vector v = N_VMake_MPIManyVector(MPI_COMM_WORLD, count, parts.data(), parts[0]->sunctx);
    static_cast<N_VectorContent_MPIManyVector>(v->content)->own_data = SUNTRUE;
    return v;
  }
#endif
  N_Vector v = N_VNew_ManyVector(count, parts.data(), parts[0]->sunctx);
  static_cast<N_VectorContent_ManyVector>(v->content)->own_data = SUNTRUE;
  return v;
}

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
  return with_initial_state(new_vector(kind, problem.size(), problem.threads(), context), problem);
}

Vector make_weights(const Problem& problem, N_Vector like) {
  Vector w(N_VClone(like));
  std::vector<real> weights(problem.size());
  for (Index i = 0; i < problem.size(); ++i) weights[i] = problem.weight(i);
  set_entries(w, weights);
  return w;
}

int any_rhs(real t, N_Vector y, N_Vector f, void* problem) {
  const std::vector<real> u = entries_of(y);
  std::vector<real> slope(u.size());
  static_cast<Problem*>(problem)->evaluate(t, u.data(), slope.data());
  set_entries(f, slope);
  return 0;
}

int any_value(N_Vector y, real* result, void* problem) {
  *result = static_cast<Problem*>(problem)->value(0, entries_of(y).data());
  return 0;
}

int any_gradient(N_Vector y, N_Vector g, void* problem) {
  const std::vector<real> u = entries_of(y);
  std::vector<real> result(u.size());
  static_cast<Problem*>(problem)->gradient(0, u.data(), result.data());
  set_entries(g, result);
  return 0;
}

RunOn::RunOn(VectorKind kind, Problem& problem, const Setup& setup)
    : run(any_rhs, &problem, make_vector(kind, problem, context), context, setup) {}

RunOn::RunOn(const std::function<N_Vector(SUNContext)>& make, Problem& problem, const Setup& setup)
    : run(any_rhs, &problem, with_initial_state(make(context), problem), context, setup) {}

void RunOn::hold_entropy() const { check(RFRKSetEntropyFn(run.rf(), any_value, any_gradient)); }

RFRKVectorPath RunOn::path() const {
  RFRKVectorPath in_use{};
  check(RFRKGetVectorPath(run.rf(), &in_use));
  return in_use;
}

}  // namespace problems
