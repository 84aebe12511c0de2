#include "support/checks.hpp"

#include <algorithm>

namespace problems {
namespace {

/// The larger one, or NaN if either is.
double worse(double a, double b) { return std::isnan(b) || b > a ? b : a; }

}  // namespace

std::string front_end_name(const testing::TestParamInfo<FrontEnd>& info) {
  return std::array{"RFRKStep", "ERKStep", "ARKStep", "plain"}.at(static_cast<int>(info.param));
}

AdHoc rotation(const std::function<real(real)>& rate) {
  return {{1, 0}, [rate](real t, const real* u, real* f) {
            f[0] = -rate(t) * u[1];
            f[1] = rate(t) * u[0];
          }};
}

double largest_drift(Integrator& run, long steps, const std::function<long double()>& quantity) {
  const long double start = quantity();
  double largest = 0;
  for (long n = 0; n < steps; ++n) {
    if (run.step() < 0) return HUGE_VAL;
    largest = worse(largest, std::abs(relative_change(quantity(), start)));
  }
  return largest;
}

double energy_drift(Integrator& run, const Problem& problem, long steps) {
  return largest_drift(run, steps, [&] { return problem.energy(run.y()); });
}

double functional_drift(Integrator& run, const Problem& problem, long steps) {
  std::vector<real> start(problem.functionals());
  for (int i = 0; i < problem.functionals(); ++i) start[i] = problem.value(i, run.u());
  double largest = 0;
  for (long n = 0; n < steps; ++n) {
    if (run.step() < 0) return HUGE_VAL;
    for (int i = 0; i < problem.functionals(); ++i) {
      largest = worse(largest, std::abs(relative_change(problem.value(i, run.u()), start[i])));
    }
  }
  return largest;
}

std::vector<real> state_of(const Integrator& run, const Problem& problem) {
  return {run.u(), run.u() + problem.size()};
}

double distance(const std::vector<real>& x, const std::vector<real>& y) {
  double largest = x.size() == y.size() ? 0 : HUGE_VAL;
  for (std::size_t i = 0; i < std::min(x.size(), y.size()); ++i) {
    largest = worse(largest, static_cast<double>(std::abs(x[i] - y[i])));
  }
  return largest;
}

double observed_order(real h, const std::function<std::vector<real>(real)>& solve) {
  const std::vector<real> reference = solve(h / 64);
  return std::log2(distance(solve(h), reference) / distance(solve(h / 2), reference));
}

static testing::AssertionResult matches(int flag, const std::string& message, int expected,
                                        const std::string& words) {
  if (flag == expected && message.find(words) != std::string::npos) {
    return testing::AssertionSuccess();
  }
  return testing::AssertionFailure() << "flag " << flag << ", message \"" << message << '"';
}

testing::AssertionResult refused(int flag, int expected, const std::string& words) {
  return matches(flag, RFRKGetLastMessage(), expected, words);
}

testing::AssertionResult failed(int flag, RFRK rf, int expected, const std::string& words) {
  if (flag >= 0) return testing::AssertionFailure() << "the call succeeded with flag " << flag;
  const char* message = "";
  RFRKGetLastFailure(rf, &flag, &message);
  return matches(flag, message, expected, words);
}

std::string Capture::text() const {
  std::string all;
  std::rewind(file_.get());
  for (int c = 0; (c = std::fgetc(file_.get())) != EOF;) all += static_cast<char>(c);
  return all;
}

long Capture::count(const std::string& words) const {
  const std::string all = text();
  long found = 0;
  for (auto at = all.find(words); at != std::string::npos; at = all.find(words, at + 1)) ++found;
  return found;
}

}  // namespace problems
