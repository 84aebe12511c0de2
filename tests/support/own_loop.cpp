#include "support/own_loop.hpp"

namespace problems {

OwnLoop::OwnLoop(Problem& problem, const std::string& table)
    : y(problem.state(context)),
      problem_(problem),
      table_(table == "Euler" ? ARKodeButcherTable_Alloc(1, SUNFALSE)
                              : RFRKLoadTable(table.c_str())) {
  if (table == "Euler") table_->b[0] = 1;
  RFRK created = nullptr;
  check(RFRKCreate(0, y, &created));
  rf = Hook(created);
  check(RFRKSetErrFile(rf, log));
  check(RFRKSetCallbackData(rf, nullptr, &problem));
}

void OwnLoop::advance(real h) {
  const std::vector<real> start = state();
  Path slopes;
  const auto combined = [&](const real* weights) {
    std::vector<real> u = start;
    for (std::size_t i = 0; i < u.size(); ++i) {
      real sum = 0;
      for (std::size_t j = 0; j < slopes.size(); ++j) sum += weights[j] * slopes[j][i];
      u[i] += h * sum;
    }
    return u;
  };
  for (int i = 0; i < table_->stages; ++i) {
    std::vector<real> slope(start.size());
    problem_.slope(t + table_->c[i] * h, combined(table_->A[i]).data(), slope.data());
    slopes.push_back(std::move(slope));
  }
  std::copy_n(combined(table_->b).begin(), start.size(), data(y));
  t += h;
}

Trajectory OwnLoop::trace(real h, long steps, const std::function<real(long)>& stretch) {
  Trajectory run;
  const long double start = problem_.energy(y);
  for (long n = 0; n < steps && (run.flag = step(stretch ? h * stretch(n) : h)) >= 0; ++n) {
    run.path.push_back(state());
    run.drift = std::max(run.drift, std::abs(relative_change(problem_.energy(y), start)));
  }
  check(RFRKGetNumSkippedSteps(rf, &run.skipped));
  check(RFRKGetNumGuardedSteps(rf, &run.redirected, &run.left_alone));
  run.messages = log.text();
  return run;
}

}  // namespace problems
