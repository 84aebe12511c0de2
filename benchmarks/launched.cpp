// The entrants that run in a process of their own, since rfrk-run acts on a whole program.
#include <filesystem>
#include <sstream>

#include "child.hpp"
#include "entrant.hpp"

namespace bench {
namespace {

Names command_for(const std::string& kind, Index entries, bool fused) {
  const std::filesystem::path bin = std::filesystem::read_symlink("/proc/self/exe").parent_path();
  Names command;
  if (kind != "erk") command.push_back(bin / "rfrk-run");
  if (kind == "correct") command.emplace_back("--correct");
  command.insert(command.end(), {bin / "rfrk_bench_unchanged", std::to_string(entries),
                                 fused ? "fused" : "unfused"});
  return command;
}

class Launched final : public Entrant {
 public:
  Launched(const Case& spec, const std::string& name)
      : kind_(name.substr(0, name.find("-fused"))),
        child_(command_for(kind_, spec.entries, kind_ != name)) {
    child_.ask(std::to_string(kSettlingSteps));
    start_ = energy();
  }

  // The program's own times leave out the wait for it, and this process's clock would miss its
  // work.
  void take_turn(benchmark::State& state, long steps) override {
    std::istringstream answer;
    while (state.KeepRunning()) answer.str(child_.ask(std::to_string(steps)));
    for (const char* counter : {"steps", "own_real_time", "own_cpu_time", "evaluations"}) {
      answer >> state.counters[counter].value;
    }
    if (!answer) throw std::runtime_error("the program's answer is no time: " + answer.str());
    steps_ += state.counters["steps"];
    evaluations_ += state.counters["evaluations"];
  }

  void judge(benchmark::State& state) override {
    const double drift = std::abs(problems::relative_change(energy(), start_));
    const double evaluations = evaluations_ / steps_;
    state.counters["evaluations"] = evaluations;
    state.counters["drift"] = drift;
    child_.finish();
    if (kind_ == "erk") {
      expect(state, evaluations == 4, "not four evaluations a step");
    } else {
      expect(state, evaluations > 4 && evaluations <= 4.25,
             "rfrk-run did not measure the rate now and then");
    }
    if (kind_ == "correct") return expect(state, drift <= kConserved, "the run did not conserve");
    expect(state, drift > kDrifted, "the run without a correction did not drift");
  }

 private:
  long double energy() { return std::stold(child_.ask("0")); }

  std::string kind_;
  Child child_;
  long double start_ = 0;
  double steps_ = 0;
  double evaluations_ = 0;
};

}  // namespace

std::unique_ptr<Entrant> enter_launched(const Case& spec, const std::string& name) {
  return std::make_unique<Launched>(spec, name);
}

}  // namespace bench
