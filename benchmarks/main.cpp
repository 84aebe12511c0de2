// Times the contenders in turn, so that all meet the same state of the machine. report.py takes the
// medians. On one rank this runs the serial and OpenMP cases; on two, the MPI cases.
#include <chrono>
#include <thread>

#ifdef RFRK_WITH_MPI
#include <mpi.h>
#endif

#include "machine.hpp"
#include "runs.hpp"

namespace bench {
namespace {

using problems::MpiSession;

bool all_passed = true;

/// Without spinning, so that an idle rank leaves its core and the memory alone.
void wait_for_all_ranks() {
#ifdef RFRK_WITH_MPI
  if (MpiSession::size() == 1) return;
  MPI_Request request = nullptr;
  MPI_Ibarrier(MPI_COMM_WORLD, &request);
  for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE), done == 0;) {
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
#endif
}

class Silent : public benchmark::BenchmarkReporter {
  bool ReportContext(const Context& /*context*/) override { return true; }
  void ReportRuns(const std::vector<Run>& /*runs*/) override {}
};

int run(int argc, char** argv) {
  const std::string rounds_option = "--rounds=";
  const std::string file_option = "--benchmark_out=";
  int rounds = 7;
  std::vector<char*> rest;
  for (char* argument : std::vector<char*>(argv, argv + argc)) {
    const std::string text = argument;
    if (text.rfind(rounds_option, 0) == 0) {
      rounds = std::stoi(text.substr(rounds_option.size()));
    } else if (MpiSession::rank() == 0 || text.rfind(file_option, 0) != 0) {
      rest.push_back(argument);
    }
  }
  int count = static_cast<int>(rest.size());
  benchmark::Initialize(&count, rest.data());
  if (benchmark::ReportUnrecognizedArguments(count, rest.data())) return 2;
  benchmark::AddCustomContext("sundials", SUNDIALS_VERSION);
  use_fresh_memory();
  for (int round = 0; round < rounds; ++round) {
    add_step_runs(round);
    if (MpiSession::size() == 1) add_accuracy_runs(round);
  }
  Silent silent;
  const std::size_t ran =
      benchmark::RunSpecifiedBenchmarks(MpiSession::rank() == 0 ? nullptr : &silent);
  benchmark::ClearRegisteredBenchmarks();
  benchmark::Shutdown();
  return all_passed && ran > 0 ? 0 : 1;
}

}  // namespace

void add(const std::string& label, const std::string& contender, int round,
         const std::function<void(benchmark::State&)>& body) {
  const auto guarded = [body, contender](benchmark::State& state) {
    try {
      body(state);
    } catch (const std::runtime_error& error) {
      all_passed = all_passed && contender.find("relaxation") != std::string::npos;
      state.SkipWithError(error.what());
    }
    wait_for_all_ranks();
  };
  const std::string name = label + "/" + contender + "/" + std::to_string(round);
  // NOLINTNEXTLINE(clang-analyzer-cplusplus.NewDeleteLeaks): the library's registry owns it
  benchmark::RegisterBenchmark(name.c_str(), guarded)
      ->Iterations(1)
      ->UseRealTime()
      ->Unit(benchmark::kMillisecond);
}

void expect(benchmark::State& state, bool condition, const char* complaint) {
  if (condition) return;
  all_passed = false;
  state.SkipWithError(complaint);
}

}  // namespace bench

int main(int argc, char** argv) {
  return problems::run_program(argc, argv, [&] { return bench::run(argc, argv); });
}
