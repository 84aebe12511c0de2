// What the tests on several ranks share.
#pragma once

#include <mpi.h>
#include <sundials/sundials_mpi_types.h>

#include <numeric>

#include "support/checks.hpp"
#include "support/vectors.hpp"

namespace problems {

/// The calls of MPI_Allreduce so far.
inline long reductions = 0;

inline bool is_last_rank() { return MpiSession::rank() == MpiSession::size() - 1; }

/// Uneven, with nothing on rank 1.
inline Partition uneven(Index cells) { return Partition::distributed(cells, {3, 0, 1, 5}); }

/// This rank's part of a serial solution.
inline std::vector<real> own_part(const std::vector<real>& whole, const Problem& problem) {
  const Index width = static_cast<Index>(whole.size()) / problem.partition().cells();
  const auto first = whole.begin() + problem.partition().first() * width;
  return {first, first + problem.size()};
}

template <class Call>
long reductions_in(Call call) {
  const long before = reductions;
  call();
  return reductions - before;
}

/// Every rank has entries, with which to speak.
inline Partition spread(Index cells) { return Partition::distributed(cells, {3, 2, 1, 5}); }

inline int sum_over_world(real* numbers, int count, void* /*data*/) {
  return MPI_Allreduce(MPI_IN_PLACE, numbers, count, MPI_SUNREALTYPE, MPI_SUM, MPI_COMM_WORLD);
}

inline int local_dot(N_Vector x, N_Vector y, real* result, void* /*data*/) {
  const std::vector<real> u = entries_of(x);
  *result = std::inner_product(u.begin(), u.end(), entries_of(y).begin(), real(0));
  return 0;
}

/// Periodic central differences, which conserve u'Mu for any symmetric circulant M.
struct Transport : Problem {
  using Problem::Problem;

  /// u with a neighbour's entry at each end.
  [[nodiscard]] std::vector<real> with_halo(std::vector<real> u) const {
    if (u.empty()) return u;
    u.insert(u.begin(), 0);
    u.push_back(0);
    partition().exchange(&u[1], &u[u.size() - 2], &u.front(), &u.back(), 1);
    return u;
  }
  void initial(real* u) const override {
    for (Index i = 0; i < size(); ++i) {
      const real x = 2 * kPi * static_cast<real>(partition().first() + i) /
                     static_cast<real>(partition().cells());
      u[i] = std::sin(3 * x) + std::cos(8 * x);
    }
  }
  void slope(real /*t*/, const real* u, real* f) override {
    const std::vector<real> v = with_halo({u, u + size()});
    for (Index i = 0; i < size(); ++i) f[i] = (v[i] - v[i + 2]) / 2;
  }
};

/// The share of x'My for linear elements of length 1, whose rows sum to 1.
inline int local_mass(N_Vector x, N_Vector y, real* result, void* problem) {
  const std::vector<real> u = entries_of(x);
  const std::vector<real> v = static_cast<Transport*>(problem)->with_halo(entries_of(y));
  *result = 0;
  for (std::size_t i = 0; i < u.size(); ++i) *result += u[i] * (v[i] + 4 * v[i + 1] + v[i + 2]) / 6;
  return 0;
}

inline long reported_reductions(RFRK rf) {
  const Capture file;
  EXPECT_EQ(RFRKPrintAllStats(rf, file, SUN_OUTPUTFORMAT_CSV), 0);
  const std::string text = file.text();
  return std::stol(text.substr(text.find(',', text.find("Reductions")) + 1));
}

}  // namespace problems
