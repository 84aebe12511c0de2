// The machine's memory: its bandwidth, and how much of it the process holds. Linux only.
#pragma once

#include <benchmark/benchmark.h>

#include <cstdlib>
#include <memory>

#include "problems/problem.hpp"

namespace bench {

/// Zeroed numbers from malloc, as in a std::vector, or `placed`: aligned, in huge pages, and at an
/// offset in the page that differs with `slot`.
class Array {
 public:
  Array(std::size_t length, bool placed, int slot);
  [[nodiscard]] problems::real* data() const { return data_; }

 private:
  std::unique_ptr<void, void (*)(void*)> memory_{nullptr, std::free};
  problems::real* data_;
};

/// Makes large arrays come from the system, as in a new process, and not from what an earlier
/// contender has freed, whose pages would be its kind and be resident already.
void use_fresh_memory();

/// The highest resident size since this was constructed, above the size then.
class PeakMemory {
 public:
  PeakMemory();
  [[nodiscard]] double bytes() const;
  /// How much of that is still resident.
  [[nodiscard]] double kept_bytes() const;

 private:
  double start_;
};

/// Passes of a = b + s c over six arrays of this length in turn, three streams a pass.
void measure_bandwidth(benchmark::State& state, problems::Index length);

}  // namespace bench
