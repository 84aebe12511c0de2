#include "sweep/plans.hpp"

#include <array>

namespace sweep {

Plan fixed_plan(Front front, int order, double h, Hold hold) {
  constexpr std::array kTables = {"RFRK_SSP_2_2", "RFRK_SSP_3_3", "RFRK_RK_4_4", "RFRK_BS_8_5"};
  Plan plan{front, hold, order, kTables.at(order - 2), h};
  if (plan.solves()) plan.table.clear();
  return plan;
}

Plan adaptive_plan(Front front, int order, double tolerance, Hold hold) {
  return {front, hold, order, "", 0, tolerance};
}

Front explicit_front(Random& random) {
  return random.pick({Front::step_hook, Front::loop, Front::stage_hook, Front::stepper});
}

Plan random_plan(Random& random, const Model& model, Front front, int lowest_order,
                 double adaptive_share) {
  const int order = random.integer(lowest_order, 5);
  if (random.chance(adaptive_share) && front != Front::stepper) {
    return adaptive_plan(front, order, random.scale(1, 100) * std::pow(10.0, -3 - order));
  }
  const double radians = random.scale(0.15, 1) * std::array{0.15, 0.3, 0.5, 0.7}.at(order - 2);
  Plan plan = fixed_plan(front, order, model.end / std::ceil(model.end * model.pace / radians));
  if (random.chance(0.3)) plan.table.clear();
  if (random.chance(0.2) && plan.table == "RFRK_RK_4_4") plan.table = "RFRK_SSP_10_4";
  return plan;
}

}  // namespace sweep
