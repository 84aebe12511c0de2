// A contender in one heat: warmed up so that all its memory is touched, and what it has done since.
#pragma once

#include "cases.hpp"

namespace bench {

class Entrant {
 public:
  Entrant() = default;
  Entrant(const Entrant&) = delete;
  Entrant& operator=(const Entrant&) = delete;
  virtual ~Entrant() = default;

  virtual void take_turn(benchmark::State& state, long steps) = 0;

  /// After the last turn: checks that the heat did the work that it stands for.
  virtual void judge(benchmark::State& state) = 0;
};

/// A run of RK(4,4) without a correction drifts by more than this on the chain and the line, so
/// that it says something if a corrected one stays within kConserved.
inline constexpr double kDrifted = 1e-8;
inline constexpr double kConserved = 1e-12;

/// One of make_contender()'s, which will be timed over `steps`.
std::unique_ptr<Entrant> enter_linked(const Case& spec, const std::string& name, long steps);

/// A program without rfrk, in a process of its own. `name` is erk for the program alone, or observe
/// or correct for it under rfrk-run, and may end in "-fused".
std::unique_ptr<Entrant> enter_launched(const Case& spec, const std::string& name);

}  // namespace bench
