// One problem under each of ARKODE's modules that this SUNDIALS has.
#pragma once

#include <memory>
#include <ostream>
#include <string>
#include <vector>

#include "problems/multirate.hpp"

namespace problems {

/// SoundAndBurgers, whose slow part may also lose energy and be driven.
class DrivenSound : public SoundAndBurgers {
 public:
  explicit DrivenSound(Partition cells = 12) : SoundAndBurgers(cells, 1) {}

  [[nodiscard]] real weight(Index i) const override;

  /// Of the energy, over all ranks.
  static int rate(real t, N_Vector y, real* rate, void* self);

  real damping = 0;  ///< SPRKStep leaves it out, with Burgers' term
  real drive = 0;
  bool has_mass = false;  ///< the weights are a mass matrix
  long calls = 0;         ///< of any right-hand side
};

enum class ModuleKind {
  erk,
  ark_explicit,
  ark_implicit,
  ark_imex,
  mri,
  lsrk_ssp,
  lsrk_rkc,
  sprk,
  splitting,
  forcing
};

struct ModuleCase {
  std::string name;
  ModuleKind kind;
  int order;
  bool mass = false;
  bool rfrk_inside = false;
  const char* coupling = nullptr;  ///< MRIStep's, in place of its default

  [[nodiscard]] bool adapts() const;
  [[nodiscard]] bool iterates() const {
    return mass || kind == ModuleKind::ark_implicit || kind == ModuleKind::ark_imex ||
           name == "MRIStepImplicit";
  }
  [[nodiscard]] bool nests() const {
    return kind == ModuleKind::mri || kind == ModuleKind::forcing;
  }
};

inline std::ostream& operator<<(std::ostream& out, const ModuleCase& module) {
  return out << module.name;
}

const std::vector<ModuleCase>& module_cases();
const ModuleCase& module_case(const std::string& name);

/// An integrator at t = 0, to which no hook is attached yet. h = 0 leaves it adaptive.
class ModuleRun {
 public:
  ModuleRun(const ModuleCase& module, DrivenSound& problem, real h);

  /// RFRKAttach, with the inner integrator and the mass matrix's product.
  RFRK attach(bool gives_state = true, bool gives_inner = true);

  int evolve(real tout, int task = ARK_NORMAL);
  int step(long count = 1);
  int stop_at(real tout);

  // The module's own calls, with y for the state.
  int reset(real time);
  int reinit(real time);
  [[nodiscard]] int resize() const;

  [[nodiscard]] std::vector<real> state() const { return {data(y), data(y) + problem_.size()}; }

 private:
  void create_ark_step();
  void create_mri_step(real h);
  void create_later_module(real h);
  void* create_part(ARKRhsFn f, real h);
  void set_solver();

  /// Freed in the reverse order.
  struct Owners : std::vector<std::shared_ptr<void>> {
    ~Owners() {
      while (!empty()) pop_back();
    }
  };
  template <class Owner>
  const Owner& own(Owner owner) {
    const auto kept = std::make_shared<Owner>(std::move(owner));
    owners_.push_back(kept);
    return *kept;
  }

  ModuleCase module_;
  DrivenSound& problem_;
  Context context_;
  std::vector<LinearSolver> solvers_;
  Owners owners_;
  std::vector<void*> parts_;  ///< SUNSteppers

 public:
  Vector y;
  real t = 0;
  void* mem = nullptr;
  void* inner = nullptr;
  Hook rf;
};

}  // namespace problems
