/* A --config library for the subject: twice the sum of squares is the energy. */
#include <rfrk/rfrk.h>
#include <stdlib.h>

static int doubled(N_Vector x, N_Vector y, sunrealtype* result, void* data) {
  (void)data;
  *result = 2 * N_VDotProd(x, y);
  return 0;
}

int RFRKConfigure(RFRK rf, void* arkode_mem) {
  if (arkode_mem == NULL) return 1;
  if (getenv("CONFIG_FAILS") != NULL) return RFRKSetMaxSkippedSteps(rf, -1);
  return RFRKSetDotProdFn(rf, doubled, NULL);
}
