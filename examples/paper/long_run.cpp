#include "long_run.hpp"

#include <algorithm>
#include <map>

#include "output.hpp"

namespace paper {
namespace {

using problems::BandedRun;
using problems::Correction;
using problems::data;
using problems::real;

constexpr long kSamples = 200;

/// The reference has order 5 and this many steps for each of the run's.
constexpr long kRefinement = 4;

const std::map<std::string, Correction>& corrections() {
  static const std::map<std::string, Correction> all = {{"plain", Correction::none},
                                                        {"step-hook", Correction::step_hook},
                                                        {"relaxation", Correction::relaxation}};
  return all;
}

struct Sample {
  real t;
  std::vector<real> u;
  long double energy;
};

/// The true solution at the start, and at the ends of evenly spaced steps.
std::vector<Sample> truth_of(const LongRun& spec) {
  BandedRun fine(*spec.problem, {5, spec.step / kRefinement});
  const long steps = std::max(std::lround(spec.end_time / spec.step), 1L);
  const long stride = (steps + kSamples - 1) / kSamples;
  std::vector<Sample> samples;
  Progress progress(spec.name + ", reference");
  for (long n = 0;; n = std::min(n + stride, steps)) {
    const real t = static_cast<real>(n) * spec.step;
    real* u = data(fine.y());
    if (spec.exact) spec.exact(t, u);
    while (!spec.exact && fine.t() < t - spec.step / (2 * kRefinement)) {
      fine.step();
      progress.update(fine.t() / spec.end_time);
    }
    samples.push_back({t, {u, u + spec.problem->size()}, fine.energy(fine.y())});
    if (n == steps) return samples;
  }
}

/// Relative to the true state's length.
double error_of(const real* u, const std::vector<real>& truth) {
  double gap = 0;
  double size = 0;
  for (std::size_t i = 0; i < truth.size(); ++i) {
    gap += (u[i] - truth[i]) * (u[i] - truth[i]);
    size += truth[i] * truth[i];
  }
  return std::sqrt(gap / size);
}

void keep_largest(double& largest, double value) {
  if (!(std::abs(value) <= largest)) largest = std::abs(value);
}

/// Writes the history, and a summary of the largest values. energy_error is the distance from the
/// true energy: at every step's end if that is constant, and else at the samples.
void follow(const LongRun& spec, BandedRun& run, const std::vector<Sample>& truth, Csv::Row row,
            Csv& csv) {
  const long double start = truth.front().energy;
  const bool constant = spec.problem->is_conservative();
  double largest_error = 0;
  double largest_energy_error = 0;
  Progress progress(spec.name);
  row["study"] = "history";
  for (auto sample = truth.begin() + 1; sample != truth.end(); ++sample) {
    double energy_error = 0;
    while (run.t() < sample->t - spec.step / 1000000) {
      run.step();
      if (constant)
        keep_largest(energy_error, problems::relative_change(run.energy(run.y()), start));
      progress.update(run.t() / spec.end_time);
    }
    N_Vector u = run.at(sample->t);
    if (!constant)
      keep_largest(energy_error, problems::relative_change(run.energy(u), sample->energy));
    const double error = error_of(data(u), sample->u);
    keep_largest(largest_error, error);
    keep_largest(largest_energy_error, energy_error);
    row["t"] = sample->t;
    row["error"] = error;
    row["energy_error"] = energy_error;
    row["true_energy_change"] = problems::relative_change(sample->energy, start);
    csv.write(row);
  }
  row["study"] = "summary";
  row["error"] = largest_error;
  row["energy_error"] = largest_energy_error;
  csv.write(row);
  std::printf("%14.2e %14.2e\n", largest_error, largest_energy_error);
}

void run_case(const Options& options, const LongRun& spec, Csv& csv) {
  std::printf("\n%s, h = %g, to t = %g: the largest relative errors\n%-6s %-11s %14s %14s\n",
              spec.name.c_str(), spec.step, spec.end_time, "order", "method", "state", "energy");
  const std::vector<Sample> truth = truth_of(spec);
  for (const int order : options.orders) {
    for (const std::string& method : options.methods) {
      Csv::Row row = {{"case", spec.name},
                      {"order", static_cast<double>(order)},
                      {"method", method},
                      {"h", spec.step}};
      std::printf("%-6d %-11s ", order, method.c_str());
      try {
        BandedRun run(*spec.problem, {order, spec.step, corrections().at(method)});
        follow(spec, run, truth, row, csv);
      } catch (const problems::Refusal& refusal) {
        std::printf("%s\n", refusal.what());
        row["study"] = "refused";
        csv.write(row);
      }
    }
  }
}

}  // namespace

Options long_run_defaults(std::string name, std::string description) {
  Options options(std::move(name), std::move(description));
  options.known_methods = options.methods = {"plain", "step-hook", "relaxation"};
  options.orders = {3, 4};
  options.step = options.end_time = 0;
  return options;
}

void run_long(const Options& options, const std::vector<LongRun>& runs) {
  Csv csv(options.output, {"case", "study", "order", "method", "h", "t", "error", "energy_error",
                           "true_energy_change"});
  for (LongRun spec : runs) {
    const auto& cases = options.cases;
    if (!cases.empty() && std::count(cases.begin(), cases.end(), spec.name) == 0) continue;
    if (options.step > 0) spec.step = options.step;
    if (options.end_time > 0) spec.end_time = options.end_time;
    run_case(options, spec, csv);
  }
  csv.close();
}

}  // namespace paper
