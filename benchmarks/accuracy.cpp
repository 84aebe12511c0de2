// Error against run time: long runs, each at several step sizes.
#include "contenders.hpp"
#include "problems/small.hpp"
#include "problems/soliton.hpp"
#include "runs.hpp"
#include "workloads.hpp"

namespace bench {
namespace {

using namespace problems;

/// The error is the largest at these. At a single time, two errors of phase can cancel.
constexpr int kOutputs = 10;

struct Race {
  std::string problem;  ///< kepler, soliton, packet or pulse
  std::string table;
  real end_time;
  long fewest_steps;
  int doublings;
  Names contenders;
};

struct Solved {
  std::unique_ptr<Problem> problem;
  std::function<real(real t, const real* u)> error;
};

/// The error is the distance from the exact state, relative to that state's length.
template <class Kind>
Solved with_exact_solution(std::unique_ptr<Kind> problem) {
  const auto error = [solved = problem.get()](real t, const real* u) {
    std::vector<real> truth(solved->size());
    solved->exact(t, truth.data());
    real gap = 0;
    real size = 0;
    for (std::size_t i = 0; i < truth.size(); ++i) {
      gap += (u[i] - truth[i]) * (u[i] - truth[i]);
      size += truth[i] * truth[i];
    }
    return std::sqrt(gap / size);
  };
  return {std::move(problem), error};
}

Solved make_problem(const std::string& name) {
  if (name == "soliton") return with_exact_solution(std::make_unique<Soliton>());
  if (name == "packet") return with_exact_solution(std::make_unique<Ring>(256, 16, 2));
  if (name == "pulse") return with_exact_solution(std::make_unique<Ring>(256, 0, 16));
  return {std::make_unique<Kepler>(),
          [](real t, const real* u) { return Kepler().position_error(t, u); }};
}

std::vector<Race> races() {
  const Names explicit_ones = {"erk",  "erk-fused",  "relaxation", "relaxation-fused", "rfrk",
                               "hook", "hook-fused", "step-hook",  "step-hook-fused"};
  Names orbiters = explicit_ones;
  orbiters.insert(orbiters.end(), {"invariants", "sprk"});
  return {{"kepler", "RFRK_RK_4_4", 500 * 2 * kPi, 50000, 4, orbiters},
          {"packet", "RFRK_SSP_3_3", 2560, 5120, 4, explicit_ones},
          {"pulse", "RFRK_SSP_3_3", 2560, 5120, 4, explicit_ones},
          // ARKODE's relaxation refuses the negative weights of the pairs above order 2.
          {"soliton", "order-2", 300, 3000, 4, {"ark", "ark-relaxation", "ark-step-hook"}},
          {"soliton", "order-3", 300, 1500, 4, {"ark", "ark-step-hook"}},
          {"soliton", "order-4", 300, 750, 4, {"ark", "ark-step-hook"}}};
}

void time_run(benchmark::State& state, const Race& race, const std::string& label,
              const std::string& name, long steps) {
  const Solved solved = make_problem(race.problem);
  Task task{label, solved.problem.get(), race.end_time / static_cast<real>(steps), steps,
            race.table};
  task.entropy = race.problem == "kepler";
  task.tight = true;
  const std::unique_ptr<Contender> contender = make_contender(name, task);
  std::vector<std::pair<real, std::vector<real>>> outputs;
  while (state.KeepRunning()) {
    for (int output = 1; output <= kOutputs; ++output) {
      contender->advance(
          std::lround((race.end_time * output / kOutputs - contender->time()) / task.h));
      const real* u = data(contender->parts()[0]);
      outputs.emplace_back(contender->time(), std::vector<real>(u, u + task.problem->size()));
    }
  }
  real error = 0;
  for (const auto& [t, u] : outputs) {
    const real here = solved.error(t, u.data());
    if (!(here <= error)) error = here;
  }
  state.counters = {{"error", error}, {"tolerance", contender->tolerance()}};
  expect(state, std::abs(contender->time() - race.end_time) <= 3 * task.h && std::isfinite(error),
         "the run did not reach its end");
}

}  // namespace

void add_accuracy_runs(int round) {
  if (round % 3 != 0) return;
  for (const Race& race : races()) {
    for (int doubling = 0; doubling <= race.doublings; ++doubling) {
      const long steps = race.fewest_steps << doubling;
      const std::string label =
          "accuracy/" + race.problem + "/" + race.table + "/" + std::to_string(steps);
      for (const std::string& name : race.contenders) {
        add(label, name, round,
            [=](benchmark::State& state) { time_run(state, race, label, name, steps); });
      }
    }
  }
}

}  // namespace bench
