// A record in plain words.
#pragma once

#include <string>
#include <vector>

#include "auto/record.hpp"

namespace rfrk::run {

/// What ran, how each quantity changed and by whose doing, and what to try next.
std::vector<std::string> lines_about(const Record& record);

}  // namespace rfrk::run
