#include "hook/stage_log.hpp"

#include <algorithm>

namespace rfrk::detail {

StageLog::Call& StageLog::record(N_Vector slope, real t) {
  // Step after step the slope is the oldest call's, which only turns the ring.
  int age = size_ - 1;
  while (age >= 0 && aged(age)->slope != slope) --age;
  if (age < 0) {
    // In a full log the oldest goes.
    if (size_ < static_cast<int>(calls_.size())) {
      ring_[place_of(size_)] = &calls_[size_];
      ++size_;
    }
    age = size_ - 1;
  }
  Call& call = *aged(age);
  for (; age + 1 < size_; ++age) ring_[place_of(age)] = aged(age + 1);
  ring_[--latest_ % kRing] = &call;
  call.slope = slope;
  call.t = t;
  call.fresh = true;
  call.rate = call.square = call.slope_square = std::nullopt;
  call.attempt = -1;
  return call;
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
    const Call& first = *aged(count - 1);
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
