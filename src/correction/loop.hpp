// The front end for a caller's own time loop.
#pragma once

#include "correction/front_end.hpp"

namespace rfrk::detail {

class Loop final : public FrontEnd {
 public:
  Loop(real t0, N_Vector y0) : FrontEnd(Source::caller_ends, nullptr, y0) {
    reinit(nullptr, t0, y0);
  }

  /// RFRKReInit.
  void reinit(ARKRhsFn f, real t0, N_Vector y0);

  /// RFRKCorrectStep.
  void correct(real t, N_Vector y);

  void correct_output(real t, N_Vector y) override;

 private:
  real time_ = 0;
  real last_step_ = 0;
};

}  // namespace rfrk::detail
