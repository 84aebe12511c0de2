/* An ordinary ARKODE program that knows nothing of rfrk: three modes that exchange their energy.
 *
 *   cc oscillator.c -o oscillator -lsundials_arkode -lsundials_nvecserial
 *   rfrk-run ./oscillator
 *
 * From SUNDIALS 7 on, link -lsundials_core too. */
#include <arkode/arkode_arkstep.h>
#include <nvector/nvector_serial.h>
#include <stdio.h>

#if SUNDIALS_VERSION_MAJOR < 7
#define SUN_COMM_NULL NULL
#endif
#if SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR < 701
#define ARKodeSetFixedStep ARKStepSetFixedStep
#define ARKodeEvolve ARKStepEvolve
#define ARKodeFree ARKStepFree
#endif

static int exchange(sunrealtype t, N_Vector y, N_Vector ydot, void* user_data) {
  const sunrealtype* u = N_VGetArrayPointer(y);
  sunrealtype* rate = N_VGetArrayPointer(ydot);
  (void)t;
  (void)user_data;
  rate[0] = u[1] * u[2];
  rate[1] = -2 * u[2] * u[0];
  rate[2] = u[0] * u[1];
  return 0;
}

int main(void) {
  sunrealtype u[3] = {0.6, 0, 0.8};
  sunrealtype t = 0;
  SUNContext context = NULL;
  if (SUNContext_Create(SUN_COMM_NULL, &context) != 0) return 1;
  N_Vector y = N_VMake_Serial(3, u, context);

  void* arkode = ARKStepCreate(exchange, NULL, t, y, context);
  ARKStepSetTableNum(arkode, ARKODE_DIRK_NONE, ARKODE_KNOTH_WOLKE_3_3);
  ARKodeSetFixedStep(arkode, 0.25);
  const int flag = ARKodeEvolve(arkode, 100, y, &t, ARK_NORMAL);
  printf("energy at t = %g: %.12f\n", (double)t, (double)N_VDotProd(y, y));

  ARKodeFree(&arkode);
  N_VDestroy(y);
  SUNContext_Free(&context);
  return flag < 0;
}
