#include "cases.hpp"

#include "chain.hpp"
#include "problems/euler.hpp"
#include "problems/wave.hpp"
#include "workloads.hpp"

namespace bench {
namespace {

using namespace problems;

/// A step loses 5e-5 of the energy, a few thousand times what RK(4,4) does.
real damping_of(const Case& spec) { return spec.problem == "damped-line" ? 1e-4 : 0; }

bool is_line(const Case& spec) { return spec.problem == "line" || spec.problem == "damped-line"; }
bool is_measured(const Case& spec) { return spec.problem == "chain" || is_line(spec); }

Layout layout_of(const Case& spec) {
  if (spec.problem == "many") return Layout::many;
  return spec.problem == "mpi-many" ? Layout::mpi_many : Layout::single;
}

Names operator+(Names names, const Names& more) {
  names.insert(names.end(), more.begin(), more.end());
  return names;
}

/// Each name without and with the suffix.
Names also(const std::string& suffix, const Names& names) {
  Names both;
  for (const std::string& name : names) both.insert(both.end(), {name, name + suffix});
  return both;
}

template <class Kind, class... Arguments>
Kind& make(std::unique_ptr<Problem>& owner, Arguments... arguments) {
  owner = std::make_unique<Kind>(arguments...);
  return static_cast<Kind&>(*owner);
}

/// Makes the problem, and returns a step size for it.
real make_problem(const Case& spec, Layout layout, std::unique_ptr<Problem>& owner) {
  if (spec.problem == "wave") {
    const auto side = static_cast<Index>(std::lround(std::sqrt(spec.entries / 3)));
    return make<Wave>(owner, side, side).step();
  }
  if (spec.problem == "euler")
    return make<Euler>(owner, spec.entries / 3, spec.entries / 96).step();
  if (spec.problem == "chain") {
    make<Chain>(owner, spec.entries / 2);
    return Chain::kStep;
  }
  if (is_line(spec)) {
    make<Line>(owner, spec.entries / 2, damping_of(spec));
    return line::kStep;
  }
  if (spec.problem == "dispersion") return make<Dispersion>(owner, spec.entries).step();
  if (spec.problem == "ordinary" || spec.problem == "suspect") {
    make<Rotors>(owner, spec.entries, spec.problem == "suspect" ? 0.05 : 1);
    return 0.5;
  }
  const Index cells = layout == Layout::single ? spec.entries : spec.entries / 2;
  auto& burgers = make<Burgers>(owner, spec.distributed ? Partition::distributed(cells) : cells,
                                Burgers::Start::ripples);
  burgers.set_threads(spec.threads);
  return burgers.dx() / 2;
}

}  // namespace

std::vector<Case> cases() {
  const Names pair = {"rfrk", "erk", "erk-fused"};
  if (MpiSession::size() > 1) {
    return {{"one-rank", "burgers", kLarge, pair},
            {"two-ranks", "burgers", kLarge, pair, kRk4, 1, true}};
  }
  const Names front_ends = Names{"rfrk", "portable"} + also("-fused", {"hook", "step-hook", "erk"});
  const Names unfused = {"rfrk", "portable", "hook", "step-hook", "erk", "erk-fused"};
  const Names rivals = Names{"pinned", "odeint", "loop", "placed-loop"} +
                       also("-fused", {"relaxation", "stock-erk"});
  std::vector<Case> all = {{"main", "burgers", kSmall, front_ends + rivals}};
  for (const Index size : {kMedium, kLarge}) {
    all.push_back({"main", "burgers", size, front_ends + rivals});
    all.push_back({"vectors", "weighted", size, unfused});
    all.push_back({"vectors", "many", size, pair});
#ifdef RFRK_WITH_MPIPLUSX
    all.push_back({"vectors", "mpi-many", size, pair});
#endif
    for (const char* steps : {"ordinary", "suspect"}) {
      all.push_back({"safeguard", steps, size, also("-unguarded", {"rfrk", "hook", "portable"})});
    }
    all.push_back({"other", "wave", size == kMedium ? 3 * 74 * 74 : 3 * 1182 * 1182, front_ends});
    for (const char* table :
         {"RFRK_SSP_3_3", "RFRK_SSP_10_4", "RFRK_BS_8_5", "ARKODE_FEHLBERG_13_7_8"}) {
      all.push_back({"other", "burgers", size, unfused, table});
    }
  }
#ifdef RFRK_WITH_OPENMP
  all.push_back({"two-threads", "burgers", kLarge, pair, kRk4, 2});
#endif
  for (const Index cells : {1 << 14, 1 << 18}) {
    all.push_back(
        {"entropy", "euler", 3 * cells,
         Names{"rfrk", "pinned", "hook", "step-hook", "erk"} + also("-fused", {"relaxation"})});
  }
  all.push_back(
      {"imex", "dispersion", kMedium, also("-fused", {"ark-step-hook", "ark"}), "order-4"});
  for (const Index size : {kMedium, kLong}) {
    const Names plain = also("-fused", {"erk"});
    all.push_back({"chain", "chain", size,
                   Names{"rfrk", "pinned", "hook", "step-hook", "step-hook-pinned"} + plain +
                       Names{"step-hook-no-gradient"} + also("-fused", {"relaxation"})});
    all.push_back({"damped", "damped-line", size, Names{"step-hook"} + plain});
    all.push_back({"undamped", "line", size, Names{"step-hook"} + plain});
#ifdef BENCH_WITH_RFRK_RUN
    all.push_back({"launched", "line", size, Names{"observe", "correct"} + plain});
#endif
  }
  // One at a time, for the memory that they take.
  for (const char* name : {"rfrk", "hook", "step-hook", "erk"}) {
    all.push_back({"huge", "burgers", 10 * kLarge, {name}});
  }
  return all;
}

/// Other work on the machine comes and goes within seconds, so short turns follow it best. Where
/// that is affordable, a heat has whole periods of what rfrk does only now and then: the stage
/// hook's look and the step hook's rate come every 32 steps, and a functional's noise every 256.
Schedule schedule_of(const Case& spec, int round) {
  if (is_measured(spec)) {
    return spec.entries == kMedium ? Schedule{1, 8, 32} : Schedule{round % 7 == 0 ? 1 : 0, 4, 8};
  }
  if (spec.entries == kSmall) return {2, 4, 5120};
  if (spec.entries <= 4 * kMedium) {
    const bool dear = spec.group == "other" || spec.group == "entropy" || spec.group == "imex";
    return dear ? Schedule{1, 4, 16} : Schedule{2, 4, 32};
  }
  const int once = round == 0 ? 1 : 0;
  if (spec.group == "huge") return {once, 1, 2};
  if (spec.group == "other") return {once, 2, 3};
  const int heats = round % 3 == 0 ? 1 : 0;
  // These set no stage hook against another integrator, so they need no whole period.
  const bool short_heat = spec.group == "safeguard" || layout_of(spec) != Layout::single;
  return short_heat ? Schedule{heats, 3, 5} : Schedule{heats, 4, 8};
}

Task make_task(const Case& spec, long steps, std::unique_ptr<Problem>& owner) {
  const Layout layout = layout_of(spec);
  // Steps that are powers of two add up exactly, so that no run ends with a sliver of a step.
  const real h = std::exp2(std::floor(std::log2(make_problem(spec, layout, owner))));
  Task task{spec.label(), owner.get(), h, steps, spec.table};
  task.weighted = spec.problem == "wave" || spec.problem == "weighted";
  task.entropy = spec.problem == "euler" || spec.problem == "chain";
  task.measured = is_measured(spec);
  task.damping = damping_of(spec);
  task.layout = layout;
  return task;
}

}  // namespace bench
