// The paper's linear decay: a step in which RK(4,4) gains energy though the problem loses it.
#include "problems/small.hpp"
#include "study.hpp"

namespace paper {
namespace {

Options defaults() {
  Options options{"decay", "u' = L u with a non-normal L: the energy after one step."};
  options.methods = {"rk", "r-rk", "rf-rk"};
  options.tables = {"RFRK_RK_4_4"};
  options.step = 0;
  options.step_help = "Step size; the paper's are 0.5 and 0.7";
  options.end_time = 0;
  return options;
}

/// Takes one step, or as many as pass `end_time`.
void record(const std::string& table, const std::string& method, real h, real end_time,
            const std::string& label, Csv& csv) {
  problems::LinearDecay problem;
  Integrator run(problem, {problems::FrontEnd::stepper, table, h, method_of(method)});
  const long double first = problem.energy(run.y());
  Progress progress(label);
  double change = 0;
  do {
    if (run.step() < 0) throw std::runtime_error(RFRKGetLastMessage());
    change = problems::relative_change(problem.energy(run.y()), first);
    csv.write(
        {{"table", table}, {"method", label}, {"h", h}, {"t", run.t()}, {"energy_change", change}});
    progress.update(run.t() / end_time);
  } while (run.t() < end_time - h / 1000);
  std::printf("%-24s %-9s %6g %10.4f %14.3e\n", table.c_str(), label.c_str(), h, run.t(), change);
}

void run(const Options& options) {
  Csv csv(options.output, {"table", "method", "h", "t", "energy_change"});
  const std::vector<real> steps =
      options.step > 0 ? std::vector{options.step} : std::vector{0.5, 0.7};
  std::printf("%-24s %-9s %6s %10s %14s\n", "table", "method", "h", "t", "energy change");
  for (const std::string& table : options.tables) {
    for (const real h : steps) {
      for (const std::string& method : options.methods)
        record(table, method, h, options.end_time, method, csv);
    }
  }
  const real end = std::max(steps.back(), options.end_time);
  record("RFRK_BS_8_5", "rk", std::min(end / 100, 0.05), end, "reference", csv);
  csv.close();
}

}  // namespace
}  // namespace paper

int main(int argc, char** argv) { return run_driver(argc, argv, paper::defaults, paper::run); }
