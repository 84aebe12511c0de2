// Functionals from a step's slopes. An entropy's physics is h sum w_j <grad eta(y_j), f_j>, and it
// has the paper's move, along K = sum k_j f_j.
#pragma once

#include "correction/directions/slopes.hpp"
#include "correction/quantity/functionals.hpp"

namespace rfrk::detail {

class StageFunctionals : public Functionals {
 public:
  StageFunctionals(Space& space, LinearInvariants& linear, const Scheme& scheme,
                   const Settings& settings, FunctionalWork& work);

  /// Allocates the vectors.
  void prepare(N_Vector like);

  /// The entropy's rate at a stage, for Step::rates.
  StageRate rate_at(N_Vector y, N_Vector slope, void* user_data);

  /// Forms the table's own result. The physics is zero until it is taken.
  void open(const Step& step, void* user_data, StepReport& report);
  void take_physics(const Step& step, StepReport& report);

  /// Whether the measured change is too large to do without that.
  [[nodiscard]] bool needs_physics(const State& state, const StepReport& report) const;

  /// Enters what the balance says of the physics.
  void note_rate(State& state, const StepReport& report) const;

  /// Fills the rest of the balances, and starts the ledger if the state is a new one. Returns null
  /// if the domain's edge leaves the defect unknown.
  const Directions* strike(const Step& step, State& state, StepReport& report);

  /// The paper's move, to first order.
  [[nodiscard]] PaperMove offer(const StepReport& report) const;

  [[nodiscard]] Chord chord(int i, const Balance& balance) const override;
  Maybe<Candidate> propose(Way way, const Loan& loan, StepReport& report) override;

  void commit(const StepReport& report, bool owed) override;

  [[nodiscard]] const Slopes& slopes() const { return slopes_; }

 protected:
  const Directions& form_directions(const Step& step, N_Vector end);

  /// The paper's move, from the gradient's product with K and the products of K and B.
  [[nodiscard]] PaperMove describe(real h, real along_k, real kk, real kb, real bb,
                                   const Balance& balance) const;

  /// Whether the step is known to start from other values than the ledger's.
  bool has_jumped(const Step& step, const Ledger& ledger, const StepReport& report);

  const Scheme& scheme_;
  N_Vector end_ = nullptr;
  bool has_physics_ = false;
  bool ordinary_ = false;   ///< the step does without strike(), so far
  real physics_slope_ = 0;  ///< what the entropy's physics gains with each unit of h epsilon

 private:
  N_Vector stage_state(const Step& step, int i);
  StageRate rate_at(int i, N_Vector y, N_Vector slope);
  bool measure_physics(const Step& step, StepReport& report);
  bool check_start(const Step& step, State& state, const StepReport& report);

  int earlier_;  ///< how many slopes of earlier steps join the directions
  int known_ = 0;
  long bindings_ = 0;                        ///< the space's count, when they were allocated
  std::array<OwnedVector, 2> first_slopes_;  ///< newest first
  N_Vector first_slope_ = nullptr;

  Slopes slopes_;
  const Directions* slope_directions_ = nullptr;
  std::vector<N_Vector> slope_vectors_;
  std::vector<real> rates_, start_;
  bool measured_physics_ = false;
  real k_square_ = 0;
  real epsilon_ = 0;
};

}  // namespace rfrk::detail
