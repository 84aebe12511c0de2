// A problem with two time scales, and MRIStep set up to solve it.
#pragma once

#include "problems/burgers.hpp"

namespace problems {

/// Fast sound, u' = -c v_x and v' = -c u_x, with Burgers' slow steepening of u. A rank holds its
/// cells' u and then their v. The sums of u, of v and of u^2 + v^2 are conserved.
class SoundAndBurgers : public Burgers {
 public:
  explicit SoundAndBurgers(Partition cells = 50, real speed = 8)
      : Burgers(cells, Start::pulse, 2), speed_(speed) {}

  void initial(real* u) const override;
  void slope(real t, const real* u, real* f) override;

  static int slow(real t, N_Vector y, N_Vector f, void* self);
  static int fast(real t, N_Vector y, N_Vector f, void* self);

 private:
  void slow_slope(real t, const real* u, real* f);
  void add_fast_slope(const real* u, real* f) const;

  real speed_;
};

/// An MRIStep with its inner stepper. The members are freed in the order that they need.
struct Multirate {
  enum class Inner { arkode, rfrk };

  struct Setup {
    ARKRhsFn slow_explicit = SoundAndBurgers::slow;
    ARKRhsFn slow_implicit = nullptr;
    ARKRhsFn fast = SoundAndBurgers::fast;
    void* user_data = nullptr;
    real slow_step = 0;
    real fast_step = 0;
    Inner inner = Inner::rfrk;
    bool hooked = false;
    ARKODE_MRITableID table = ARKODE_MIS_KW3;
  };

  /// Starts from y at t = 0. The fast table is RK(4,4).
  Multirate(const Setup& setup, N_Vector y, SUNContext context);

  /// MRIStep's Evolve, to a stop time so that y is a step's end and not interpolated.
  int advance_to(real tout, N_Vector y);

  ArkStep arkode_fast;
  RfrkStep rfrk_fast;
  InnerStepper inner;
  LinearSolver solver;
  MriStep slow;
  Hook hook;
  real t = 0;
};

}  // namespace problems
