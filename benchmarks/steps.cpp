// Time per step. Each turn of a contender is a run of its own; report.py adds up those of a heat.
#include <map>

#include "cases.hpp"
#include "machine.hpp"

namespace bench {
namespace {

using namespace problems;

/// A contender, warmed up so that all its memory is touched, and what it has done since.
class Entrant {
 public:
  Entrant(const Case& spec, const std::string& name, long steps)
      : task_(make_task(spec, steps, problem_)) {
    const PeakMemory peak;
    contender_ = make_contender(name, task_);
    contender_->warm_up();
    vectors_ = peak.bytes() / static_cast<double>(spec.entries * sizeof(real));
    start_ = conserved();
    evaluations_ = problem_->evaluations();
    guarded_ = guarded_steps();
  }

  void take_turn(benchmark::State& state, long steps) {
    long taken = 0;
    while (state.KeepRunning()) taken = contender_->advance(steps);
    state.counters["steps"] = static_cast<double>(taken);
    steps_ += taken;
  }

  /// After the last turn: checks that the heat did the work that it stands for.
  void judge(benchmark::State& state, const Case& spec, const std::string& name) const {
    const double drift = std::abs(relative_change(conserved(), start_));
    const double evaluations = per_step(problem_->evaluations() - evaluations_) /
                               static_cast<double>(contender_->parts().size());
    state.counters.insert({{"evaluations", evaluations},
                           {"drift", drift},
                           {"tolerance", contender_->tolerance()},
                           {"vectors", vectors_}});
    expect(state, spec.table != kRk4 || std::abs(evaluations - 4) < 1e-9,
           "not four evaluations a step");
    if (contender_->correction() == nullptr) return;
    // The entropy, and N_VDotProd on the portable path, add their terms one by one. On periodic
    // data the round-off of such a sum has one sign, and grows with the length.
    const bool portable = name.rfind("portable", 0) == 0;
    const double blur = (task_.entropy ? 1e-16 / 3
                         : portable    ? 1e-18
                                       : 0) *
                        static_cast<double>(spec.entries);
    expect(state, drift <= 1e-12 + blur, "the run did not conserve");
    const double guarded = per_step(guarded_steps() - guarded_);
    state.counters["guarded"] = guarded;
    const bool all = spec.problem == "suspect" && name.find("-unguarded") == std::string::npos;
    expect(state, spec.group != "safeguard" || guarded == (all ? 1 : 0),
           "the safeguard did not take the steps that the case stands for");
  }

 private:
  [[nodiscard]] double per_step(long count) const {
    return static_cast<double>(count) / static_cast<double>(steps_);
  }

  [[nodiscard]] long guarded_steps() const {
    long redirected = 0;
    long left_alone = 0;
    RFRK rf = contender_->correction();
    if (rf != nullptr) check(RFRKGetNumGuardedSteps(rf, &redirected, &left_alone));
    return redirected + left_alone;
  }

  [[nodiscard]] long double conserved() const {
    long double sum = 0;
    for (N_Vector y : contender_->parts()) {
      sum += task_.entropy ? problem_->value(0, data(y)) : problem_->energy(y);
    }
    return sum;
  }

  std::unique_ptr<Problem> problem_;
  Task task_;
  std::unique_ptr<Contender> contender_;
  double vectors_ = 0;
  long double start_ = 0;
  long evaluations_ = 0;
  long guarded_ = 0;
  long steps_ = 0;
};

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
          entrant = std::make_unique<Entrant>(spec, name, schedule.turns * schedule.steps);
        }
        if (!entrant) return state.SkipWithError("an earlier turn failed");
        entrant->take_turn(state, schedule.steps);
        if (turn + 1 == schedule.turns) return entrant->judge(state, spec, name);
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
