#include "contest.hpp"

#include <algorithm>
#include <ctime>
#if __has_include(<malloc.h>)
#include <malloc.h>
#endif

#include "output.hpp"
#include "problems/integrator.hpp"

namespace paper {
namespace {

using problems::check;
using problems::FrontEnd;
using problems::Integrator;
using problems::real;

constexpr long kMostSamples = 100;

/// A large problem gets fewer samples, so that the reference's states fit in this many numbers.
constexpr long kMostStored = 12'000'000;

/// The reference has order 5 and this many steps for each of the run's.
constexpr long kRefinement = 2;

struct Sample {
  long steps;  ///< since the last one
  std::vector<real> u;
};

/// NaN where the C library does not say.
double heap_bytes() {
#if defined(__GLIBC__) && __GLIBC__ * 100 + __GLIBC_MINOR__ >= 233
  const auto heap = mallinfo2();
  return static_cast<double>(heap.uordblks + heap.hblkhd);
#else
  return NAN;
#endif
}

std::vector<Sample> reference_of(const Contest& contest, const Options& options) {
  const long steps = std::max(std::lround(options.end_time / options.step), 1L);
  const long size = contest.problem->size();
  const long count = std::clamp(kMostStored / size, 1L, std::min(steps, kMostSamples));
  Integrator fine(*contest.problem,
                  {FrontEnd::stepper, "RFRK_BS_8_5", options.step / kRefinement, RFRK_NONE});
  Progress progress(contest.name + ", reference");
  std::vector<Sample> samples;
  for (long k = 0; k < count; ++k) {
    const long between = (k + 1) * steps / count - k * steps / count;
    check(fine.step(between * kRefinement), "the reference");
    samples.push_back({between, {fine.u(), fine.u() + size}});
    progress.update(fine.t() / options.end_time);
  }
  return samples;
}

std::vector<std::string> error_names(const Contest& contest) {
  std::vector<std::string> names = {"error"};
  for (const std::string& name : contest.functionals) names.push_back(name + "_error");
  if (contest.violation) names.emplace_back("violation");
  return names;
}

/// In the order of their names, and relative to the truth.
std::vector<double> errors_of(const Contest& contest, const real* u,
                              const std::vector<real>& truth) {
  double gap = 0;
  double length = 0;
  for (const real& entry : truth) {
    gap += std::pow(u[&entry - truth.data()] - entry, 2);
    length += entry * entry;
  }
  std::vector<double> errors = {std::sqrt(gap / length)};
  const problems::Problem& problem = *contest.problem;
  for (int i = 0; i < problem.functionals(); ++i) {
    const real exact =
        contest.constants.empty() ? problem.value(i, truth.data()) : contest.constants[i];
    errors.push_back(std::abs(problem.value(i, u) / exact - 1));
  }
  if (contest.violation) errors.push_back(contest.violation(u));
  return errors;
}

/// Writes the history, and a summary of the largest errors with the run's time and memory.
void race(const Contest& contest, const problems::Setup& setup, const std::string& method,
          const std::vector<Sample>& reference, Csv& csv) {
  const double bytes_before = heap_bytes();
  Integrator run(*contest.problem, setup);
  RFRK rf = run.rf();
  problems::Hook step_hook;
  if (method == "step-hook") {
    check(RFRKAttach(run.memory(), 0, run.y(), &rf));
    step_hook = problems::Hook(rf);
    check(RFRKSetRhsFn(rf, problems::Problem::rhs));
  }
  if (rf != nullptr) contest.hold(method, rf);

  const std::vector<std::string> names = error_names(contest);
  std::vector<double> largest(names.size());
  Csv::Row row = {
      {"case", contest.name}, {"study", "history"}, {"table", setup.table}, {"method", method}};
  Progress progress(contest.name + ", " + method);
  std::clock_t ticks = 0;
  for (const Sample& sample : reference) {
    const std::clock_t start = std::clock();
    if (run.step(sample.steps) < 0) throw std::runtime_error(RFRKGetLastMessage());
    ticks += std::clock() - start;
    const std::vector<double> errors = errors_of(contest, run.u(), sample.u);
    for (std::size_t i = 0; i < names.size(); ++i) {
      row[names[i]] = errors[i];
      if (std::isnan(errors[i]) || errors[i] > largest[i]) largest[i] = errors[i];
    }
    row["t"] = run.t();
    csv.write(row);
    progress.update(static_cast<double>(&sample - reference.data()) /
                    static_cast<double>(reference.size()));
  }

  const double seconds = static_cast<double>(ticks) / CLOCKS_PER_SEC;
  const double megabytes = (heap_bytes() - bytes_before) / 1e6;
  std::printf("%-12s", method.c_str());
  for (std::size_t i = 0; i < names.size(); ++i) {
    row[names[i]] = largest[i];
    std::printf(" %15.2e", largest[i]);
  }
  std::printf(" %9.3f %9.1f\n", seconds, megabytes);
  row["study"] = "summary";
  row["seconds"] = seconds;
  row["megabytes"] = megabytes;
  csv.write(row);
}

}  // namespace

void run_contests(const Options& options, const std::vector<Contest>& contests) {
  const std::vector<std::string> names = error_names(contests.front());
  std::vector<std::string> columns = {"case", "study",   "table",    "method",
                                      "t",    "seconds", "megabytes"};
  columns.insert(columns.end(), names.begin(), names.end());
  Csv csv(options.output, columns);
  for (const Contest& contest : contests) {
    if (std::count(options.cases.begin(), options.cases.end(), contest.name) == 0) continue;
    const std::vector<Sample> reference = reference_of(contest, options);
    for (const std::string& table : options.tables) {
      std::printf("\n%s, %s, h = %g, to t = %g\n%-12s", contest.name.c_str(), table.c_str(),
                  options.step, options.end_time, "method");
      for (const std::string& name : names) std::printf(" %15s", name.c_str());
      std::printf(" %9s %9s\n", "seconds", "MB");
      for (const std::string& method : options.methods) {
        const bool from_stages = method != "rk" && method != "step-hook";
        race(contest, {from_stages ? FrontEnd::erk_hook : FrontEnd::plain_erk, table, options.step},
             method, reference, csv);
      }
    }
  }
  csv.close();
}

}  // namespace paper
