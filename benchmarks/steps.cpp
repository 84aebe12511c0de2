// Time per step. Each turn of a contender is a run of its own; report.py adds up those of a heat.
#include <map>

#include "entrant.hpp"
#include "machine.hpp"

namespace bench {
namespace {

using namespace problems;

void add_heat(const Case& spec, const Schedule& schedule, int number) {
  std::map<std::string, std::shared_ptr<std::unique_ptr<Entrant>>> entrants;
  for (const std::string& name : spec.contenders) {
    entrants[name] = std::make_shared<std::unique_ptr<Entrant>>();
  }
  for (int turn = 0; turn < schedule.turns; ++turn) {
    for (const std::string& name : spec.contenders) {
      add(spec.label(), name, number, [=, slot = entrants[name]](benchmark::State& state) {
        if (!spec.distributed && MpiSession::rank() != 0) return state.SkipWithError("idle");
        // It goes back to its slot only if it has a turn left, and has not failed.
        std::unique_ptr<Entrant> entrant = std::move(*slot);
        if (turn == 0) {
          entrant = spec.group == "launched"
                        ? enter_launched(spec, name)
                        : enter_linked(spec, name, schedule.turns * schedule.steps);
        }
        if (!entrant) return state.SkipWithError("an earlier turn failed");
        entrant->take_turn(state, schedule.steps);
        if (turn + 1 == schedule.turns) return entrant->judge(state);
        *slot = std::move(entrant);
      });
    }
  }
}

}  // namespace

void add_step_runs(int round) {
  for (const Case& spec : cases()) {
    const Schedule schedule = schedule_of(spec, round);
    for (int heat = 0; heat < schedule.heats; ++heat) {
      add_heat(spec, schedule, round * schedule.heats + heat);
    }
  }
  if (MpiSession::size() > 1) return;
  add("machine/triad/none/" + std::to_string(kLarge), "bandwidth", round,
      [](benchmark::State& state) { measure_bandwidth(state, kLarge); });
}

}  // namespace bench
