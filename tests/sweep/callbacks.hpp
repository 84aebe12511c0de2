// A model behind the C callbacks of SUNDIALS and rfrk.
#pragma once

#include "problems/partition.hpp"
#include "sweep/run.hpp"

namespace sweep {

/// It is the user_data. Every rank computes on the whole state, and keeps its own part.
class Callbacks {
 public:
  Callbacks(const Model& model, const Plan& plan);

  [[nodiscard]] problems::Vector vector(const State& whole, SUNContext context) const;
  const State& gather(N_Vector y);

  /// Tells `rf` what the plan says.
  void configure(RFRK rf, SUNContext context);

  static int whole(double t, N_Vector y, N_Vector f, void* self);
  static int slow(double t, N_Vector y, N_Vector f, void* self);
  static int stiff(double t, N_Vector y, N_Vector f, void* self);

  long evaluations = 0;
  long values = 0;

 private:
  void scatter(const State& whole, N_Vector y) const;
  int evaluate(bool slow_part, bool stiff_part, double t, N_Vector y, N_Vector f);

  template <int Which>
  static int value(N_Vector y, double* result, void* self);
  template <int Which>
  static int gradient(N_Vector y, N_Vector g, void* self);
  static int project(double t, N_Vector y, void* self);
  static int rate(double t, N_Vector y, double* result, void* self);

  const Model& model_;
  const Plan& plan_;
  problems::Partition partition_;
  State state_, result_;
};

}  // namespace sweep
