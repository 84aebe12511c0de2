// One run of a model through any front end, with rfrk or without it.
#pragma once

#include <rfrk/rfrk.h>

#include "sweep/model.hpp"

namespace sweep {

/// The first three are the step hook, on ERKStep and on ARKStep. The loop calls RFRKCorrectStep.
enum class Front { step_hook, implicit, imex, loop, stage_hook, stepper };

/// What the user says of the quantity: nothing, RFRKSetConservative, RFRKAddInvariant,
/// RFRKAddEntropy, or the last for the first quantity and RFRKAddInvariant for the second.
enum class Hold { measured, pinned, invariants, entropies, mixed };

struct Plan {
  Front front = Front::step_hook;
  Hold hold = Hold::measured;
  int order = 4;
  std::string table = "RFRK_RK_4_4";  ///< an explicit one; empty for the order's default
  double h = 0;                       ///< 0 is adaptive
  double tolerance = 1e-6;            ///< relative
  double small_entry = 0.01;          ///< the absolute tolerance over the relative one
  int outputs = 0;                    ///< evenly spaced, between the steps
  bool gives_rhs = true;              ///< where ARKODE cannot be asked for it
  bool names_linear = false;
  bool gives_gradients = true;
  bool distributed = false;  ///< over MPI's ranks, for explicit steps
  std::function<double(double t, const State& u)> rate = {};
  std::function<void(RFRK)> before = {};  ///< further settings
  std::function<void(RFRK)> after = {};   ///< a look at the handle before it is freed

  [[nodiscard]] bool solves() const { return front == Front::implicit || front == Front::imex; }
  [[nodiscard]] bool from_stages() const { return front >= Front::stage_hook; }
};

struct Point {
  double t;
  State u;
  double epsilon;
};

struct Outcome {
  int flag = 0;  ///< the failure that ended the run, or 0
  std::vector<Point> steps;
  std::vector<Point> outputs;
  long evaluations = 0;  ///< of the explicit part of the slope
  long values = 0;       ///< of the first quantity
  std::string messages;
  long first_message_step = -1;
};

Outcome run(const Model& model, const Plan& plan);
Outcome run_plain(const Model& model, const Plan& plan);

std::string describe(const Plan& plan);

}  // namespace sweep
