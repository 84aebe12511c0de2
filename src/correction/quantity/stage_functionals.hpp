// Functionals from a step's slopes. An entropy's physics is h sum w_j <grad eta(y_j), f_j>, and it
// has the paper's move, along K = sum k_j f_j.
#pragma once

#include "correction/directions/slopes.hpp"
#include "correction/quantity/functionals.hpp"

namespace rfrk::detail {

class StageFunctionals final : public Functionals {
 public:
  StageFunctionals(Space& space, LinearInvariants& linear, const Scheme& scheme,
                   const Settings& settings, FunctionalWork& work);

  /// Allocates the vectors.
  void prepare(N_Vector like);

  /// The entropy's rate at a stage, for Step::rates.
  StageRate rate_at(N_Vector y, N_Vector slope, void* user_data);

  /// Fills the balances, and starts the ledger if the state is a new one. Returns null if the
  /// domain's edge leaves the defect unknown. `with_physics`: also that of pinned quantities.
  const Directions* strike(const Step& step, void* user_data, bool with_physics, State& state,
                           StepReport& report);

  /// The paper's move, to first order.
  [[nodiscard]] PaperMove offer(const StepReport& report) const;

  [[nodiscard]] Chord chord(int i, const Balance& balance) const override;
  Maybe<Candidate> propose(Way way, const Loan& loan, StepReport& report) override;

  [[nodiscard]] const Slopes& slopes() const { return slopes_; }

 private:
  const Directions& form_directions(const Step& step, N_Vector end);
  N_Vector stage_state(const Step& step, int i);
  StageRate rate_at(int i, N_Vector y, N_Vector slope);
  bool measure_physics(const Step& step, StepReport& report);
  bool check_start(const Step& step, State& state, const StepReport& report);

  const Scheme& scheme_;
  Slopes slopes_;
  const Directions* slope_directions_ = nullptr;
  std::vector<N_Vector> slope_vectors_;
  std::vector<real> rates_, start_;
  real physics_slope_ = 0;  ///< what the entropy's physics gains with each unit of h epsilon
  real k_square_ = 0;
  real epsilon_ = 0;
};

}  // namespace rfrk::detail
