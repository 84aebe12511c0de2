#include "sweep/comparison.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <sstream>
#include <stdexcept>

#include "sweep/reference.hpp"

namespace sweep {
namespace {

constexpr double kResolved = 0.03;

/// Below this an error is the reference's, or that of the implicit solves.
double error_floor(const Plan& plan) { return plan.solves() ? 5e-10 : 2e-11; }

double largest(const State& values) {
  return std::accumulate(values.begin(), values.end(), 0.0, worse);
}

/// The sum of |g u| over the entries.
double terms(const State& g, const State& u) {
  double sum = 0;
  for (std::size_t i = 0; i < u.size(); ++i) sum += std::abs(g[i] * u[i]);
  return sum;
}

double quantity_drift(const Model& model, int which, const std::vector<Point>& points) {
  const double start = model.value(model.start, which);
  double change = 0;
  double size = 0;
  for (const Point& point : points) {
    change = worse(change, std::abs(model.value(point.u, which) - start));
    size = std::max(size, std::abs(start) + terms(model.gradient(point.u, which), point.u));
  }
  return change == 0 ? 0 : change / size;
}

double drift(const Model& model, const Plan& plan, const Outcome& outcome, const Outcome& plain) {
  std::vector<Point> points = outcome.steps;
  if (plan.front != Front::stage_hook || plan.hold != Hold::measured) {
    points.insert(points.end(), outcome.outputs.begin(), outcome.outputs.end());
  }
  double worst = quantity_drift(model, 0, points);
  if (plan.hold == Hold::invariants && model.quantities.size() > 1) {
    worst = worse(worst, quantity_drift(model, 1, points));
  }
  if (!plan.names_linear) return worst;
  // Newton's method with a Jacobian from differences changes linear invariants by itself.
  const double solver = plan.solves() ? kNearPlain * linear_drift(model, plain.steps) : 0;
  return worse(worst, linear_drift(model, points) - solver);
}

double held_share(const Comparison& c) {
  const std::vector<Point>& steps = c.corrected.steps;
  const auto held = std::count_if(steps.begin(), steps.end(), [&c](const Point& point) {
    return drift(c.model, c.plan, {0, {point}, {}, 0, 0, {}}, {}) < kHeld;
  });
  return static_cast<double>(held) / static_cast<double>(steps.size());
}

double length_of(const Comparison& c) {
  double square = dot(c.model.start, c.model.start);
  for (const Point& point : c.plain.steps) square = std::max(square, dot(point.u, point.u));
  return std::sqrt(square);
}

Comparison plain_half(const Model& model, const Plan& plan) {
  Comparison c{model, plan, run_plain(model, plan)};
  c.plain_error = largest(errors(model, c.plain.steps)) / length_of(c);
  return c;
}

Comparison completed(Comparison c) {
  c.corrected = run(c.model, c.plan);
  const auto error_of = [&c, length = length_of(c)](const std::vector<Point>& points) {
    return largest(errors(c.model, points)) / length;
  };
  c.error = error_of(c.corrected.steps);
  const double divisor = std::max(c.plain_error, error_floor(c.plan));
  c.ratio = worse(c.error / divisor,
                  error_of(c.corrected.outputs) / std::max(divisor, error_of(c.plain.outputs)));
  c.drift = drift(c.model, c.plan, c.corrected, c.plain);
  c.plain_drift = drift(c.model, c.plan, c.plain, c.plain);
  c.held_share = held_share(c);
  return c;
}

}  // namespace

State errors(const Model& model, const std::vector<Point>& points) {
  Reference reference(model);
  State found;
  for (const Point& point : points) {
    if (point.t <= model.end * (1 + 1e-9))
      found.push_back(distance(point.u, reference.at(point.t)));
  }
  return found;
}

double linear_drift(const Model& model, const std::vector<Point>& points) {
  double change = 0;
  double size = 0;
  for (const Point& point : points) {
    change = worse(change, std::abs(dot(model.linear, point.u) - dot(model.linear, model.start)));
    size = std::max(size, terms(model.linear, point.u));
  }
  return change == 0 ? 0 : change / size;
}

Comparison compare(const Model& model, const Plan& plan) {
  return completed(plain_half(model, plan));
}

Comparison compare_resolved(const Model& model, Plan plan) {
  for (int tries = 0; tries < 6; ++tries, plan.h /= 2, plan.tolerance /= 8) {
    Comparison c = plain_half(model, plan);
    if (c.plain.flag == 0 && c.plain_error <= kResolved) return completed(std::move(c));
  }
  throw std::runtime_error("no plain run resolves " + model.name + ", " + describe(plan));
}

std::string describe(const Comparison& c) {
  std::string message = c.corrected.messages.substr(0, 200);
  std::replace(message.begin(), message.end(), '\n', ' ');
  std::ostringstream text;
  text.precision(3);
  text << c.model.name << ", " << describe(c.plan) << ", " << c.corrected.steps.size()
       << " steps: plain error " << c.plain_error << ", ratio " << c.ratio << ", drift " << c.drift
       << " (plain " << c.plain_drift << ")"
       << ", flag " << c.corrected.flag << (message.empty() ? "" : ", ") << message;
  return text.str();
}

}  // namespace sweep
