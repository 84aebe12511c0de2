// Any front end on any vector, with callbacks that can go wrong at a chosen call.
#pragma once

#include <optional>

#include "support/checks.hpp"
#include "support/vectors.hpp"

namespace problems {

/// Each cell is a point that goes round a circle, the faster the larger that is. No cell needs
/// another, so the ranks meet only where the library makes them.
struct Circles : Problem {
  explicit Circles(Partition cells) : Problem(cells, 2) {}
  void initial(real* u) const override;
  void slope(real t, const real* u, real* f) override;
};

class Rig {
 public:
  enum class Front { stepper, stage_hook, step_hook, loop };
  enum class Callback { rhs, postprocess, product, local_product, sum, entropy, gradient, rate };

  static constexpr std::array kFronts = {Front::stepper, Front::stage_hook, Front::step_hook,
                                         Front::loop};
  static constexpr real kStep = 0.125;

  struct Fault {
    Callback callback = Callback::rhs;
    long call = -1;  ///< counted from 0
    int code = 0;
    real addend = 0;  ///< to the result
  };

  Rig(Front front, VectorKind kind, Problem& problem);

  /// Installs the callback, with those that it needs. Returns false if the front end has no such.
  bool use(Callback callback);

  /// Goes to the end of the next step. With `fresh`, the state first moves to a new vector.
  int step(bool fresh = false);

  /// Announces that the state has been replaced.
  int restart();

  /// Goes on with `problem`, which has the same cells on other ranks. With `in_place`, the new
  /// vector has the old one's address.
  int rebalance(Problem& problem, bool in_place = false);

  [[nodiscard]] N_Vector y() const { return y_; }
  [[nodiscard]] real t() const { return t_; }
  [[nodiscard]] RFRK rf() const { return hook_ != nullptr ? RFRK{hook_} : run_.rf(); }
  [[nodiscard]] long calls(Callback callback) const { return calls_[static_cast<int>(callback)]; }

  /// Over all ranks.
  [[nodiscard]] double energy() const;
  [[nodiscard]] double entropy() const { return entropy_of(y_); }

  Fault fault;
  Capture messages;

  /// A factor for this rank's copy of each sum over all ranks.
  real skew = 1;

 private:
  /// Counts a call, and returns its code.
  int answer(Callback callback, real& result);
  int answer(Callback callback, N_Vector v, std::vector<real> entries);
  [[nodiscard]] real entropy_of(N_Vector v) const;
  void use_local_product();

  static Rig& of(void* self) { return *static_cast<Rig*>(self); }
  static int rhs(real t, N_Vector y, N_Vector f, void* self);

  Front front_;
  VectorKind kind_;
  Problem* problem_;
  std::array<long, 8> calls_{};
  Context context_;
  Integrator run_;
  Hook hook_;
  Vector y_;
  real t_ = 0;
};

}  // namespace problems
