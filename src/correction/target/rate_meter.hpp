// Rule 1 from step ends: measures the problem's own rate where it is due, and integrates it.
#pragma once

#include <vector>

#include "correction/quantity/quantity.hpp"

namespace rfrk::detail {

class RateMeter {
 public:
  RateMeter(Space& space, const Settings& settings) : space_(space), settings_(settings) {}

  /// Calls the application's rate at the step's end. The step's first reduction completes it.
  void ask(Step& step, N_Vector y, void* user_data);

  /// Sets each balance's physics and uncertainty, and whether it is held.
  void measure(const Step& step, const Space::Ends& ends, Quantity& quantity, void* user_data,
               State& state, StepReport& report);

 private:
  using Rates = std::vector<real>;

  /// The step under way.
  struct Task {
    const Step& step;
    const Space::Ends& ends;
    Quantity& quantity;
    void* user_data;
    State& state;
    StepReport& report;
  };

  real given_rate(real t, N_Vector y, void* user_data, Alarms& alarms) const;
  bool by_slope(const Task& task, real t, N_Vector y, N_Vector slope, Rates& rates);
  bool rates_at(const Task& task, real t, N_Vector y, N_Vector slope, Rates& rates);
  [[nodiscard]] bool shows_physics(const Task& task, std::size_t i, real rate, real change,
                                   real share) const;
  bool note_rates(const Task& task, const Rates& rates, real share) const;
  bool shows_at(const Task& task, real t, N_Vector y);
  void look_back(const Task& task);
  bool probe(const Task& task);
  static void check_given_rate(const Task& task, real given, real measured);
  bool integrate(const Task& task);
  void leave_unknown(const Task& task) const;
  void look(const Task& task, bool startled);

  Space& space_;
  const Settings& settings_;

  /// At the step's end and at its start. They are made when a quantity first needs following.
  OwnedVector slope_, last_slope_;
  long bindings_ = 0;  ///< the space's count, when they were
  real given_ = 0;
  Rates end_, other_;
};

}  // namespace rfrk::detail
