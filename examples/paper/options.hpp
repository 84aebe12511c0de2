// The command line of the drivers.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "problems/handles.hpp"

namespace paper {

/// A driver fills in its defaults, and gets an option for each member that it has filled in.
struct Options {
  Options(std::string program, std::string purpose)
      : name(std::move(program)), description(std::move(purpose)) {}

  std::string name;
  std::string description;
  std::vector<std::string> methods;
  std::vector<std::string> known_methods = {"idt-rk", "r-rk", "rf-rk", "rk"};
  std::vector<std::string> tables;
  std::vector<int> orders;  ///< of ARKStep's default tables
  std::vector<std::string> cases;
  double step = -1;  ///< 0: the default depends on the case
  double end_time = -1;
  long size = 0;
  std::string step_help = "Step size";
  std::string size_help = "Number of cells";
  std::string output;  ///< by default <name>.csv
  bool distributed = false;
};

/// "unguarded" is RF-RK too; its safeguard is the caller's to switch off.
RFRKMethod method_of(const std::string& name);

inline const std::vector<std::string>& paper_tables() {
  static const std::vector<std::string> tables = {"RFRK_SSP_2_2", "RFRK_SSP_3_3", "RFRK_RK_4_4",
                                                  "RFRK_BS_8_5"};
  return tables;
}

/// The defaults of a driver that compares RK(4,4) with its correction of a functional.
Options functional_defaults(std::string name, std::string description);

/// A driver's main(): parses the command line into the defaults and runs `body`. Returns 2 for a
/// bad option and 1 for any other failure.
int run_driver(int argc, char** argv, Options (*defaults)(), void (*body)(const Options&)) noexcept;

}  // namespace paper
