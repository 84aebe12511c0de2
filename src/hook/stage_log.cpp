#include "hook/stage_log.hpp"

#include <algorithm>

namespace rfrk::detail {

void StageLog::record(const Call& call) {
  int at = 0;
  while (at < size_ && calls_[at].slope != call.slope) ++at;
  if (at == size_ && size_ < static_cast<int>(calls_.size())) ++size_;
  for (at = std::min(at, size_ - 1); at > 0; --at) calls_[at] = calls_[at - 1];
  calls_[0] = call;
}

bool StageLog::fits(const Table& table, const Stages& stages, real end) const {
  const real h = end - stages.start;
  // ARKODE moves a step's end by up to 100 units of round-off to meet a stop time.
  const real slack = 256 * kEps * (std::abs(stages.start) + std::abs(end));
  for (int i = 1; i < stages.count; ++i) {
    const Call& call = stage(stages, i);
    const real error = std::abs(call.t - (stages.start + table.c(i) * h));
    if (!call.fresh || !(error <= slack * (1 + std::abs(table.c(i))))) return false;
  }
  return h != 0;
}

std::optional<StageLog::Stages> StageLog::recognise(const Table& table, real known_start,
                                                    real end) const {
  // From 7.7 on, the hook comes before a first-same-as-last table's last stage.
  for (const int count : {table.stages(), table.stages() - 1}) {
    if (count > size_ || (count < table.stages() && !table.fsal())) continue;
    const Call& first = calls_[count - 1];
    const Stages stages{count, first.fresh ? first.t : known_start};
    if (fits(table, stages, end)) return stages;
  }
  return std::nullopt;
}

int StageLog::fresh_calls() const {
  return static_cast<int>(std::count_if(calls_.begin(), calls_.begin() + size_,
                                        [](const Call& call) { return call.fresh; }));
}

void StageLog::close() {
  for (int i = 0; i < size_; ++i) calls_[i].fresh = false;
}

}  // namespace rfrk::detail
