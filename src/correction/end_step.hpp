// One step of the correction that knows only step ends. It cannot see the physics, so it holds the
// quantity unless it is told a rate.
#pragma once

#include "correction/end_mover.hpp"
#include "correction/rate.hpp"
#include "correction/watch.hpp"

namespace rfrk::detail {

class EndStep {
 public:
  EndStep(Space& space, const Settings& settings, FunctionalWork& work)
      : space_(space), settings_(settings), work_(work), trail_(space) {}

  /// The settings have changed.
  void invalidate() {
    mover_.reset();
    rates_.clear();
    pending_rates_.clear();
  }

  /// The ledger has been restarted.
  void restart();

  /// The next step starts from y, or from a state that only its Origin knows.
  void start_at(real t, N_Vector y);

  /// Moves y in place. A replaced state is entered in `kept` too, whatever becomes of the step.
  Outcome correct(const Step& step, N_Vector y, void* user_data, Memory& kept, Memory& pending);

  /// The application has changed the corrected state to y.
  void follow(N_Vector y);
  void commit();

  [[nodiscard]] Trail& trail() { return trail_; }
  [[nodiscard]] Search::Directions history() const {
    return mover_ ? mover_->history() : Search::Directions();
  }

 private:
  struct Books {
    real time = 0;         ///< of the last end
    int waited = 0;        ///< skipped steps in a row
    int borrowed = 0;      ///< steps in a row that took a loan
    int driven = 0;        ///< for so many more steps
    real speed = 0;        ///< the highest in a corrected step
    bool recheck = false;  ///< the last end may have other values than the ledger says
  };

  /// A step's uncorrected end.
  struct Reading {
    EndMover::Gram gram{};
    const real* values = nullptr;  ///< null outside the domain
    RateHistory::Estimate rate;
    Watch::Sample sample;
    Trail::Jump jump = Trail::Jump::none;  ///< before the step
  };

  void bind(N_Vector like);
  void prepare(N_Vector like);
  void forget(Trail::Jump jump, Memory& kept);
  void find_start(const Step& step, N_Vector y);
  real call_rate(real t, N_Vector y, void* user_data, Alarms& alarms) const;
  void start_rates(const Step& step, void* user_data);
  bool read(const Step& step, N_Vector y, void* user_data, Memory& kept, Reading& reading);
  bool has_jumped(const Ledger& ledger, real units);
  [[nodiscard]] bool follows_on(const Step& step) const;
  void open_ledger(Memory& kept);
  Outcome start_blindly(const Step& step, N_Vector y, Memory& kept);
  bool check_start(const Step& step, N_Vector y, void* user_data, Memory& kept, Reading& reading);
  [[nodiscard]] bool is_usable(const Step& step, const EndMover::Found& found, EndMover::Way way,
                               const Ledger& ledger) const;
  EndMover::Found find_move(const Step& step, const Ledger& ledger, real physics, Facts& facts);
  Outcome hold(const Step& step, const Reading& reading, Memory& memory);
  Outcome follow_rate(const Step& step, const Reading& reading, Memory& memory);
  Outcome settle(const Step& step, const Reading& reading, const EndMover::Found& found,
                 Choice choice, Memory& memory);

  Space& space_;
  const Settings& settings_;
  FunctionalWork& work_;
  Trail trail_;
  std::unique_ptr<EndMover> mover_;

  /// By so many units of round-off, a start's values may miss the last end's without a look. It
  /// grows where such looks find nothing, as with a long plain sum.
  real slack_ = 256;
  Watch watch_;
  Books kept_, pending_;
  RateHistory rates_, pending_rates_;
  Reading reading_;       ///< of the pending step
  bool sampled_ = false;  ///< its sample is one for the watch
  real h_ = 0;            ///< of the pending step; 0 if it is a blind start
  std::vector<real> start_, defects_, noise_;
};

}  // namespace rfrk::detail
