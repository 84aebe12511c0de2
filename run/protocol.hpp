// What rfrk-run and librfrk_auto agree on.
#pragma once

#include <cstdio>
#include <cstdlib>
#include <initializer_list>
#include <string>
#include <string_view>

namespace rfrk::run {

inline constexpr const char* kOptionsVariable = "RFRK_OPTIONS";

/// The id of the process that rfrk-run became. Its children inherit the library too, and most of
/// them have no reason to say that nothing attached.
inline constexpr const char* kLaunchedVariable = "RFRK_RUN_PID";

/// The exit status of a refusal. It is that of env and timeout when they fail themselves.
inline constexpr int kRefused = 125;

/// Asks the environment, since MPI may be absent, not yet started, or finalized.
inline bool is_first_rank() {
  for (const char* name :
       {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK", "PALS_RANKID", "SLURM_PROCID"}) {
    if (const char* rank = std::getenv(name)) return std::string_view(rank) == "0";
  }
  return true;
}

inline void say(const std::string& line) { std::fprintf(stderr, "rfrk: %s\n", line.c_str()); }

}  // namespace rfrk::run
