// The lines on stderr when the program ends.
#pragma once

#include <string>

#include "auto/record.hpp"

namespace rfrk::run {

void add_to_summary(const Record& record);

/// Only the first such line is printed.
void note_left_alone(const std::string& line);

}  // namespace rfrk::run
