// RFRKSetTraceFile: a line of CSV for each accepted step.
#pragma once

#include <cstdio>

#include "correction/state.hpp"

namespace rfrk::detail {

class Trace {
 public:
  void set_file(std::FILE* file) {
    file_ = file;
    columns_ = 0;
  }
  [[nodiscard]] bool is_on() const { return file_ != nullptr; }

  /// Returns false if the file cannot be written.
  bool write(const StepReport& report, const State& state);

 private:
  std::FILE* file_ = nullptr;
  int columns_ = 0;  ///< the number of quantities in the last header
};

}  // namespace rfrk::detail
