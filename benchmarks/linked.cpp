// The entrants that run in this process.
#include <algorithm>

#include "entrant.hpp"
#include "machine.hpp"

namespace bench {
namespace {

using namespace problems;

struct Counts {
  long evaluations = 0;
  long redirected = 0;
  long left_alone = 0;
};

class Linked final : public Entrant {
 public:
  Linked(const Case& spec, std::string name, long steps)
      : spec_(spec), name_(std::move(name)), task_(make_task(spec, steps, problem_)) {
    const PeakMemory memory;
    contender_ = make_contender(name_, task_);
    contender_->warm_up();
    if (task_.measured || task_.entropy) contender_->advance(kSettlingSteps);
    note(memory);
    start_ = invariant();
    before_ = counts();
  }

  void take_turn(benchmark::State& state, long steps) override {
    const PeakMemory memory;
    long taken = 0;
    while (state.KeepRunning()) taken = contender_->advance(steps);
    note(memory);
    state.counters["steps"] = static_cast<double>(taken);
    steps_ += taken;
  }

  void judge(benchmark::State& state) override {
    const Counts now = counts();
    const double drift = std::abs(relative_change(invariant(), start_));
    const double evaluations = per_step(now.evaluations - before_.evaluations) /
                               static_cast<double>(contender_->parts().size());
    state.counters.insert(
        {{"evaluations", evaluations},
         {"drift", drift},
         {"tolerance", contender_->tolerance()},
         {"vectors", peak_bytes_ / static_cast<double>(spec_.entries * sizeof(real))}});
    if (spec_.table == kRk4) judge_evaluations(state, evaluations);
    if (task_.measured && is("erk")) {
      expect(state, drift > kDrifted, "the run without a correction did not drift");
    }
    if (contender_->correction() == nullptr) return;

    const long left_alone = now.left_alone - before_.left_alone;
    const double guarded = per_step(now.redirected - before_.redirected + left_alone);
    state.counters["guarded"] = guarded;
    const bool all = spec_.problem == "suspect" && !has("-unguarded");
    expect(state, spec_.group != "safeguard" || guarded == (all ? 1 : 0),
           "the safeguard did not take the steps that the case stands for");
    expect(state, !task_.measured || left_alone == 0, "steps were left alone");
    if (task_.damping > 0) return judge_following(state, drift);
    expect(state, drift <= kConserved + blur(), "the run did not conserve");
  }

 private:
  [[nodiscard]] bool is(const char* kind) const { return name_.rfind(kind, 0) == 0; }
  [[nodiscard]] bool has(const char* part) const { return name_.find(part) != std::string::npos; }

  void judge_evaluations(benchmark::State& state, double evaluations) const {
    if (!task_.measured || !is("step-hook")) {
      expect(state, std::abs(evaluations - 4) < 1e-9, "not four evaluations a step");
    } else if (task_.damping > 0) {
      expect(state, evaluations >= 5 && evaluations <= 5.25,
             "the step hook did not measure the rate about once a step");
    } else {
      expect(state, (evaluations > 4 || has("-pinned")) && evaluations <= 4.25,
             "the step hook did not measure the rate now and then");
    }
  }

  /// `drift` is from the exact loss here, and the hook knows that loss only from a quadrature.
  void judge_following(benchmark::State& state, double drift) const {
    real physics = 0;
    real defect = 0;
    real removed = 0;
    check(RFRKGetBudget(contender_->correction(), 0, &physics, &defect, &removed));
    const auto lost = static_cast<real>(start_ - problem_->energy(contender_->parts()[0]));
    expect(state, std::abs(physics + lost) < lost / 100, "the budget does not show the loss");
    // The first steps, which only measure, keep their defects.
    expect(state, removed / defect > 0.75, "the step hook did not take the defect back");
    expect(state, drift < kDrifted, "the run did not follow the loss");
  }

  /// Euler's entropy, and N_VDotProd on the portable path, add their terms one by one. On periodic
  /// data the round-off of such a sum has one sign, and grows with the length.
  [[nodiscard]] double blur() const {
    const double per_entry = spec_.problem == "euler" ? 1e-16 / 3 : is("portable") ? 1e-18 : 0;
    return per_entry * static_cast<double>(spec_.entries);
  }

  [[nodiscard]] double per_step(long count) const {
    return static_cast<double>(count) / static_cast<double>(steps_);
  }

  [[nodiscard]] Counts counts() const {
    Counts now{problem_->evaluations()};
    RFRK rf = contender_->correction();
    if (rf != nullptr) check(RFRKGetNumGuardedSteps(rf, &now.redirected, &now.left_alone));
    return now;
  }

  /// The entropy or the energy, with the problem's exact loss undone.
  [[nodiscard]] long double invariant() const {
    long double sum = 0;
    for (N_Vector y : contender_->parts()) {
      sum += task_.entropy ? problem_->value(0, data(y)) : problem_->energy(y);
    }
    return sum * std::exp(2.0L * task_.damping * contender_->time());
  }

  /// The others run between its turns, so the process's memory counts only during those.
  void note(const PeakMemory& memory) {
    peak_bytes_ = std::max(peak_bytes_, kept_bytes_ + memory.bytes());
    kept_bytes_ += memory.kept_bytes();
  }

  Case spec_;
  std::string name_;
  std::unique_ptr<Problem> problem_;
  Task task_;
  std::unique_ptr<Contender> contender_;
  double peak_bytes_ = 0;
  double kept_bytes_ = 0;
  long double start_ = 0;
  Counts before_;
  long steps_ = 0;
};

}  // namespace

std::unique_ptr<Entrant> enter_linked(const Case& spec, const std::string& name, long steps) {
  return std::make_unique<Linked>(spec, name, steps);
}

}  // namespace bench
