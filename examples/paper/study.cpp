#include "study.hpp"

#include <algorithm>

namespace paper {
namespace {

constexpr real kHistoryRows = 1000;

Integrator start(const Study& study, const std::string& table, const std::string& method, real h) {
  Integrator run(*study.problem, {problems::FrontEnd::stepper, table, h, method_of(method)});
  if (!is_root()) RFRKSetErrFile(run.rf(), nullptr);
  if (method == "unguarded") {
    problems::check(RFRKSetSafeguard(run.rf(), 0));
    // Its skipped steps are expected, and the table counts them.
    RFRKSetErrFile(run.rf(), nullptr);
  }
  if (study.hold) study.hold(run.rf());
  return run;
}

std::vector<std::string> columns_of(const std::vector<Study>& studies) {
  std::vector<std::string> columns = {"case", "study", "table", "method", "h", "t", "error"};
  for (const Study& study : studies) {
    for (const Quantity& quantity : study.quantities) {
      if (std::count(columns.begin(), columns.end(), quantity.name) == 0)
        columns.push_back(quantity.name);
    }
  }
  columns.insert(columns.end(), {"epsilon_min", "epsilon_max", "step_min", "step_max", "skipped"});
  return columns;
}

/// Writes samples of the history, and then a summary whose quantities are the largest of any step.
/// Returns the first quantity's largest.
double history(const Study& study, Integrator& run, Csv::Row row, Csv& csv) {
  const std::size_t count = study.quantities.size();
  std::vector<long double> first(count);
  std::vector<double> largest(count);
  for (std::size_t i = 0; i < count; ++i) first[i] = study.quantities[i].measure(run);
  real next_row = 0;
  row["study"] = "history";
  const auto observe = [&] {
    const bool wanted = run.t() >= next_row || run.t() == study.end_time;
    for (std::size_t i = 0; i < count; ++i) {
      const Quantity& quantity = study.quantities[i];
      const long double now = quantity.measure(run);
      const double value =
          quantity.absolute ? static_cast<double>(now) : problems::relative_change(now, first[i]);
      if (!(std::abs(value) <= largest[i])) largest[i] = std::abs(value);
      if (wanted) row[quantity.name] = quantity.absolute ? largest[i] : value;
    }
    if (!wanted) return;
    row["t"] = run.t();
    csv.write(row);
    next_row = run.t() + study.end_time / kHistoryRows;
  };
  observe();
  const Extremes extremes = march(run, study.end_time, study.name, observe);

  row["study"] = "summary";
  for (std::size_t i = 0; i < count; ++i) row[study.quantities[i].name] = largest[i];
  row["skipped"] = static_cast<double>(run.skipped());
  if (run.steps() > 0) {
    row.insert({{"epsilon_min", extremes.epsilon_min},
                {"epsilon_max", extremes.epsilon_max},
                {"step_min", extremes.step_min},
                {"step_max", extremes.step_max}});
  }
  csv.write(row);
  return largest[0];
}

std::vector<real> true_solution(const Study& study) {
  std::vector<real> u(study.problem->size());
  if (study.exact) {
    study.exact(study.convergence_time, u.data());
  } else {
    // Shorter steps than these would add more round-off than they remove error.
    Integrator fine = start(study, "ARKODE_FEHLBERG_13_7_8", "rk", study.convergence_step / 16);
    march(fine, study.convergence_time, study.name);
    u.assign(fine.u(), fine.u() + u.size());
  }
  return u;
}

/// Writes the largest error of an entry for each step size, and returns that of the first.
double convergence(const Study& study, std::vector<real> truth, Csv::Row row, Csv& csv) {
  row["study"] = "convergence";
  row["t"] = study.convergence_time;
  double first = 0;
  for (int halving = 0; halving <= study.halvings; ++halving) {
    const real h = std::ldexp(study.convergence_step, -halving);
    Integrator run =
        start(study, std::get<std::string>(row["table"]), std::get<std::string>(row["method"]), h);
    real error = 0;
    const auto compare = [&] {
      for (std::size_t i = 0; i < truth.size(); ++i)
        error = std::max(error, std::abs(run.u()[i] - truth[i]));
    };
    march(run, study.convergence_time, study.name, [&] {
      if (!study.error_over_run) return;
      study.exact(run.t(), truth.data());
      compare();
    });
    compare();
    error = study.problem->partition().max(error);
    if (halving == 0) first = error;
    row["h"] = h;
    row["error"] = error;
    csv.write(row);
  }
  return first;
}

void run_study(const Options& options, const Study& study, Csv& csv) {
  if (is_root()) {
    std::printf(
        "\n%s, h = %g, to t = %g; the error is that of h = %g at t = %g\n%-24s %-9s %22s %8s "
        "%12s\n",
        study.name.c_str(), study.step, study.end_time, study.convergence_step,
        study.convergence_time, "table", "method", ("largest " + study.quantities[0].name).c_str(),
        "skipped", "error");
  }
  const std::vector<real> truth = true_solution(study);
  for (const std::string& table : options.tables) {
    for (const std::string& method : options.methods) {
      const Csv::Row row = {
          {"case", study.name}, {"table", table}, {"method", method}, {"h", study.step}};
      Integrator run = start(study, table, method, study.step);
      const double largest = history(study, run, row, csv);
      const double error = convergence(study, truth, row, csv);
      if (!is_root()) continue;
      std::printf("%-24s %-9s %22.2e %8ld %12.2e\n", table.c_str(), method.c_str(), largest,
                  run.skipped(), error);
    }
  }
}

}  // namespace

Quantity energy_of(const problems::Problem& problem) {
  return {"energy_change", [&problem](const Integrator& run) { return problem.energy(run.y()); }};
}

Quantity functional_of(const problems::Problem& problem, int which, const std::string& name) {
  return {name, [&problem, which](const Integrator& run) { return problem.value(which, run.u()); }};
}

Extremes march(Integrator& run, real end_time, const std::string& label,
               const std::function<void()>& after_step) {
  Progress progress(label);
  Extremes extremes;
  real last = run.fixed_step();
  for (bool done = false; !done;) {
    // R-RK stretches its steps, so the margin keeps a whole step from passing the end.
    done = run.t() + real(1.001) * std::max(last, run.fixed_step()) > end_time;
    const long steps = run.steps();
    if ((done ? run.evolve(std::max(end_time, run.t())) : run.step()) < 0) {
      throw std::runtime_error(RFRKGetLastMessage());
    }
    if (run.steps() > steps) {
      problems::check(RFRKStepGetLastStep(run.memory(), &last));
      extremes = {std::min(extremes.epsilon_min, run.epsilon()),
                  std::max(extremes.epsilon_max, run.epsilon()), std::min(extremes.step_min, last),
                  std::max(extremes.step_max, last)};
    }
    if (after_step) after_step();
    progress.update(run.t() / end_time);
  }
  return extremes;
}

void run_studies(const Options& options, const std::vector<Study>& studies) {
  std::vector<Study> chosen;
  for (Study study : studies) {
    const auto& cases = options.cases;
    if (!cases.empty() && std::count(cases.begin(), cases.end(), study.name) == 0) continue;
    if (options.step > 0) study.step = options.step;
    if (options.end_time > 0) study.end_time = options.end_time;
    // What the library refuses must come out before any work.
    for (const std::string& table : options.tables) {
      for (const std::string& method : options.methods) start(study, table, method, study.step);
    }
    chosen.push_back(study);
  }
  Csv csv(options.output, columns_of(studies));
  for (const Study& study : chosen) run_study(options, study, csv);
  csv.close();
}

}  // namespace paper
