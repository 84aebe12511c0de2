// A caller's own time loop around RFRKCorrectStep.
#pragma once

#include "support/trajectory.hpp"

namespace problems {

class OwnLoop {
 public:
  /// `table` may also be "Euler", for his explicit method.
  OwnLoop(Problem& problem, const std::string& table);

  /// One uncorrected step.
  void advance(real h);

  /// That, and the correction's flag.
  int step(real h) {
    advance(h);
    return RFRKCorrectStep(rf, t, y);
  }

  /// Step n is h times stretch(n).
  Trajectory trace(real h, long steps, const std::function<real(long)>& stretch = {});

  [[nodiscard]] std::vector<real> state() const { return {data(y), data(y) + problem_.size()}; }

  Context context;
  Vector y;
  real t = 0;
  Capture log;
  Hook rf;

 private:
  Problem& problem_;
  Table table_;
};

}  // namespace problems
