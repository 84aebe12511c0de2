// Two coupled oscillators under each of ARKODE's modules. Nothing here knows of rfrk.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "support/compat.hpp"

namespace subject {

inline constexpr sunindextype kSize = 4;
inline constexpr double kStep = 0.125;

/// The right-hand side's user_data.
struct Model {
  double damping = 0;
  long step_calls = 0;
  long stage_calls = 0;
};

class Integrator {
 public:
  /// Throws std::out_of_range for a module that this SUNDIALS lacks.
  Integrator(const std::string& module, Model& model, double t0, N_Vector y);
  ~Integrator();
  Integrator(const Integrator&) = delete;
  Integrator& operator=(const Integrator&) = delete;

  /// What the equations conserve without damping: y'My, or the sum of squares.
  [[nodiscard]] double energy(N_Vector y) const;

  /// Prints the statistics of this integrator and of those inside it.
  void print_statistics() const;

  void* memory = nullptr;
  decltype(&RFRK_ARKODE(ERKStep, Evolve)) evolve = RFRK_ARKODE(ERKStep, Evolve);

 private:
  enum class Family { erk, ark, mri };
  void* adopt(void* created, Family family, double step = kStep);
  void* explicit_part(ARKRhsFn f);
  void* implicit(ARKRhsFn fe, ARKRhsFn fi);
  void* with_mass(bool has_matrix, bool varies);
  void* multirate(bool own_stepper);
  void* partitioned(bool forcing);

  Model& model_;
  double t0_;
  N_Vector y_;
  bool has_mass_ = false;
  std::vector<std::function<void()>> printers_, clean_ups_;
};

}  // namespace subject
