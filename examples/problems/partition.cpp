#include "problems/partition.hpp"

#include <algorithm>
#include <cstdio>
#include <numeric>

#ifdef RFRK_WITH_MPI
#include <nvector/nvector_parallel.h>
#endif

namespace problems {

#ifdef RFRK_WITH_MPI

MpiSession::MpiSession(int& argc, char**& argv) { MPI_Init(&argc, &argv); }
MpiSession::~MpiSession() { MPI_Finalize(); }

namespace {

int ask_world(int (*question)(MPI_Comm, int*), int answer) {
  int started = 0;
  MPI_Initialized(&started);
  if (started != 0) question(MPI_COMM_WORLD, &answer);
  return answer;
}

}  // namespace

int MpiSession::rank() { return ask_world(MPI_Comm_rank, 0); }
int MpiSession::size() { return ask_world(MPI_Comm_size, 1); }

Partition Partition::distributed(Index cells, std::vector<int> shares) {
  const int ranks = std::max(MpiSession::size(), 1);
  const int rank = MpiSession::rank();
  shares.resize(ranks, 1);
  const long long total = std::accumulate(shares.begin(), shares.end(), 0LL);
  const auto start = [&](int r) {
    return static_cast<Index>(cells * std::accumulate(shares.begin(), shares.begin() + r, 0LL) /
                              total);
  };
  const auto neighbour = [&](int step) {
    int r = rank;
    do r = (r + step) % ranks;
    while (start(r + 1) == start(r));
    return r;
  };
  Partition partition(cells);
  partition.first_ = start(rank);
  partition.count_ = start(rank + 1) - start(rank);
  partition.distributed_ = true;
  partition.previous_ = neighbour(ranks - 1);
  partition.next_ = neighbour(1);
  return partition;
}

#else

MpiSession::MpiSession(int& /*argc*/, char**& /*argv*/) {}
MpiSession::~MpiSession() = default;
int MpiSession::rank() { return 0; }
int MpiSession::size() { return 1; }
Partition Partition::distributed(Index cells, std::vector<int> /*shares*/) { return {cells}; }

#endif

int run_program(int& argc, char**& argv, const std::function<int()>& body) noexcept {
  const MpiSession session(argc, argv);
  try {
    return body();
  } catch (const std::exception& error) {
    if (MpiSession::rank() == 0) std::fprintf(stderr, "error: %s\n", error.what());
    return 1;
  }
}

void Partition::exchange(const real* to_previous, const real* to_next, real* from_previous,
                         real* from_next, int width) const {
#ifdef RFRK_WITH_MPI
  if (distributed_) {
    MPI_Sendrecv(to_previous, width, MPI_SUNREALTYPE, previous_, 0, from_next, width,
                 MPI_SUNREALTYPE, next_, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    MPI_Sendrecv(to_next, width, MPI_SUNREALTYPE, next_, 1, from_previous, width, MPI_SUNREALTYPE,
                 previous_, 1, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    return;
  }
#endif
  std::copy_n(to_previous, width, from_next);
  std::copy_n(to_next, width, from_previous);
}

long double Partition::sum(long double local) const {
#ifdef RFRK_WITH_MPI
  if (distributed_)
    MPI_Allreduce(MPI_IN_PLACE, &local, 1, MPI_LONG_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
#endif
  return local;
}

void Partition::sum([[maybe_unused]] real* numbers, [[maybe_unused]] int count) const {
#ifdef RFRK_WITH_MPI
  if (distributed_)
    MPI_Allreduce(MPI_IN_PLACE, numbers, count, MPI_SUNREALTYPE, MPI_SUM, MPI_COMM_WORLD);
#endif
}

real Partition::max(real local) const {
#ifdef RFRK_WITH_MPI
  if (distributed_)
    MPI_Allreduce(MPI_IN_PLACE, &local, 1, MPI_SUNREALTYPE, MPI_MAX, MPI_COMM_WORLD);
#endif
  return local;
}

}  // namespace problems
