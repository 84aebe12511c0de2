#include "sweep/unstable.hpp"

#include <complex>

#include "problems/handles.hpp"
#include "sweep/plans.hpp"

namespace sweep {
namespace {

/// The least h w at which a step of the table magnifies a rotation by `growth`.
double step_with_growth(const std::string& name, double growth) {
  const problems::Table table(RFRKLoadTable(name.c_str()));
  std::vector<std::complex<double>> slopes(table->stages);
  for (int hundredths = 100;; ++hundredths) {
    const std::complex<double> z(0, hundredths / 100.0);
    std::complex<double> end = 1;
    for (int i = 0; i < table->stages; ++i) {
      slopes[i] = z;
      for (int j = 0; j < i; ++j) slopes[i] += z * table->A[i][j] * slopes[j];
      end += table->b[i] * slopes[i];
    }
    if (std::abs(end) >= growth) return z.imag();
  }
}

/// In x = (u - centre) / unit, H = |x|^2 / 2 + quartic x1^4 / 4. The pairs turn at rates 1 and w.
Model oscillators(Random& random, double w, double seed) {
  const bool is_energy = random.chance(0.35);
  const double spread = random.pick({0.0, 1.0, 2.0});
  State unit = random.several(4, -spread, spread);
  for (double& entry : unit) entry = std::pow(10.0, entry);
  const double offset = is_energy ? 0 : random.pick({0.0, 1.0, 30.0});
  const double quartic = is_energy ? 0 : random.pick({0.0, 0.5});
  const auto x = [=](const double* u, int i) { return u[i] / unit[i] - offset; };
  const auto force = [=](const double* u, int i) {
    return x(u, i) * (1 + (i == 0 ? quartic * x(u, i) * x(u, i) : 0));
  };
  Model model{named(is_energy ? "energy" : "Hamiltonian", {w, seed, spread, offset, quartic}),
              {1, 0, seed, 0},
              [=](double, const double* u, double* f) {
                for (const int i : {0, 2}) {
                  f[i] = (i == 0 ? 1 : w) * unit[i] * force(u, i + 1);
                  f[i + 1] = -(i == 0 ? 1 : w) * unit[i + 1] * force(u, i);
                }
              }};
  for (int i = 0; i < 4; ++i) {
    model.start[i] = (model.start[i] + offset) * unit[i];
    if (is_energy && spread > 0) model.weights.push_back(1 / (unit[i] * unit[i]));
  }
  if (is_energy) return model;
  model.quantities = {{[=](const double* u) {
                         double sum = quartic * std::pow(x(u, 0), 4) / 4;
                         for (int i = 0; i < 4; ++i) sum += x(u, i) * x(u, i) / 2;
                         return sum;
                       },
                       [=](const double* u, double* g) {
                         for (int i = 0; i < 4; ++i) g[i] = force(u, i) / unit[i];
                       }}};
  return model;
}

}  // namespace

Comparison unstable_run(Random& random) {
  const double w = random.scale(8, 40);
  const double seed = random.scale(1e-6, 1e-2);
  const double growth = 1 + random.scale(0.03, 0.6);
  Model model = oscillators(random, w, seed);
  // Tables of order 2 magnify every rotation, so they have no limit to be past.
  Plan plan{explicit_front(random), random.pick({Hold::measured, Hold::pinned, Hold::invariants})};
  plan.table = random.pick({"RFRK_SSP_3_3", "RFRK_RK_4_4", "RFRK_RK_4_4", "RFRK_SSP_10_4"});
  plan.h = step_with_growth(plan.table, growth) / w;
  model.end = plan.h * std::ceil(100 - std::log(seed) / std::log(growth));
  Comparison c{model, plan, run_plain(model, plan), run(model, plan)};
  const State& last = c.plain.steps.back().u;
  c.plain_error = distance(last, model.start);
  if (c.corrected.flag == 0) c.ratio = distance(c.corrected.steps.back().u, last) / c.plain_error;
  if (c.corrected.flag != 0 || c.ratio <= 0.1) return c;
  const State found = errors(model, c.corrected.steps);
  double swing = 0;
  for (const Point& point : c.corrected.steps)
    swing = std::max(swing, distance(point.u, model.start));
  c.error = *std::max_element(found.begin(), found.end()) / swing;
  return c;
}

// Along the gradients, in unlike units, the moves themselves may keep the mode small.
bool damps_growth(const Comparison& c) { return c.error > 0 && c.error < 0.1; }

// The steps before the growth shows are corrected, so the two runs need not agree to the bit.
bool hides_growth(const Comparison& c) {
  return c.corrected.flag == 0 && !(c.ratio <= 0.1) && !damps_growth(c);
}

}  // namespace sweep
