// What is timed step by step, and for how long.
#pragma once

#include "contenders.hpp"
#include "runs.hpp"

namespace bench {

inline constexpr Index kSmall = 1 << 6;
inline constexpr Index kMedium = 1 << 14;
inline constexpr Index kLong = 1 << 21;
inline constexpr Index kLarge = 1 << 22;
inline constexpr const char* kRk4 = "RFRK_RK_4_4";

/// Where the rate is measured, the first steps take more slopes and check the gradient.
inline constexpr long kSettlingSteps = 4;

struct Case {
  std::string group;
  /// burgers; the same with weights of 1 (weighted) or in two parts (many, mpi-many); wave; euler;
  /// dispersion; chain; line or damped-line; or rotors whose steps are ordinary or suspect.
  std::string problem;
  Index entries;
  Names contenders;
  std::string table = kRk4;
  int threads = 1;
  bool distributed = false;

  [[nodiscard]] std::string label() const {
    return group + "/" + problem + "/" + table + "/" + std::to_string(entries);
  }
};

/// In a heat, the contenders are set up anew and take turns of a few steps each.
struct Schedule {
  int heats;
  int turns;
  long steps;  ///< in a turn
};

std::vector<Case> cases();
Schedule schedule_of(const Case& spec, int round);

/// The task's problem is in `owner`.
Task make_task(const Case& spec, long steps, std::unique_ptr<Problem>& owner);

}  // namespace bench
