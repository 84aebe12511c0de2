// Finds the slopes of a step among ARKODE's calls of the right-hand side. It keeps handles only.
#pragma once

#include <array>
#include <optional>

#include "correction/step.hpp"

namespace rfrk::detail {

/// ARKODE evaluates each stage into a vector of its own. So the latest call for each vector, taken
/// from the most recent backwards, gives the last attempt's stages and then its first slope,
/// however long ago that was evaluated and however many attempts were rejected.
class StageLog {
 public:
  struct Call {
    N_Vector slope = nullptr;
    real t = 0;
    bool fresh = false;                  ///< made since the last step
    std::optional<real> rate{};          ///< in an audit, this rank's share of <y, f(y)>
    std::optional<real> square{};        ///< of <y, y>
    std::optional<real> slope_square{};  ///< and of <f(y), f(y)>
    long attempt = -1;                   ///< the attempt at a step for which entropy_rate was taken
    StageRate entropy_rate{};
  };

  struct Stages {
    int count = 0;  ///< all of the table's, or one fewer if the last is still to come
    real start = 0;
  };

  StageLog() = default;
  StageLog(const StageLog&) = delete;
  StageLog& operator=(const StageLog&) = delete;

  void clear() { size_ = 0; }

  /// Enters a fresh call, for the caller to complete.
  Call& record(N_Vector slope, real t);

  /// Whether the oldest call is fresh, or the slope is another's. Otherwise a call for it is the
  /// next stage of the step that follows the last one closed.
  [[nodiscard]] bool is_out_of_turn(N_Vector slope) const {
    return size_ == 0 || aged(size_ - 1)->fresh || aged(size_ - 1)->slope != slope;
  }

  [[nodiscard]] int fresh_calls() const;

  /// Matches the calls with a step of `table` that ends at `end`. The step starts at
  /// `known_start` unless a fresh first slope says otherwise.
  [[nodiscard]] std::optional<Stages> recognise(const Table& table, real known_start,
                                                real end) const;

  [[nodiscard]] const Call& stage(const Stages& stages, int i) const {
    return *aged(stages.count - 1 - i);
  }

  /// Ends the step: its calls are no longer fresh.
  void close();

 private:
  static constexpr unsigned kRing = 128;
  static_assert(kRing > kMaxStages + 1);

  [[nodiscard]] unsigned place_of(int age) const { return (latest_ + age) % kRing; }

  /// The call that `age` others have followed.
  [[nodiscard]] Call* aged(int age) const { return ring_[place_of(age)]; }
  [[nodiscard]] bool fits(const Table& table, const Stages& stages, real end) const;

  std::array<Call, kMaxStages + 1> calls_{};
  std::array<Call*, kRing> ring_{};
  unsigned latest_ = 0;
  int size_ = 0;
};

}  // namespace rfrk::detail
