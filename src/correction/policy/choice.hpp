// Which moves a step tries, and which it accepts. Plain numbers only.
#pragma once

#include <array>

#include "correction/step_report.hpp"

namespace rfrk::detail {

/// What the three rules have found.
struct Facts {
  bool known = true;  ///< rule 1: there is a defect to correct
  bool seen = false;  ///< rule 2: the span sees the gradients
  bool held = false;  ///< the problem itself does not change the quantities

  bool along_gradients = false;  ///< by the application's wish
  bool may_borrow = true;
  bool may_wait = false;  ///< without a gradient, a step that has no move is no skip
  bool owes = false;

  bool has_weights = false;  ///< the paper's move is on offer
  bool suspect = false;      ///< and may cost accuracy
  bool near_shortest = false;

  bool round_off = false;  ///< the excess is not worth a move
  bool noisy = false;      ///< a step without a move would be off by noise alone
};

struct Plan {
  std::array<Way, 6> ways{};  ///< in order, up to Way::none
  Action otherwise = Action::skipped;
};

Plan plan_for(const Facts& facts);

/// The lengths by which a move is judged.
struct Bounds {
  real step = 0;
  real bend = 0;
  real earlier = 0;       ///< the step at the highest speed so far
  real share = 1;         ///< of the excess, that is this step's own defect
  int waited = 0;         ///< skipped steps, whose defects it also takes back
  int borrowed = 0;       ///< steps whose loans a repayment takes back
  bool any_debt = false;  ///< what it takes back beside its own defect need not be an error
  bool verified = false;  ///< the defect is known to be the integrator's
  bool tangent = false;   ///< the span has nothing but the step itself
  real limit = MoveLimit::kUnlimited;
};

/// Whether a move of this length can be the undoing of an integrator's error.
bool admits(Way way, real length, const Bounds& bounds);

/// Whether the share of it that is for the step's own defect can.
bool explains(Way way, real length, const Bounds& bounds);

}  // namespace rfrk::detail
