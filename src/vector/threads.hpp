// Running a loop on a vector's threads.
#pragma once

#include <cstddef>

namespace rfrk::detail {

struct Team {
  int size = 1;

  /// The threads are started for each loop, as the pthreads vector's are. Else they are OpenMP's.
  bool transient = false;

  /// How many should share a loop. Starting a thread takes as long as a pass over 2^16 entries.
  [[nodiscard]] int size_for(std::size_t length) const {
    return transient && length < std::size_t{1} << 17 ? 1 : size;
  }

  /// Calls body(member) for each member, in parallel.
  template <class Body>
  void run(Body body) const {
    run([](void* erased, int member) { (*static_cast<Body*>(erased))(member); }, &body);
  }

 private:
  void run(void (*call)(void*, int), void* body) const;
};

}  // namespace rfrk::detail
