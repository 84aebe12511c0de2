// The runs that Google Benchmark times. One is named group/problem/table/size/contender/round.
#pragma once

#include <benchmark/benchmark.h>

#include <functional>
#include <string>
#include <vector>

namespace bench {

using Names = std::vector<std::string>;

/// Registers a run. If `body` throws, the run is skipped with the message, and the program fails
/// unless the contender is ARKODE's relaxation.
void add(const std::string& label, const std::string& contender, int round,
         const std::function<void(benchmark::State&)>& body);

/// Fails the run and the whole program.
void expect(benchmark::State& state, bool condition, const char* complaint);

/// Time per step. The size in a name is the number of entries.
void add_step_runs(int round);

/// Error against run time. The size in a name is the number of steps.
void add_accuracy_runs(int round);

}  // namespace bench
