// The integrators that the benchmark compares. All call the problem's one right-hand side.
#pragma once

#include <memory>
#include <string>

#include "problems/problem.hpp"

namespace bench {

using problems::Index;
using problems::Problem;
using problems::real;

struct Task {
  Problem* problem;
  real h;
  long steps;  ///< of the timed run
  std::string table;
  bool weighted;  ///< the energy has the problem's weights
  bool entropy;   ///< the problem's entropy is conserved in its place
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
  [[nodiscard]] virtual N_Vector state() const = 0;

  /// For rfrk's contenders: the last step's epsilon.
  [[nodiscard]] virtual real epsilon() const { return 0; }

  /// For ARKODE's relaxation: the residual tolerance in use, relative to the functional.
  [[nodiscard]] virtual real tolerance() const { return 0; }
};

/// `name` is one of these:
///   rfrk, portable, pinned      RFRKStep: tuned, on the portable path, and with pinning
///   erk, hook, relaxation       ERKStep: plain, with our hook, and with ARKODE's relaxation; each
///                               also with "-fused", for fused vector operations
///   odeint, loop, placed-loop   plain RK(4,4) by Boost, and by hand on std::vector or on memory
///                               that is aligned and in huge pages
/// It is warmed up, so that all its memory is touched.
std::unique_ptr<Contender> make_contender(const std::string& name, const Task& task);

std::unique_ptr<Contender> make_odeint(const Task& task);
std::unique_ptr<Contender> make_loop(const Task& task, bool placed);

}  // namespace bench
