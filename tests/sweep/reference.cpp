#include "sweep/reference.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace sweep {
namespace {

constexpr int kRows = 6;
constexpr double kTolerance = 1e-13;
constexpr double kNudge = 1e-7;
constexpr double kLargestParting = 50;

/// The spectral radius of the Jacobian, roughly, by the power method on differences.
double fastest_rate(const Model& model, double t, const State& u) {
  constexpr int kPowers = 8;
  State f(u.size());
  State v(u.size());
  State near = u;
  model.slope(t, u.data(), f.data());
  for (int i = 0; i < model.size(); ++i) v[i] = std::sin(1.0 + i * i);
  double product = 1;
  for (int power = 0; power < kPowers && product > 0; ++power) {
    const double length = std::sqrt(dot(v, v));
    for (int i = 0; i < model.size(); ++i) {
      near[i] = u[i] + kNudge * v[i] / length;
      v[i] = 0;
    }
    model.slope(t, near.data(), v.data());
    product *= distance(v, f) / kNudge;
    for (int i = 0; i < model.size(); ++i) v[i] -= f[i];
  }
  return std::pow(product, 1.0 / kPowers);
}

}  // namespace

Reference::Reference(const Model& model)
    : model_(model),
      u_(model.start),
      first_slope_(u_),
      before_(u_),
      point_(u_),
      slope_(u_),
      rows_(kRows, u_) {}

// Sums of increments have less round-off for the extrapolation to magnify than sums of states.
void Reference::midpoint_increment(double h, int pieces, State& increment) {
  const std::size_t n = u_.size();
  const double piece = h / pieces;
  for (std::size_t i = 0; i < n; ++i) {
    before_[i] = 0;
    increment[i] = piece * first_slope_[i];
  }
  for (int k = 1; k < pieces; ++k) {
    for (std::size_t i = 0; i < n; ++i) point_[i] = u_[i] + increment[i];
    model_.whole_slope(t_ + k * piece, point_.data(), slope_.data());
    for (std::size_t i = 0; i < n; ++i) before_[i] += 2 * piece * slope_[i];
    before_.swap(increment);
  }
}

int Reference::try_step(double h) {
  model_.whole_slope(t_, u_.data(), first_slope_.data());
  const double allowed = kTolerance * (std::sqrt(dot(u_, u_)) + 1e-3);
  for (int row = 0; row < kRows; ++row) {
    midpoint_increment(h, 2 * (row + 1), rows_[row]);
    for (int k = row; k > 0; --k) {
      const double factor = 1.0 * k * k / ((row + 1) * (row + 1) - k * k);
      for (std::size_t i = 0; i < u_.size(); ++i) {
        rows_[k - 1][i] = rows_[k][i] + factor * (rows_[k][i] - rows_[k - 1][i]);
      }
    }
    if (row >= 2 && distance(rows_[0], rows_[1]) <= allowed / kRows / kRows) {
      for (std::size_t i = 0; i < u_.size(); ++i) u_[i] += rows_[0][i];
      return row + 1;
    }
  }
  return 0;
}

const State& Reference::at(double t) {
  while (t_ < t) {
    if (h_ * model_.pace > 1) h_ = 1 / model_.pace;
    const bool is_last = t - t_ <= h_;
    const double h = is_last ? t - t_ : h_;
    const int rows = try_step(h);
    if (rows == 0) {
      h_ = h / 2;
      if (t_ + h_ == t_) throw std::runtime_error("no reference for " + model_.name);
    } else {
      t_ = is_last ? t : t_ + h;
      if (!is_last) h_ *= rows < kRows ? 1.3 : 1.02;
    }
  }
  return u_;
}

void survey(Model& model, double radians) {
  Model neighbour = model;
  for (int i = 0; i < model.size(); ++i) neighbour.start[i] += kNudge * std::cos(1.0 + i * i);
  const double apart = distance(model.start, neighbour.start);
  Reference solution(model);
  Reference other(neighbour);
  model.pace = std::max(model.pace, 0.2);
  for (model.end = 0; model.end * model.pace < radians; model.end += 0.7 / model.pace) {
    const State& u = solution.at(model.end);
    model.pace = std::max(model.pace, fastest_rate(model, model.end, u));
    if (distance(u, other.at(model.end)) > kLargestParting * apart) return;
  }
}

}  // namespace sweep
