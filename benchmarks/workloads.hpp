// The problems that only the benchmark runs.
#pragma once

#include <vector>

#include "line.hpp"
#include "problems/banded.hpp"
#include "problems/burgers.hpp"

namespace bench {

using problems::Index;
using problems::real;

/// Pairs of entries that turn, half of them at rate 1 and half at rate 1/20. The slope costs the
/// same at any radius. With small fast radii it is short beside its own change, which makes the
/// paper's move ten times the shortest, and the safeguard redirects every step.
class Rotors : public problems::Problem {
 public:
  Rotors(Index entries, real fast_radius) : Problem(entries), fast_radius_(fast_radius) {}
  void initial(real* u) const override;
  void slope(real t, const real* u, real* f) override;

 private:
  real fast_radius_;
};

/// Korteweg-de Vries by differences: Burgers' ripples, and a skew third difference as the stiff
/// part. The slope is cheap, so a step is mostly ARKStep's own work and its band solves.
class Dispersion : public problems::BandedProblem {
 public:
  explicit Dispersion(Index cells)
      : BandedProblem(cells, {2, {}}), burgers_(cells, problems::Burgers::Start::ripples) {}
  void initial(real* u) const override { burgers_.initial(u); }
  void slope(real t, const real* u, real* f) override { burgers_.slope(t, u, f); }
  void apply_stiff(const real* u, real* product) const override;
  [[nodiscard]] real step() const { return burgers_.dx() / 2; }

 private:
  problems::Burgers burgers_;
};

/// p' = -v_x and v' = -p_x on a staggered ring of cells of width 1: all p, and then all v. The
/// modes travel one way, and their amplitudes are a bell curve over the waves on the ring.
class Ring : public problems::Problem {
 public:
  Ring(Index cells, real centre, real spread)
      : Problem(cells, 2), centre_(centre), spread_(spread) {}
  void initial(real* u) const override { exact(0, u); }
  void slope(real t, const real* u, real* f) override;

  /// The solution on this grid, so that the error is the time integrator's alone.
  void exact(real t, real* u) const;

 private:
  real centre_, spread_;
};

/// The wave of line.hpp.
class Line : public problems::Problem {
 public:
  Line(Index cells, real damping) : Problem(cells, 2), damping_(damping) {}
  void initial(real* u) const override { line::initial(u, size() / 2); }
  void slope(real /*t*/, const real* u, real* f) override {
    line::slope(u, f, size() / 2, damping_);
  }

 private:
  real damping_;
};

}  // namespace bench
