// A small initial value problem, with what a user could tell rfrk about it.
#pragma once

#include <functional>
#include <initializer_list>
#include <string>
#include <vector>

namespace sweep {

using State = std::vector<double>;

/// A part of the slope at (t, u). The first part gets an f of zeros, and any other adds to it.
using Field = std::function<void(double t, const double* u, double* f)>;

struct Quantity {
  std::function<double(const double* u)> value;

  /// It adds to a gradient that starts at zero.
  std::function<void(const double* u, double* g)> gradient;
};

struct Model {
  std::string name;  ///< with the values that were drawn
  State start;
  Field slope;
  std::vector<Quantity> quantities = {};  ///< none stands for the energy
  double end = 0;
  Field stiff = {};    ///< the rest of the slope, which IMEX steps take implicitly
  State weights = {};  ///< of the energy; none stands for ones
  State linear = {};   ///< the weights of a linear invariant
  double pace = 0;     ///< the fastest rate that a step has to resolve
  std::function<void(double* u)> project = {};  ///< for RFRKSetProjectionFn

  [[nodiscard]] int size() const { return static_cast<int>(start.size()); }
  void whole_slope(double t, const double* u, double* f) const;

  /// Of a quantity, or of the energy if there is none.
  [[nodiscard]] double value(const State& u, int which = 0) const;
  [[nodiscard]] State gradient(const State& u, int which = 0) const;

  /// How fast the problem itself changes the first quantity.
  [[nodiscard]] double rate(double t, const State& u) const;
};

/// Hamilton's equations. The positions come first, and then the momenta.
Model hamiltonian(std::string name, State start, const Quantity& energy, double end = 0);

/// "name(1, 2.5)".
std::string named(const std::string& name, std::initializer_list<double> values);

double dot(const State& x, const State& y);
double distance(const State& x, const State& y);

/// The larger one, or NaN if either is.
double worse(double a, double b);

}  // namespace sweep
