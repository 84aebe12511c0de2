// rfrk's step hook on one of the program's integrators. It is made at the first Evolve, when the
// program has said all that it has to say.
#pragma once

#include <optional>

#include "auto/integrator.hpp"
#include "auto/record.hpp"

namespace rfrk::run {

class Attachment {
 public:
  using Evolve = int (*)(void*, real, N_Vector, real*, int);

  /// The integrator's attachment, made if need be. Null if it is to be left alone.
  static Attachment* on(Integrator& integrator);

  /// Leaves the integrator alone from now on. The summary gives the reason.
  static void keep_off(Integrator& integrator, const std::string& reason);

  /// Whether this is rfrk setting its step function, or the program setting its own in the middle
  /// of an Evolve. Neither may reach ARKODE.
  static bool takes_step_fn(void* memory, StepFn fn);

  /// While rfrk corrects an output, the flag of the Evolve that gave it. It must not run again.
  static std::optional<int> finished_evolve(void* memory);

  explicit Attachment(Integrator& integrator) : integrator_(integrator) {}
  ~Attachment();
  Attachment(const Attachment&) = delete;
  Attachment& operator=(const Attachment&) = delete;

  /// Returns the flag of `call`, which is ARKODE's.
  int evolve(Evolve call, real tout, N_Vector yout, real* tret, int task);

  /// For what the program interpolates with GetDky.
  void correct_dense_output(real t, N_Vector y);

  /// Hands the figures to the summary, once. It touches no vector.
  void close();

 private:
  class Scope;

  bool attach();
  void describe_problem();
  void apply_settings();
  void update_settings();
  void correct_output(int flag, real t, N_Vector y, int task);

  Integrator& integrator_;
  RFRK rf_ = nullptr;
  StepFn hook_ = nullptr;
  std::FILE* messages_ = stderr;
  std::optional<int> finished_flag_;
  std::optional<real> root_time_;
  bool has_step_fn_ = false;
  bool constrained_ = false;
  bool traced_ = false;
  bool closed_ = false;
  Record record_;
};

}  // namespace rfrk::run
