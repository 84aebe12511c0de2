// A problem behind any of the C++ classes, from any state.
#pragma once

#include <memory>
#include <rfrk/rfrk.hpp>

#include "problems/spins.hpp"
#include "support/checks.hpp"
#include "sweep/run.hpp"

namespace problems {

using sweep::Front;

inline constexpr std::array kExplicitFronts = {Front::stepper, Front::stage_hook, Front::step_hook,
                                               Front::loop};

inline std::string front_name(const testing::TestParamInfo<Front>& info) {
  constexpr std::array kNames = {"StepHook", "Implicit", "Imex", "Loop", "StageHook", "Stepper"};
  return kNames.at(static_cast<std::size_t>(info.param));
}

/// It takes steps of RK(4,4), or ARKODE's default table if they are adaptive or implicit.
class AnyFront {
 public:
  /// All that a program writes to go on later.
  struct Checkpoint {
    real t = 0;
    std::vector<real> u = {};  ///< none stands for the problem's initial state
    real next_step = 0;        ///< of an adaptive run
  };

  /// An `h` of 0 is adaptive.
  AnyFront(Front front, Problem& problem, real h) : AnyFront(front, problem, h, Checkpoint{}) {}
  AnyFront(Front front, Problem& problem, real h, const Checkpoint& from);

  /// Throws at a failure, and then has the last good state.
  void step(long count = 1);

  /// Goes to a corrected output between two steps, after which the run is over.
  void output_at(real t);

  [[nodiscard]] Checkpoint checkpoint() const;

  /// Re-initialises the integrator at the checkpoint, and replaces the correction by a new one.
  void start_anew(const Checkpoint& from);

  rfrk::Correction* operator->() const { return correction_; }
  [[nodiscard]] N_Vector y() const { return y_; }
  [[nodiscard]] real t() const { return t_; }
  [[nodiscard]] std::vector<real> state() const { return {data(y_), data(y_) + problem_.size()}; }

  /// A functional of the problem as a callback.
  [[nodiscard]] auto value(int which = 0) const {
    return [this, which](N_Vector u) { return problem_.value(which, data(u)); };
  }
  [[nodiscard]] auto gradient(int which = 0) const {
    return [this, which](N_Vector u, N_Vector g) { problem_.gradient(which, data(u), data(g)); };
  }

  Capture messages;

 private:
  void create_arkode();
  void correct();
  void loop_step();

  Front front_;
  Problem& problem_;
  real h_;
  real t_;
  Context context_;
  Vector y_;
  Owned<SUNMatrix, SUNMatDestroy> matrix_;
  LinearSolver solver_;
  ErkStep erk_;
  ArkStep ark_;
  void* mem_ = nullptr;
  std::unique_ptr<rfrk::Stepper> stepper_;
  std::unique_ptr<rfrk::Hook> hook_;
  std::unique_ptr<rfrk::Corrector> corrector_;
  rfrk::Correction* correction_ = nullptr;
};

inline auto normalising(const Spins& spins) {
  return [&spins](real /*t*/, N_Vector y) { spins.normalise(data(y)); };
}

/// The flag of the rfrk::Error that `call` throws, or 0.
template <class Call>
int flag_of(Call call) {
  try {
    call();
  } catch (const rfrk::Error& error) {
    return error.flag();
  }
  return 0;
}

}  // namespace problems
