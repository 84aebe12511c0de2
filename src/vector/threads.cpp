#include "vector/threads.hpp"

#ifdef RFRK_WITH_PTHREADS
#include <pthread.h>
#endif

namespace rfrk::detail {
namespace {

struct Members {
  void (*call)(void*, int);
  void* body;
  int begin, end;
};

/// Gives half of the members to a new thread, or keeps them if none is to be had.
void* run_by_halves(void* erased) {
  const Members& all = *static_cast<Members*>(erased);
  if (all.end - all.begin == 1) {
    all.call(all.body, all.begin);
    return nullptr;
  }
  Members front = all;
  Members back = all;
  front.end = back.begin = (all.begin + all.end) / 2;
#ifdef RFRK_WITH_PTHREADS
  pthread_t thread{};
  if (pthread_create(&thread, nullptr, run_by_halves, &back) == 0) {
    run_by_halves(&front);
    pthread_join(thread, nullptr);
    return nullptr;
  }
#endif
  run_by_halves(&front);
  return run_by_halves(&back);
}

/// Clang starts the OpenMP runtime on entry to a function with a parallel region, so no other
/// vector must get here.
[[gnu::noinline]] void run_in_openmp(const Members& all) {
#ifdef RFRK_WITH_OPENMP
#pragma omp parallel for schedule(static) num_threads(all.end)
#endif
  for (int member = 0; member < all.end; ++member) all.call(all.body, member);
}

}  // namespace

void Team::run(void (*call)(void*, int), void* body) const {
  Members all{call, body, 0, size};
  if (!transient) return run_in_openmp(all);
  run_by_halves(&all);
}

}  // namespace rfrk::detail
