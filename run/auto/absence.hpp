// Why a process ends without a record.
#pragma once

#include <string>
#include <vector>

namespace rfrk::run {

/// Empty for a process that merely inherited the library, such as a shell's command.
std::vector<std::string> why_nothing_attached();

}  // namespace rfrk::run
