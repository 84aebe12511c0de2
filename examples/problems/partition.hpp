// A periodic line of cells, whole or split over the ranks of MPI_COMM_WORLD.
#pragma once

#include <functional>
#include <vector>

#include "problems/handles.hpp"

namespace problems {

/// MPI for the life of main(). Without MPI there is one rank.
class MpiSession {
 public:
  MpiSession(int& argc, char**& argv);
  ~MpiSession();
  MpiSession(const MpiSession&) = delete;
  MpiSession& operator=(const MpiSession&) = delete;

  static int rank();
  static int size();
};

/// A main() under MPI: returns what `body` returns, or prints its exception and returns 1.
int run_program(int& argc, char**& argv, const std::function<int()>& body) noexcept;

class Partition {
 public:
  /// All cells in this process.
  Partition(Index cells) : cells_(cells), count_(cells) {}

  /// Split in proportion to `shares`, one for each rank, or evenly. A rank may get no cells.
  static Partition distributed(Index cells, std::vector<int> shares = {});

  [[nodiscard]] Index cells() const { return cells_; }
  [[nodiscard]] Index first() const { return first_; }
  [[nodiscard]] Index count() const { return count_; }
  [[nodiscard]] bool is_distributed() const { return distributed_; }

  /// Sends `width` numbers to each neighbour that has cells, and receives theirs.
  void exchange(const real* to_previous, const real* to_next, real* from_previous, real* from_next,
                int width) const;

  [[nodiscard]] long double sum(long double local) const;
  void sum(real* numbers, int count) const;
  [[nodiscard]] real max(real local) const;

 private:
  Index cells_;
  Index first_ = 0;
  Index count_;
  bool distributed_ = false;
  int previous_ = 0;
  int next_ = 0;
};

}  // namespace problems
