// What the tests on several ranks share.
#pragma once

#include "problems/problem.hpp"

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

}  // namespace problems
