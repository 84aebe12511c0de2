// The paper's spectral advection: what each method does to each Fourier mode.
#include "problems/advection.hpp"

#include "study.hpp"

namespace paper {
namespace {

using problems::Advection;

Options defaults() {
  Options options{"advection",
                  "Spectral advection: white noise and a pulse to t = 1, and the pulse to 400 pi."};
  options.methods = {"rk", "r-rk", "rf-rk"};
  options.tables = {"RFRK_RK_4_4"};
  options.cases = {"noise", "pulse", "long"};
  options.step = 0;
  options.step_help = "Step size mu, as a fraction of RK(4,4)'s stability limit";
  options.end_time = 0;
  options.size = 128;
  options.size_help = "Number of points";
  return options;
}

void record(Advection& problem, const problems::Setup& setup, real end_time, Csv::Row row,
            Csv& csv) {
  Integrator run(problem, setup);
  const long double energy = problem.energy(run.y());
  const std::vector<double> before = problem.amplitudes(run.u());
  const Extremes extremes = march(run, end_time, std::get<std::string>(row["case"]));
  const std::vector<double> after = problem.amplitudes(run.u());
  const double change = problems::relative_change(problem.energy(run.y()), energy);
  const real epsilon =
      run.steps() > 0 ? std::max(std::abs(extremes.epsilon_min), extremes.epsilon_max) : 0;

  row.insert({{"t", run.t()}, {"energy_change", change}, {"epsilon_max", epsilon}});
  for (problems::Index i = 0; i < problem.size(); ++i) {
    Csv::Row point = row;
    point.insert({{"x", problem.x(i)}, {"u", run.u()[i]}});
    if (i <= problem.top_mode()) {
      point.insert({{"mode", static_cast<double>(i)},
                    {"amplitude_start", before[i]},
                    {"amplitude", after[i]}});
    }
    csv.write(point);
  }
  std::printf("%-6s %-14s %-7s %7g %14.2e %12.2e %12.2e\n",
              std::get<std::string>(row["case"]).c_str(), setup.table.c_str(),
              std::get<std::string>(row["method"]).c_str(), std::get<double>(row["mu"]), change,
              after.back(), epsilon);
}

void run(const Options& options) {
  Csv csv(options.output, {"case", "table", "method", "mu", "t", "energy_change", "epsilon_max",
                           "x", "u", "mode", "amplitude_start", "amplitude"});
  std::printf("%-6s %-14s %-7s %7s %14s %12s %12s\n", "case", "table", "method", "mu",
              "energy change", "top mode", "|epsilon|");
  for (const std::string& name : options.cases) {
    Advection problem(options.size,
                      name == "noise" ? Advection::Start::noise : Advection::Start::pulse);
    const real limit = 2 * std::sqrt(2.0) / static_cast<real>(problem.top_mode());
    const real own_end = name == "long" ? 400 * problems::kPi : 1;
    std::vector<real> steps =
        name == "long" ? std::vector{0.99, 1.0001} : std::vector{0.25, 0.5, 0.75, 0.99};
    if (options.step > 0) steps = {options.step};
    for (const std::string& table : options.tables) {
      for (const real mu : steps) {
        for (const std::string& method : options.methods) {
          record(problem, {problems::FrontEnd::stepper, table, mu * limit, method_of(method)},
                 options.end_time > 0 ? options.end_time : own_end,
                 {{"case", name}, {"table", table}, {"method", method}, {"mu", mu}}, csv);
        }
      }
    }
  }
  csv.close();
}

}  // namespace
}  // namespace paper

int main(int argc, char** argv) { return run_driver(argc, argv, paper::defaults, paper::run); }
