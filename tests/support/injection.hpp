// A fault at every call of a callback in turn.
#pragma once

#include "support/rig.hpp"

namespace problems {

struct Injection {
  Rig::Front front;
  VectorKind kind;
  Partition cells;
  Rig::Fault fault;
  bool here = true;  ///< the fault is on this rank
};

/// Takes steps, with a new start and an output among them, once for each call that the callback
/// gets. Every run must end alike on all ranks: with a flag and a good state from which it can go
/// on, or else conserving or with a warning. Returns how many ended with a flag, or nothing if the
/// front end has no such callback.
std::optional<long> inject_at_every_call(const Injection& injection);

}  // namespace problems
