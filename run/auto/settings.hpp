// What RFRK_OPTIONS asks for.
#pragma once

#include <cstdio>
#include <string>
#include <vector>

#include "auto/libraries.hpp"

namespace rfrk::run {

struct Settings {
  std::string method = "observe";
  std::FILE* trace = nullptr;
  int (*configure)(RFRK rf, void* arkode_mem) = nullptr;

  /// All other pairs, for RFRKSetOptions.
  std::vector<std::string> options;
};

/// The first call reads the variable, opens the files that it names, and refuses what is wrong.
const Settings& settings();

}  // namespace rfrk::run
