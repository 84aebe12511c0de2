// The figures of one run of an integrator.
#pragma once

#include <string>
#include <vector>

#include "auto/integrator.hpp"

namespace rfrk::run {

enum class Quantity { sum_of_squares, mass_product, configured };

/// The physics and the defect are NaN where they were not measured.
struct Budget {
  double start;
  double value;
  double physics;
  double defect;
  double removed;
};

struct Record {
  /// Whether `later` took up where this one stopped, as after a restart or a resize.
  [[nodiscard]] bool goes_on_in(const Record& later) const;
  void append(const Record& later);

  int process = 0;
  Module module = Module::erk;
  Quantity quantity = Quantity::sum_of_squares;
  bool corrected = false;
  bool differentiated = false;
  real start_time = 0;
  real end_time = 0;     ///< of the last step
  real output_time = 0;  ///< that the last Evolve returned
  long steps = 0;
  std::vector<Budget> budgets;
  std::string failure;  ///< why rfrk stopped before the program did
};

void read_figures(RFRK rf, Record& record);

}  // namespace rfrk::run
