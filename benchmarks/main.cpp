// Times each contender once a round, so that all meet the same state of the machine. report.py
// takes the medians. A run is named group/problem/table/entries/contender/round.
//
// On one rank this runs the serial and OpenMP cases; on two, the MPI cases.
#include <algorithm>
#include <chrono>
#include <functional>
#include <thread>
#include <tuple>
#include <vector>

#ifdef RFRK_WITH_MPI
#include <mpi.h>
#endif

#include "contenders.hpp"
#include "machine.hpp"
#include "problems/burgers.hpp"
#include "problems/euler.hpp"
#include "problems/wave.hpp"

namespace bench {
namespace {

using namespace problems;
using Names = std::vector<std::string>;

constexpr Index kSmall = 1 << 6;
constexpr Index kMedium = 1 << 14;
constexpr Index kLarge = 1 << 22;
constexpr const char* kRk4 = "RFRK_RK_4_4";

struct Case {
  std::string group;
  std::string problem;  ///< burgers, weighted (Burgers with weights of 1), wave or euler
  Index cells;
  Names contenders;
  std::string table = kRk4;
  int threads = 1;
  bool distributed = false;

  [[nodiscard]] Index entries() const {
    return problem == "wave" ? 3 * cells * cells : problem == "euler" ? 3 * cells : cells;
  }
};

bool all_passed = true;

/// Fails the whole program, unlike a contender that merely cannot run.
void expect(benchmark::State& state, bool condition, const char* complaint) {
  if (condition) return;
  all_passed = false;
  state.SkipWithError(complaint);
}

std::pair<std::unique_ptr<Problem>, real> make_problem(const Case& spec) {
  const Partition cells = spec.distributed ? Partition::distributed(spec.cells) : spec.cells;
  // Steps that are powers of two add up exactly, so that no run ends with a sliver of a step.
  const auto exact = [](real h) { return std::exp2(std::floor(std::log2(h))); };
  if (spec.problem == "wave") {
    auto wave = std::make_unique<Wave>(spec.cells, cells);
    const real h = exact(wave->step());
    return {std::move(wave), h};
  }
  if (spec.problem == "euler") {
    auto gas = std::make_unique<Euler>(cells, spec.cells / 32);
    const real h = exact(gas->step());
    return {std::move(gas), h};
  }
  auto burgers = std::make_unique<Burgers>(cells, Burgers::Start::ripples);
  burgers->set_threads(spec.threads);
  const real h = exact(burgers->dx() / 2);
  return {std::move(burgers), h};
}

void time_steps(benchmark::State& state, const Case& spec, const std::string& name) {
  std::unique_ptr<Problem> problem;
  real h = 0;
  std::tie(problem, h) = make_problem(spec);
  const bool entropy = spec.problem == "euler";
  const long wanted =
      std::clamp<long>((entropy ? 2'000'000 : 4'000'000) / spec.entries(), 10, 20'000);
  const bool weighted = spec.problem == "wave" || spec.problem == "weighted";
  const Task task{problem.get(), h, wanted, spec.table, weighted, entropy};
  const PeakMemory peak;
  const std::unique_ptr<Contender> contender = make_contender(name, task);
  const auto conserved = [&]() -> long double {
    N_Vector y = contender->state();
    return task.entropy ? problem->value(0, data(y)) : problem->energy(y);
  };
  const long double before = conserved();
  const long evaluations = problem->evaluations();
  long steps = 0;
  while (state.KeepRunning()) steps = contender->advance(wanted);

  const double drift = std::abs(relative_change(conserved(), before));
  const double per_step =
      static_cast<double>(problem->evaluations() - evaluations) / static_cast<double>(steps);
  state.counters = {
      {"steps", static_cast<double>(steps)},
      {"evaluations", per_step},
      {"drift", drift},
      {"tolerance", contender->tolerance()},
      {"vectors", peak.bytes() / static_cast<double>(problem->size() * sizeof(real))}};
  expect(state, spec.table != kRk4 || std::abs(per_step - 4) < 1e-9, "not four evaluations a step");
  if (name == "rfrk" || name == "portable" || name == "pinned" || name.rfind("hook", 0) == 0) {
    // A plain sum over the cells blurs the entropy itself by about this much.
    const double blur = task.entropy ? 1e-16 * static_cast<double>(spec.cells) : 0;
    expect(state, drift <= 1e-12 + blur, "the run did not conserve");
    state.counters["epsilon"] = std::abs(contender->epsilon());
  }
}

/// Without spinning, so that an idle rank leaves its core and the memory alone.
void wait_for_all_ranks() {
#ifdef RFRK_WITH_MPI
  MPI_Request request = nullptr;
  MPI_Ibarrier(MPI_COMM_WORLD, &request);
  for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE), done == 0;) {
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
#endif
}

void run_case(benchmark::State& state, const Case& spec, const std::string& name) {
  try {
    if (spec.distributed || MpiSession::rank() == 0) {
      time_steps(state, spec, name);
    } else {
      state.SkipWithError("idle");
    }
  } catch (const std::runtime_error& error) {
    all_passed = all_passed && name.rfind("relaxation", 0) == 0;
    state.SkipWithError(error.what());
  }
  wait_for_all_ranks();
}

std::vector<Case> cases() {
  const Names pair = {"rfrk", "erk", "erk-fused"};
  const Names front_ends = {"rfrk", "portable", "hook", "hook-fused", "erk", "erk-fused"};
  Names everyone = front_ends;
  everyone.insert(everyone.end(),
                  {"pinned", "odeint", "loop", "placed-loop", "relaxation", "relaxation-fused"});
  std::vector<Case> all;
  if (MpiSession::size() > 1) {
    return {{"one-rank", "burgers", kLarge, pair},
            {"two-ranks", "burgers", kLarge, pair, kRk4, 1, true}};
  }
  for (const Index size : {kSmall, kMedium, kLarge})
    all.push_back({"main", "burgers", size, everyone});
#ifdef RFRK_WITH_OPENMP
  all.push_back({"two-threads", "burgers", kLarge, pair, kRk4, 2});
#endif
  for (const Index side : {74, 1182}) all.push_back({"other", "wave", side, front_ends});
  for (const Index size : {kMedium, kLarge}) {
    const Names unfused = {"rfrk", "portable", "hook", "erk", "erk-fused"};
    all.push_back({"other", "weighted", size, unfused});
    for (const char* table :
         {"RFRK_SSP_3_3", "RFRK_SSP_10_4", "RFRK_BS_8_5", "ARKODE_FEHLBERG_13_7_8"}) {
      all.push_back({"other", "burgers", size, unfused, table});
    }
  }
  for (const Index cells : {1 << 14, 1 << 18}) {
    all.push_back({"entropy",
                   "euler",
                   cells,
                   {"rfrk", "pinned", "hook", "relaxation", "relaxation-fused", "erk"}});
  }
  all.push_back({"huge", "burgers", 10 * kLarge, {"rfrk", "hook", "erk"}});
  return all;
}

void add(const std::string& name, int round, const std::function<void(benchmark::State&)>& body) {
  // NOLINTNEXTLINE(clang-analyzer-cplusplus.NewDeleteLeaks): the library's registry owns it
  benchmark::RegisterBenchmark((name + "/" + std::to_string(round)).c_str(), body)
      ->Iterations(1)
      ->UseRealTime()
      ->Unit(benchmark::kMillisecond);
}

/// Other work on the machine comes and goes within seconds. Short runs follow it more closely, so
/// they are repeated within a round; the slowest groups sit out some rounds.
int repeats_of(const Case& spec, int round) {
  if (spec.entries() <= 4 * kMedium) return 5;
  if (spec.group == "huge") return round == 0 ? 1 : 0;
  return spec.group != "other" || round % 3 == 0 ? 1 : 0;
}

void register_round(int round) {
  for (const Case& spec : cases()) {
    const std::string prefix = spec.group + "/" + spec.problem + "/" + spec.table + "/" +
                               std::to_string(spec.entries()) + "/";
    for (int repeat = 0; repeat < repeats_of(spec, round); ++repeat) {
      for (const std::string& name : spec.contenders) {
        add(prefix + name, round,
            [spec, name](benchmark::State& state) { run_case(state, spec, name); });
      }
    }
  }
  if (MpiSession::size() > 1) return;
  add("machine/triad/none/" + std::to_string(kLarge) + "/bandwidth", round,
      [](benchmark::State& state) { measure_bandwidth(state, kLarge); });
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
  for (int round = 0; round < rounds; ++round) register_round(round);
  Silent silent;
  const std::size_t ran =
      benchmark::RunSpecifiedBenchmarks(MpiSession::rank() == 0 ? nullptr : &silent);
  benchmark::Shutdown();
  return all_passed && ran > 0 ? 0 : 1;
}

}  // namespace
}  // namespace bench

int main(int argc, char** argv) {
  return problems::run_program(argc, argv, [&] { return bench::run(argc, argv); });
}
