// Random systems that lose energy, are driven, or are stiff.
#include <algorithm>

#include "sweep/models.hpp"
#include "sweep/reference.hpp"

namespace sweep {
namespace {

void add(Field& field, const Field& part) {
  field = [whole = field, part](double t, const double* u, double* f) {
    if (whole) whole(t, u, f);
    part(t, u, f);
  };
}

/// Coupled rotations, which the other families disturb.
Model rotations(Random& random) {
  const int n = random.integer(2, 6);
  return {named("rotations", {1.0 * n}), random.several(n, -1, 1), random_skew_field(random, n)};
}

/// Each entry loses at its own rate, linearly or by its cube. A few gain instead.
void damp(Random& random, Model& model, double low, double high) {
  const double size = random.scale(low, high);
  const double loss = size < 0.02 && random.chance(0.15) ? -size : size;
  const bool cubic = random.chance(0.3);
  const State k = random.several(model.size(), 0, 2 * loss);
  model.name += named(cubic ? " with a cubic loss" : " with a loss", {loss});
  add(model.slope, [=](double, const double* u, double* f) {
    for (std::size_t i = 0; i < k.size(); ++i) f[i] -= k[i] * u[i] * (cubic ? u[i] * u[i] : 1);
  });
}

Model weakly_damped(Random& random) {
  Model model = rotations(random);
  damp(random, model, 1e-6, 1e-2);
  return model;
}

Model strongly_damped(Random& random) {
  Model model = rotations(random);
  damp(random, model, 2e-2, 2);
  return model;
}

Model driven(Random& random) {
  Model model = rotations(random);
  if (random.chance(0.7)) damp(random, model, 1e-4, 0.3);
  const double force = random.scale(1e-4, 1);
  const double w = random.chance(0.2) ? 0 : random.between(0.3, 2.5);
  model.name += named(" driven", {force, w});
  model.pace = w;
  add(model.slope, [=](double t, const double*, double* f) { f[0] += force * std::cos(w * t); });
  if (force > 1e-2 && random.chance(0.5)) {
    model.name += " from rest";
    std::fill(model.start.begin(), model.start.end(), 0.0);
  }
  return model;
}

Model pulsed(Random& random) {
  Model model = rotations(random);
  const double force = random.scale(1e-3, 1);
  const double width = random.scale(0.5, 2);
  const double at = random.between(2, 7) * width;
  model.name += named(" with a pulse", {force, width, at});
  model.pace = 2 / width;
  add(model.slope, [=](double t, const double*, double* f) {
    f[0] += force * std::exp(-(t - at) * (t - at) / (width * width));
  });
  return model;
}

/// One more entry, which relaxes quickly to a function of the first one, or to a constant.
Model followed(Random& random) {
  Model model = random.pick({rotations, weakly_damped, driven})(random);
  const int c = model.size();
  const double k = random.scale(10, 300);
  const double share = random.chance(0.2) ? 0 : random.scale(0.02, 1);
  const double offset = share == 0 || random.chance(0.3) ? 1 : 0;
  const double back = random.chance(0.3) ? random.between(-0.1, 0.1) : 0;
  model.start.push_back(offset + share * model.start[0] + random.pick({0.0, 0.0, 1.0}));
  model.name += named(" with a stiff entry", {k, share, offset, back, model.start[c]});
  add(model.slope, [=](double, const double* u, double* f) { f[1] += back * u[c]; });
  model.stiff = [=](double, const double* u, double* f) {
    f[c] -= k * (u[c] - offset - share * u[0]);
  };
  return model;
}

Model van_der_pol(Random& random) {
  const double mu = random.scale(1e-3, 2);
  return {named("van der Pol", {mu}), random.several(2, 0.3, 2),
          [mu](double, const double* u, double* f) {
            f[0] = u[1];
            f[1] = mu * (1 - u[0] * u[0]) * u[1] - u[0];
          }};
}

Model brusselator(Random& random) {
  const double b = random.between(1, 3);
  return {named("Brusselator", {b}), random.several(2, 0.5, 3),
          [b](double, const double* u, double* f) {
            f[0] = 1 - (b + 1) * u[0] + u[0] * u[0] * u[1];
            f[1] = b * u[0] - u[0] * u[0] * u[1];
          }};
}

Model damped_wave(Random& random) {
  const int cells = random.integer(6, 10);
  return lattice_wave(random, cells, random.scale(1e-5, 0.1));
}

}  // namespace

Model random_open_model(Random& random) {
  Model model =
      random.pick({weakly_damped, weakly_damped, strongly_damped, driven, driven, pulsed, followed,
                   followed, followed, van_der_pol, brusselator, damped_wave})(random);
  survey(model, random.between(15, 40));
  return model;
}

}  // namespace sweep
