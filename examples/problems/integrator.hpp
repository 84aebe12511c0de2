// One fixed-step run, through any front end.
#pragma once

#include <string>

#include "problems/problem.hpp"

namespace problems {

enum class FrontEnd { stepper, erk_hook, ark_hook, plain_erk };

struct Setup {
  FrontEnd front_end = FrontEnd::stepper;
  std::string table = "RFRK_RK_4_4";
  real h = 0;  ///< 0 leaves ARKODE adaptive
  RFRKMethod method = RFRK_RELAXATION_FREE;
};

/// Starts at t = 0. Set-up throws; stepping returns the integrator's flag.
class Integrator {
 public:
  Integrator(Problem& problem, const Setup& setup);

  /// Takes the initial state `y`, made in `context`, and any right-hand side.
  Integrator(ARKRhsFn f, void* user_data, Vector y, SUNContext context, const Setup& setup);

  int evolve(real tout, int task = ARK_NORMAL);

  /// Takes `count` steps one by one, and stops at a failure.
  int step(long count = 1);

  /// Ends a step at `tout`.
  int stop_at(real tout);

  int reset(real t);
  int resize(Vector y);
  int set_fixed_step(real h);
  int set_table(ARKodeButcherTable table);

  [[nodiscard]] N_Vector y() const { return y_; }
  [[nodiscard]] real* u() const { return data(y_); }
  [[nodiscard]] real t() const { return t_; }
  [[nodiscard]] long steps() const;
  [[nodiscard]] real fixed_step() const { return h_; }
  [[nodiscard]] RFRK rf() const { return rf_; }
  [[nodiscard]] void* memory() const { return memory_; }
  [[nodiscard]] SUNContext context() const { return context_; }
  [[nodiscard]] real epsilon() const;
  [[nodiscard]] long skipped() const;

 private:
  void create(ARKRhsFn f, void* user_data, const Setup& setup);

  /// Calls the one of three functions that belongs to the front end.
  template <class Function, class... Arguments>
  int call(Function* stepper, Function* erk, Function* ark, Arguments... arguments) const {
    const bool is_ark = front_end_ == FrontEnd::ark_hook;
    return (front_end_ == FrontEnd::stepper ? stepper : is_ark ? ark : erk)(memory_, arguments...);
  }

  std::unique_ptr<Context> own_context_;
  SUNContext context_;
  FrontEnd front_end_;
  Vector y_;
  RfrkStep stepper_;
  ErkStep erk_;
  ArkStep ark_;
  Hook hook_;
  void* memory_ = nullptr;
  RFRK rf_ = nullptr;
  real t_ = 0;
  real h_ = 0;
};

}  // namespace problems
