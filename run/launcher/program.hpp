// The program that rfrk-run is asked to run.
#pragma once

#include <string>

namespace rfrk::run {

/// Why the loader will preload nothing into the program that execvp finds, or null.
const char* obstacle_to_preloading(const std::string& name);

}  // namespace rfrk::run
