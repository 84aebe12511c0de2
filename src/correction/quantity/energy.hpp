// The energy <y, y>. Its gradient is the state, so a Gram matrix holds all that a move needs.
#pragma once

#include "correction/directions/linear_invariants.hpp"
#include "correction/quantity/projection.hpp"
#include "correction/quantity/quantity.hpp"

namespace rfrk::detail {

class Energy : public Quantity {
 public:
  Energy(Space& space, LinearInvariants& linear, int most_directions)
      : space_(space), linear_(linear), projection_(most_directions), x_(most_directions) {}

  void enter(const Step& step, N_Vector /*y*/, void* /*user_data*/) override { step_ = &step; }
  void evaluate(N_Vector y, real* values) override;
  bool rates(N_Vector y, N_Vector slope, Alarms alarms, real* rates) override;
  void measure(const Directions& directions, N_Vector y, StepReport& report) override;
  void evaluate_start(N_Vector start, real* values) override;
  [[nodiscard]] Chord chord(int i, const Balance& balance) const override;
  Maybe<Candidate> propose(Way way, const Loan& loan, StepReport& report) override;
  void write(Way way, N_Vector out) override;
  void take(StepReport& report, Loan& loan) override;

  /// The last write() made (1 + scaling()) (y + the multiples x() of the directions).
  [[nodiscard]] real scaling() const { return scaling_; }
  [[nodiscard]] const real* x() const { return x_.data(); }

 protected:
  Space& space_;

 private:
  Maybe<Candidate> along_span(real excess, real scaling);
  Maybe<Candidate> along_gradient(real excess);
  Maybe<Candidate> along_reduced_gradient(real excess);
  void stand_still();

  LinearInvariants& linear_;
  const Step* step_ = nullptr;
  const Directions* directions_ = nullptr;
  N_Vector y_ = nullptr;
  Projection projection_;
  PlaneProjection plane_;
  Line line_;  ///< along the state's projection on the span

  std::vector<real> x_;
  real scaling_ = 0;
  real reduced_ = 0;  ///< the multiple of the gradient less the linear invariants
};

}  // namespace rfrk::detail
