// Whether the program's SUNDIALS is the one whose headers rfrk was compiled with.
#pragma once

#include <string>

namespace rfrk::run {

/// Refuses another version, precision, index size or choice of MPI. `arkode` is from dlopen.
void require_same_sundials(void* arkode, const std::string& path);

}  // namespace rfrk::run
