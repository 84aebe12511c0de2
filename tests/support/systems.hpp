// Problems whose entropy or invariants are written in place, and some from physics.
#pragma once

#include "support/trajectory.hpp"

namespace problems {

class System : public AdHoc {
 public:
  struct Functional {
    std::function<real(const real*)> value;

    /// It adds to a gradient that starts at zero.
    std::function<void(const real*, real*)> gradient;
  };

  System(std::vector<real> start, Slope slope, std::vector<Functional> held)
      : AdHoc(std::move(start), std::move(slope)), held_(std::move(held)) {}

  [[nodiscard]] int functionals() const override { return static_cast<int>(held_.size()); }
  [[nodiscard]] real value(int which, const real* u) const override {
    return held_[which].value(u);
  }
  void gradient(int which, const real* u, real* g) const override {
    std::fill_n(g, size(), 0);
    held_[which].gradient(u, g);
  }

  /// Adds all functionals as invariants, however many they are.
  void add_invariants(RFRK rf);

  /// The largest change of any of them along a path, over max(|its first value|, floor).
  [[nodiscard]] double drift(const Path& path, real floor = 0) const;

 private:
  std::vector<Functional> held_;
};

/// Planar rotations at the rates 1 to m, each with its squared radius.
System rotations(int m);

/// A ring of classical spins, each of unit length.
System spin_chain(int spins);

/// (x, y, x', y') around a mass with this parameter, with energy and angular momentum.
System orbit(real mu, std::vector<real> start);

/// A star and two planets in space, with energy, momentum and angular momentum.
System planets();

/// Two colliding blast waves between walls, by Rusanov's flux, with the entropy.
System blast_waves();

/// A geodesic of Schwarzschild's metric, (t, r, phi) and their rates, with the four-velocity's
/// norm.
System geodesic();

}  // namespace problems
