#include "sweep/model.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <sstream>

namespace sweep {

void Model::whole_slope(double t, const double* u, double* f) const {
  std::fill_n(f, size(), 0.0);
  slope(t, u, f);
  if (stiff) stiff(t, u, f);
}

double Model::value(const State& u, int which) const {
  return quantities.empty() ? dot(gradient(u), u) / 2 : quantities[which].value(u.data());
}

State Model::gradient(const State& u, int which) const {
  State g(u.size());
  if (quantities.empty()) {
    for (int i = 0; i < size(); ++i) g[i] = 2 * u[i] * (weights.empty() ? 1 : weights[i]);
  } else {
    quantities[which].gradient(u.data(), g.data());
  }
  return g;
}

double Model::rate(double t, const State& u) const {
  State f(u.size());
  whole_slope(t, u.data(), f.data());
  return dot(gradient(u), f);
}

Model hamiltonian(std::string name, State start, const Quantity& energy, double end) {
  const std::size_t n = start.size() / 2;
  const Field slope = [n, gradient = energy.gradient, g = State(2 * n)](double, const double* u,
                                                                        double* f) mutable {
    std::fill(g.begin(), g.end(), 0.0);
    gradient(u, g.data());
    for (std::size_t i = 0; i < n; ++i) {
      f[i] += g[n + i];
      f[n + i] -= g[i];
    }
  };
  return {std::move(name), std::move(start), slope, {energy}, end};
}

std::string named(const std::string& name, std::initializer_list<double> values) {
  std::ostringstream text;
  text.precision(4);
  text << name << '(';
  for (const double& value : values) text << (&value == values.begin() ? "" : ", ") << value;
  return text.str() + ')';
}

double dot(const State& x, const State& y) {
  return std::inner_product(x.begin(), x.end(), y.begin(), 0.0);
}

double distance(const State& x, const State& y) {
  double sum = 0;
  for (std::size_t i = 0; i < x.size(); ++i) sum += (x[i] - y[i]) * (x[i] - y[i]);
  return std::sqrt(sum);
}

double worse(double a, double b) { return std::isnan(b) || b > a ? b : a; }

}  // namespace sweep
