// The energy from a step's slopes, with the paper's move. Most steps need only a few sums.
#pragma once

#include "correction/directions/slopes.hpp"
#include "correction/quantity/energy.hpp"

namespace rfrk::detail {

class StageEnergy final : public Energy {
 public:
  StageEnergy(Space& space, LinearInvariants& linear, const Scheme& scheme,
              const Settings& settings)
      : Energy(space, linear, scheme.size()),
        scheme_(scheme),
        settings_(settings),
        slopes_(scheme, false) {}

  /// Takes the sums, which may use up the slopes. The state costs a memory stream, and without it
  /// the physics goes unseen.
  void sum(const Step& step, bool with_state);

  /// After that, for a step without debts: enters the paper's move in the
  /// state, unless it is suspect. It gives what strike() to take() would, with far less work.
  bool take_ordinary(const Step& step, State& state, StepReport& report);

  /// Takes the sums from the slopes' whole Gram matrix, which the other moves need. `summed`:
  /// sum() has been called for this step.
  const Directions& survey(const Step& step, bool summed, StepReport& report);

  /// Fills the balance from either, and starts the ledger if the state is a new one.
  void strike(const Step& step, State& state, StepReport& report);

  /// The paper's move for that balance, if it has one.
  Maybe<PaperMove> offer(const Step& step, const State& state, StepReport& report);

  /// As far as the sums show: whether the step may be one of a growing mode.
  [[nodiscard]] bool may_be_strained(const PaperMove& move, const Balance& balance) const {
    return move.pace > kTurned &&
           gains_like_a_mode(std::copysign(2 * move.step * move.step, sums_.bb), balance.defect,
                             balance.noise, kStageStrain);
  }

  [[nodiscard]] Chord chord(int i, const Balance& balance) const override;
  Maybe<Candidate> propose(Way way, const Loan& loan, StepReport& report) override;
  void write(Way way, N_Vector out) override;
  void take(StepReport& report, Loan& loan) override;

  /// How far the taken step has moved the state, at most; infinite if its physics may be reversed.
  [[nodiscard]] real travelled(const StepReport& report) const;

  [[nodiscard]] bool has_state() const { return with_state_; }
  [[nodiscard]] const Slopes& slopes() const { return slopes_; }

 private:
  /// What a move should take back beside the step's own defect.
  struct Debt {
    real owed = 0;         ///< a move that cannot is no move
    real optional = 0;     ///< so near round-off that it is worth a gentle move only
    real kept = 0;         ///< what stays carried if `optional` is not taken back
    bool leaking = false;  ///< a problem that was declared conservative is not
  };

  struct Move {
    real epsilon = 0;
    real repaid = 0;
    real carried = 0;
  };

  void check_sums(const Step& step, const Alarms& alarms) const;
  /// Of the energy's terms, in an indefinite product too.
  [[nodiscard]] real size_of(real start, real gain) const;
  void find_debt(const Ledger& ledger, real start, const Balance& balance);
  [[nodiscard]] real rest_of_step(int j) const;
  void add_up_stages(const Step& step, Balance& balance) const;
  [[nodiscard]] Maybe<Move> solve(const Line& line, const Balance& balance) const;
  [[nodiscard]] real change_by(real epsilon) const;

  const Scheme& scheme_;
  const Settings& settings_;
  Slopes slopes_;
  const Step* stages_ = nullptr;
  const Directions* surveyed_ = nullptr;
  Sums sums_;
  bool with_state_ = false;
  Debt debt_;
  Maybe<Move> move_;
  real epsilon_ = 0;
};

}  // namespace rfrk::detail
