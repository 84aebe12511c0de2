// One functional from step ends. Like the energy it reads its two directions off the last ends,
// entry by entry, so it needs only two vectors beside those, and its sums take one pass.
#pragma once

#include "correction/quantity/functionals.hpp"

namespace rfrk::detail {

class EndsFunctional final : public Functionals {
 public:
  EndsFunctional(Space& space, LinearInvariants& linear, const Settings& settings,
                 FunctionalWork& work)
      : Functionals(space, linear, settings, work, 2) {}

  /// Whether it can serve. The others need their directions or their gradient in further vectors.
  static bool serves(const Space& space, const LinearInvariants& linear, const Settings& settings) {
    return settings.functionals.size() == 1 && !settings.projects() && !settings.along_gradients &&
           !space.has_scales() && linear.empty();
  }

  /// Sets the ends' Gram matrix, and takes what measure() needs in the same reduction. Returns
  /// false if anything is amiss; the caller then takes that matrix itself, and calls raise().
  bool sum(const Step& step, const Space::Ends& ends, void* user_data, real* gram);

  /// Fails if a callback did in sum().
  void raise() const { callbacks_.raise_if_inside(alarms_); }

  bool rates(N_Vector y, N_Vector slope, Alarms alarms, real* rates) override;
  void evaluate_start(N_Vector start, real* values) override;
  Maybe<Candidate> propose(Way way, const Loan& loan, StepReport& report) override;
  void write(Way way, N_Vector out) override;
  void take(StepReport& report, Loan& loan) override;
  void commit(const StepReport& report, bool owed) override;
  void forget() override;

  /// The last write()'s move, if the next step's directions must not have it in them.
  [[nodiscard]] N_Vector move() const { return keeps_move_ ? space_.work(kGradient) : nullptr; }

 private:
  [[nodiscard]] N_Vector trial() const override { return directions_->ends->spare; }
  [[nodiscard]] int work_needed() const override {
    return settings_.lacks_gradient ? kLoan : kSpare;
  }
  [[nodiscard]] Search::Task task_for(const StepReport& report) const override;
  bool take_gradients(N_Vector y, const real* values, bool reduced) override;
  bool read(N_Vector y) override;
  void note_sums(const real* values);

  std::array<real, kEndsAndGradient> sums_{};
  std::array<real, 2> copies_{};  ///< the values at the step's end and start
  int summed_ = 0;                ///< how many of them sum() has taken
  Alarms alarms_;
  bool keeps_move_ = false;

  real linear_length_ = 0;  ///< as the search has found it
  long unchecked_ = 0;      ///< steps since
  bool trusts_ = false;
};

}  // namespace rfrk::detail
