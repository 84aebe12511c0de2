// The stage hook: RF-RK on the slopes of an ERKStep or an explicit ARKStep.
#pragma once

#include "hook/hook.hpp"
#include "hook/stage_log.hpp"

namespace rfrk::detail {

class StageHook final : public Hook {
 public:
  StageHook(const Host& host, ARKRhsFn f, real t0, N_Vector y0);
  void reinit(ARKRhsFn f, real t0, N_Vector y0) override;

 private:
  int evaluate(real t, N_Vector y, N_Vector slope, void* user_data) override;
  void correct(real t, N_Vector y, void* user_data) override;

  const Table& current_table();
  StageLog::Stages find_stages(const Table& table, real end);
  void take_entropy_rate(StageLog::Call& call, N_Vector y, void* user_data);
  void notice_start(real t);
  [[nodiscard]] bool auditing();
  bool stage_was_changed(const Table& table, const StageLog::Stages& stages, int i, real h,
                         N_Vector y);

  StageLog stage_log_;
  bool checked_ = false;             ///< the settings that can follow attaching have been looked at
  bool last_slope_pending_ = false;  ///< the next call is the FSAL stage of a corrected step
  bool fsal_ = false;
  long corrected_ = 0;  ///< steps since the last ReInit
  long adaptations_ = 0;
  long finished_attempt_ = 0;
  long settled_attempt_ = -1;
  std::array<std::optional<StageRate>, kMaxStages> rates_{};
};

}  // namespace rfrk::detail
