// The stage hook: RF-RK on the slopes of an ERKStep or an explicit ARKStep.
#pragma once

#include <exception>

#include "hook/hook.hpp"
#include "hook/stage_audit.hpp"

namespace rfrk::detail {

class StageHook final : public Hook {
 public:
  StageHook(const Host& host, ARKRhsFn f, real t0, N_Vector y0);
  void reinit(ARKRhsFn f, real t0, N_Vector y0) override;
  void correct_output(real t, N_Vector y) override;

 private:
  /// An attempt whose state is corrected, but which has left no trace in the books.
  struct Proposal {
    long attempt = 0;
    real end = 0;
    int slopes = 0;
    Step step;
    bool moved = false;
    std::exception_ptr failure;     ///< matters only if ARKODE accepts the attempt
    N_Vector last_slope = nullptr;  ///< of a first-same-as-last table
    bool last_slope_is_due = false;
    bool is_open = false;  ///< ARKODE has not accepted it
  };

  int evaluate(real t, N_Vector y, N_Vector slope, void* user_data) override;
  void attempt(real t, N_Vector y, void* user_data) override;
  void accept(real t, N_Vector y, void* user_data) override;
  void move_output(real t, N_Vector y, void* user_data, bool lenient) override;

  void propose(real t, N_Vector y, void* user_data);
  void check_proposal(real t);
  const Table& current_table();
  StageLog::Stages find_stages(const Table& table, real end);
  void notice_start(real t, real h);
  void take_entropy_rate(StageLog::Call& call, N_Vector y, void* user_data);

  [[nodiscard]] bool looks_for_limiter();
  [[nodiscard]] bool looks_for_forcing(long step);
  real local_product(N_Vector x, N_Vector y);
  bool audit(const LoggedStep& step, int last_stage);

  StageLog stage_log_;
  Proposal proposal_;
  bool checked_ = false;  ///< the settings that can follow attaching have been looked at
  bool fsal_ = false;
  bool may_be_inner_ = false;
  std::optional<real> start_square_;  ///< of the step's start, if it is to be checked for forcing
  long failures_ = 0;                 ///< the log's count at the last accepted step
  long settled_attempt_ = -1;
  std::array<N_Vector, kMaxStages + 1> vectors_{};
  int slopes_ = 0;  ///< how many of those are the slopes of the last accepted step
  std::array<std::optional<StageRate>, kMaxStages> rates_{};
};

}  // namespace rfrk::detail
