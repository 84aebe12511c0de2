#include "machine.hpp"

#include <malloc.h>
#include <sys/mman.h>

#include <algorithm>
#include <fstream>
#include <string>
#include <vector>

namespace bench {
namespace {

using problems::Index;
using problems::real;

double status_bytes(const std::string& key) {
  std::ifstream status("/proc/self/status");
  for (std::string word; status >> word;) {
    double kilobytes = 0;
    if (word == key && status >> kilobytes) return kilobytes * 1024;
  }
  return 0;
}

PROBLEMS_VECTORISED void triad(real* __restrict a, const real* b, const real* c, Index n) {
  for (Index i = 0; i < n; ++i) a[i] = b[i] + 3 * c[i];
}

}  // namespace

Array::Array(std::size_t length, bool placed, int slot) {
  constexpr std::size_t kHugePage = std::size_t{2} << 20;
  const std::size_t offset = placed ? 40 * slot : 0;
  const std::size_t bytes = (length + offset) * sizeof(real);
  const std::size_t alignment = bytes > kHugePage ? kHugePage : 4096;
  memory_.reset(placed ? std::aligned_alloc(alignment, (bytes / alignment + 1) * alignment)
                       : std::malloc(bytes));
  if (!memory_) throw std::bad_alloc();
  if (placed && bytes > kHugePage) madvise(memory_.get(), bytes, MADV_HUGEPAGE);
  data_ = static_cast<real*>(memory_.get()) + offset;
  std::fill_n(data_, length, real(0));
}

void use_fresh_memory() { mallopt(M_MMAP_THRESHOLD, 1 << 20); }

PeakMemory::PeakMemory() : start_(status_bytes("VmRSS:")) {
  std::ofstream("/proc/self/clear_refs") << 5;  // resets the high-water mark
}

double PeakMemory::bytes() const { return status_bytes("VmHWM:") - start_; }

double PeakMemory::kept_bytes() const { return status_bytes("VmRSS:") - start_; }

void measure_bandwidth(benchmark::State& state, Index length) {
  constexpr int kPasses = 40;
  std::vector<Array> arrays;
  arrays.reserve(6);
  for (int i = 0; i < 6; ++i) arrays.emplace_back(length, true, i);
  while (state.KeepRunning()) {
    for (int pass = 0; pass < kPasses; ++pass) {
      const Array* three = &arrays[pass % 2 * 3];
      triad(three[0].data(), three[1].data(), three[2].data(), length);
      benchmark::ClobberMemory();
    }
  }
  state.counters["steps"] = kPasses;
}

}  // namespace bench
