// An initial value problem on arrays, with the C callbacks that SUNDIALS and rfrk take.
#pragma once

#include <cmath>
#include <utility>

#include "problems/partition.hpp"

// Compiles a loop for the widest vectors that the processor has, as a tuned application would.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && \
    !defined(__SANITIZE_THREAD__)
#define PROBLEMS_HAVE_CLONES 1
#define PROBLEMS_VECTORISED __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define PROBLEMS_HAVE_CLONES 0
#define PROBLEMS_VECTORISED
#endif

namespace problems {

class Problem {
 public:
  /// Each cell has `width` unknowns.
  explicit Problem(Partition partition, Index width = 1) : partition_(partition), width_(width) {}
  virtual ~Problem() = default;

  virtual void initial(real* u) const = 0;
  virtual void slope(real t, const real* u, real* f) = 0;

  /// The weight of this rank's entry i in the energy.
  [[nodiscard]] virtual real weight(Index /*i*/) const { return 1; }

  /// The entropy or the invariants, if the problem has any. A value is NaN outside its domain.
  [[nodiscard]] virtual int functionals() const { return 0; }
  [[nodiscard]] virtual real value(int /*which*/, const real* /*u*/) const { return 0; }
  virtual void gradient(int /*which*/, const real* /*u*/, real* /*g*/) const {}

  [[nodiscard]] const Partition& partition() const { return partition_; }
  [[nodiscard]] Index size() const { return partition_.count() * width_; }
  [[nodiscard]] long evaluations() const { return evaluations_; }

  /// More than one selects the OpenMP vector.
  void set_threads(int threads) { threads_ = threads; }
  [[nodiscard]] int threads() const { return threads_; }

  /// The initial state, in a serial, OpenMP or parallel vector.
  [[nodiscard]] Vector state(SUNContext context) const;
  [[nodiscard]] Vector weights(N_Vector like) const;

  /// Sums in extended precision, to judge the library by.
  [[nodiscard]] long double energy(N_Vector y) const;
  [[nodiscard]] long double total(N_Vector y, Index offset = 0, Index stride = 1) const;

  /// slope(), counted.
  void evaluate(real t, const real* u, real* f) {
    ++evaluations_;
    slope(t, u, f);
  }

  // Each takes the problem as its user_data.
  static int rhs(real t, N_Vector y, N_Vector f, void* self);
  template <int Which>
  static int value_fn(N_Vector y, real* result, void* self) {
    *result = static_cast<Problem*>(self)->value(Which, data(y));
    return 0;
  }
  template <int Which>
  static int gradient_fn(N_Vector y, N_Vector g, void* self) {
    static_cast<Problem*>(self)->gradient(Which, data(y), data(g));
    return 0;
  }

  /// Makes `rf` hold functional 0 as its entropy, or all functionals as invariants.
  static void hold_entropy(RFRK rf);
  void hold_invariants(RFRK rf) const;

 private:
  Partition partition_;
  Index width_;
  int threads_ = 1;
  long evaluations_ = 0;
};

inline double relative_change(long double now, long double start) {
  return static_cast<double>((now - start) / std::abs(start));
}

}  // namespace problems
