// The C entry points for a caller's own loop. rfrk.h documents them.
#include "api/handles.hpp"

using namespace rfrk::detail;

int RFRKCreate(sunrealtype t0, N_Vector y0, RFRK* rf) {
  return call_to_create(__func__, context_of(y0), rf, [&] {
    check_state(t0, y0);
    return new Loop(t0, y0);
  });
}

int RFRKCorrectStep(RFRK rf, sunrealtype t, N_Vector y) {
  return call_on<Loop, kOutsideEvolve>(rf, __func__, [&](Loop& loop) { loop.correct(t, y); });
}
