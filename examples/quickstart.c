/* An ordinary ERKStep program for an oscillator, and the lines that make it conserve energy.
 *
 *   cc quickstart.c $(pkg-config --cflags --libs rfrk) && ./a.out */
#include <arkode/arkode_erkstep.h>
#include <math.h>
#include <nvector/nvector_serial.h>
#include <rfrk/rfrk.h>
#include <stdio.h>

/* This file stands alone, so it spells out how SUNDIALS's names have changed. */
#if SUNDIALS_VERSION_MAJOR < 7
#define SUN_COMM_NULL NULL
#endif
#if SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR < 701
#define ARKodeSetFixedStep ERKStepSetFixedStep
#define ARKodeEvolve ERKStepEvolve
#define ARKodeFree ERKStepFree
#endif

static int f(sunrealtype t, N_Vector y, N_Vector ydot, void* user_data) {
  (void)t;
  (void)user_data;
  NV_Ith_S(ydot, 0) = -NV_Ith_S(y, 1);
  NV_Ith_S(ydot, 1) = NV_Ith_S(y, 0);
  return 0;
}

int main(void) {
  SUNContext ctx = NULL;
  if (SUNContext_Create(SUN_COMM_NULL, &ctx) != 0) return 1;
  N_Vector y = N_VNew_Serial(2, ctx);
  NV_Ith_S(y, 0) = 1;
  NV_Ith_S(y, 1) = 0;
  sunrealtype t = 0;

  void* mem = ERKStepCreate(f, t, y, ctx);
  RFRK rf = NULL;                                /* new */
  if (RFRKAttach(mem, t, y, &rf) != 0) return 1; /* new */
  ARKodeSetFixedStep(mem, 0.25);
  const int flag = ARKodeEvolve(mem, 100, y, &t, ARK_NORMAL);

  const double drift = fabs((double)N_VDotProd(y, y) - 1);
  printf("t = %g, relative energy drift = %.1e\n", (double)t, drift);
  RFRKPrintAllStats(rf, stdout, SUN_OUTPUTFORMAT_TABLE);

  RFRKFree(&rf); /* new */
  ARKodeFree(&mem);
  N_VDestroy(y);
  SUNContext_Free(&ctx);
  return flag >= 0 && drift < 1e-13 ? 0 : 1;
}
