// The correction for a caller's own loop. Include <rfrk/rfrk.hpp>.
#ifndef RFRK_CPP_CORRECTOR_HPP
#define RFRK_CPP_CORRECTOR_HPP

#include <memory>
#include <rfrk/cpp/correction.hpp>

namespace rfrk {

/// RFRKCreate: it corrects steps that another code has taken.
class Corrector : public Correction {
 public:
  Corrector(sunrealtype t0, N_Vector y0) {
    RFRK rf = nullptr;
    binding::check(RFRKCreate(t0, y0, &rf));
    handle_.reset(rf);
    bind(rf);
  }

  /// y is the state after a step that ended at t.
  void correct_step(sunrealtype t, N_Vector y) { finish(RFRKCorrectStep(correction(), t, y)); }

  void reinit(sunrealtype t0, N_Vector y0) { finish(RFRKReInit(correction(), nullptr, t0, y0)); }

  void print_stats(FILE* out = stdout, SUNOutputFormat format = SUN_OUTPUTFORMAT_TABLE) const {
    binding::check(RFRKPrintAllStats(correction(), out, format));
  }

 private:
  std::unique_ptr<RFRK_, binding::FreeCorrection> handle_;
};

}  // namespace rfrk

#endif
