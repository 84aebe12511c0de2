// RF-RK for the energy: one step, from its slopes.
#pragma once

#include <vector>

#include "correction/projection.hpp"
#include "correction/step.hpp"

namespace rfrk::detail {

class EnergyStep {
 public:
  EnergyStep(Space& space, const Scheme& scheme, const Settings& settings)
      : space_(space),
        scheme_(scheme),
        settings_(settings),
        gram_(packed_size(scheme.size() + 1)),
        overlaps_(scheme.size()),
        noise_(scheme.size()),
        projection_(scheme.size()) {}

  /// Takes the step's sums, which may use up its slopes. `wary`: the ledger may yet be restarted.
  void measure(const Step& step, const Memory& memory, bool wary);

  /// Picks the move for those sums, and enters it in `memory`. For a suspect move it takes the
  /// slopes' whole Gram matrix, unless measure() has.
  Outcome decide(const Step& step, Memory& memory);

 private:
  /// The table's own step changes the energy from `start` by physics + defect.
  struct Balance {
    real start, physics, defect;
    real size;   ///< that of the energy's terms
    real noise;  ///< their round-off
    Debt debt;
    [[nodiscard]] real end() const { return start + (physics + defect); }
  };

  /// The method's own move.
  struct Usual {
    Maybe<Move> move;
    real per_change = 0;  ///< as in UsualMove
    bool negligible = false;
    const char* cause = Outcome().cause;
  };

  /// What the whole Gram matrix adds to the facts.
  struct Closer {
    Maybe<Move> shortest;
    Line line;
    bool carries = false;  ///< the physics may be noise, so a defect that is left stays owed
    Fan fan;
    bool strained = false;  ///< the slopes turn, and the table gains
  };

  [[nodiscard]] bool guards() const { return settings_.safeguard && !settings_.relaxation(); }
  void check_sums(const Step& step, const Alarms& alarms) const;
  void survey(const Step& step);
  Outcome decide_after_survey(const Step& step, Memory& memory);
  Outcome deliberate(const Step& step, Balance balance, Usual usual, real level, Memory& memory);
  Balance open(const Step& step, Memory& memory) const;
  [[nodiscard]] real change_by(real epsilon, const Step& step) const;
  [[nodiscard]] Usual usual_move(const Step& step, const Balance& balance,
                                 const Memory& memory) const;
  [[nodiscard]] UsualMove signs_of(const Step& step, const Balance& balance, const Usual& usual,
                                   const Memory& memory) const;
  [[nodiscard]] Physics stage_physics(const Step& step) const;
  Closer guard(const Step& step, const Balance& balance, const UsualMove& signs, Memory& memory,
               real& level, Facts& facts);
  void redirect(const Step& step, const Closer& closer, Outcome& outcome, Memory& memory);
  Closer look_closer(const Step& step, const Balance& balance, real carried, Facts& facts);
  static void wait_with_round_off(const Balance& balance, real carried, Facts& facts);
  Outcome close(const Step& step, const Balance& balance, const Maybe<Move>& move,
                Memory& memory) const;

  Space& space_;
  const Scheme& scheme_;
  const Settings& settings_;
  Sums sums_;
  bool measured_ = false;  ///< the sums include the state
  bool surveyed_ = false;  ///< they come from gram_
  bool folded_ = false;    ///< taking them may have overwritten slopes
  std::vector<real> gram_, overlaps_, noise_;
  Projection projection_;
};

}  // namespace rfrk::detail
