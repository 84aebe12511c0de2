#include "support/trajectory.hpp"

namespace problems {

Trajectory trace(Problem& problem, const Config& config, long steps, const Tuning& tuning) {
  const Capture messages;
  Integrator run(problem, config);
  check(RFRKSetErrFile(run.rf(), messages));
  if (tuning) tuning(run.rf());
  Trajectory trajectory;
  const long double start = problem.energy(run.y());
  for (long n = 0; n < steps && (trajectory.flag = run.step()) >= 0; ++n) {
    trajectory.path.push_back(state_of(run, problem));
    const double drift = std::abs(relative_change(problem.energy(run.y()), start));
    trajectory.drift = std::max(trajectory.drift, drift);
  }
  trajectory.skipped = run.skipped();
  check(RFRKGetNumGuardedSteps(run.rf(), &trajectory.redirected, &trajectory.left_alone));
  trajectory.messages = messages.text();
  return trajectory;
}

static Path every_nth(Problem& problem, const std::string& table, real h, long steps, int n) {
  Integrator run(problem, {FrontEnd::stepper, table, h / n, RFRK_NONE});
  Path path;
  while (static_cast<long>(path.size()) < steps) {
    check(run.step(n));
    path.push_back(state_of(run, problem));
  }
  return path;
}

Path plain_path(Problem& problem, const std::string& table, real h, long steps) {
  return every_nth(problem, table, h, steps, 1);
}

Path exact_path(Problem& problem, real h, long steps, int finer) {
  return every_nth(problem, "RFRK_BS_8_5", h, steps, finer);
}

double largest_error(const Path& path, const Path& exact) {
  if (path.empty() || exact.size() % path.size() != 0) return HUGE_VAL;
  const std::size_t stride = exact.size() / path.size();
  double largest = 0;
  for (std::size_t n = 0; n < path.size(); ++n) {
    const double error = distance(path[n], exact[(n + 1) * stride - 1]);
    largest = error <= largest ? largest : error;
  }
  return largest;
}

void hold_energy_as_entropy(RFRK rf) {
  const auto value = [](N_Vector y, real* energy, void*) {
    *energy = N_VDotProd(y, y);
    return 0;
  };
  const auto gradient = [](N_Vector y, N_Vector result, void*) {
    N_VScale(2, y, result);
    return 0;
  };
  check(RFRKSetEntropyFn(rf, value, gradient));
}

}  // namespace problems
