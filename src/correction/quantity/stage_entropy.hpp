// The ordinary step of one entropy from stages. Its gradient takes the state's place in the
// energy's sums, and the paper's move is a root along one line.
#pragma once

#include "correction/quantity/stage_functionals.hpp"

namespace rfrk::detail {

class StageEntropy final : public StageFunctionals {
 public:
  using StageFunctionals::StageFunctionals;

  /// After open(), in the place of strike(): fills the balance, with the chord's square, and gives
  /// the paper's move. Gives nothing if the step needs strike().
  Maybe<PaperMove> sum(const Step& step, const State& state, StepReport& report);

  /// Finds that move's epsilon, if a few values are enough.
  Maybe<real> find_root(const Step& step, StepReport& report);

  /// The step needs strike() after all.
  void give_up(const Step& step) {
    space_.unfold(scheme_, step.vectors);
    ordinary_ = false;
  }

  void write(Way way, N_Vector out) override;
  void take(StepReport& report, Loan& loan) override;

 private:
  [[nodiscard]] N_Vector trial() const override;
  bool take_sums(const Step& step, Balance& balance);
  bool follow_noise(const Balance& balance, bool anew);

  std::array<N_Vector, kMaxStages + 1> vectors_{};
  Sums sums_;
  N_Vector result_ = nullptr;
  real value_ = 0;
  real residual_ = 0;
};

}  // namespace rfrk::detail
