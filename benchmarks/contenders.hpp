// The integrators that the benchmark compares. All call the problem's one right-hand side.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "problems/problem.hpp"

namespace bench {

using problems::Index;
using problems::Problem;
using problems::real;

/// The state is the problem's own vector, or a many-vector of two copies of that.
enum class Layout { single, many, mpi_many };

struct Task {
  std::string label;  ///< the same for tasks that are the same
  Problem* problem;
  real h;
  long steps;             ///< of the timed run
  std::string table;      ///< for ARKStep, "order-N"
  bool weighted = false;  ///< the energy has the problem's weights
  bool entropy = false;   ///< the problem's entropy is conserved in its place
  bool tight = false;     ///< for a long run: rfrk pins, and relaxation solves to round-off
  bool measured = false;  ///< the step hook gets the right-hand side, to measure the rate
  real damping = 0;       ///< the energy falls as exp(-2 damping t)
  Layout layout = Layout::single;
};

class Contender {
 public:
  Contender() = default;
  Contender(const Contender&) = delete;
  Contender& operator=(const Contender&) = delete;
  virtual ~Contender() = default;

  /// Advances by `steps` times h, and returns the number of steps that it took. Throws on failure.
  virtual long advance(long steps) = 0;
  /// Takes the steps that set the integrator up, which are not timed.
  virtual void warm_up() { advance(1); }
  [[nodiscard]] virtual real time() const = 0;

  /// The state, as one vector for each copy of the problem.
  [[nodiscard]] virtual std::vector<N_Vector> parts() const = 0;

  /// Null unless it is one of rfrk's.
  [[nodiscard]] virtual RFRK correction() const { return nullptr; }

  /// For ARKODE's relaxation: the residual tolerance in use, relative to the functional.
  [[nodiscard]] virtual real tolerance() const { return 0; }
};

/// `name` is one of these. "-pinned" pins the value, "-no-gradient" withholds the entropy's
/// gradient, "-unguarded" turns the safeguard off, and "-fused" turns the fused operations on:
///   rfrk, portable, pinned, invariants   RFRKStep: tuned, on the portable path, with pinning, and
///                                        holding all the problem's functionals
///   erk, hook, step-hook, relaxation     ERKStep: plain, with our stage hook, with our step hook,
///                                        and with ARKODE's relaxation
///   stock-erk                            plain ERKStep with its default error weights
///   ark, ark-step-hook, ark-relaxation   ARKStep on a BandedProblem, likewise
///   sprk                                 SPRKStep of order 4, on Kepler's problem
///   odeint, loop, placed-loop            plain RK(4,4) by Boost, and by hand on std::vector or on
///                                        memory that is aligned and in huge pages
std::unique_ptr<Contender> make_contender(const std::string& name, const Task& task);

std::unique_ptr<Contender> make_arkstep(const std::string& kind, bool fused, const Task& task);
std::unique_ptr<Contender> make_sprkstep(const Task& task);
std::unique_ptr<Contender> make_odeint(const Task& task);
std::unique_ptr<Contender> make_loop(const Task& task, bool placed);

}  // namespace bench
