/* A sine-Gordon breather in an ordinary ARKODE program, which knows nothing of rfrk.
 *
 *   breather STEP [FILE]
 *
 * It prints the largest error against the exact solution, and writes u at the centre to FILE. */
#include <arkode/arkode_arkstep.h>
#include <math.h>
#include <nvector/nvector_serial.h>
#include <stdio.h>
#include <stdlib.h>

#include "grid.h"

#if SUNDIALS_VERSION_MAJOR < 7
#define SUN_COMM_NULL NULL
#endif
#if SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR < 701
#define ARKodeSetFixedStep ARKStepSetFixedStep
#define ARKodeEvolve ARKStepEvolve
#define ARKodeFree ARKStepFree
#endif

static const double END = 500;
static const double FREQUENCY = 0.8;
static const double DECAY = 0.6; /* sqrt(1 - FREQUENCY^2) */

static double exact(double t, int i) {
  const double x = (i - 0.5 * POINTS) * DX;
  return 4 * atan(DECAY / FREQUENCY * cos(FREQUENCY * t) / cosh(DECAY * x));
}

static int sine_gordon(sunrealtype t, N_Vector y, N_Vector ydot, void* user_data) {
  const sunrealtype* u = N_VGetArrayPointer(y);
  const sunrealtype* v = u + POINTS;
  sunrealtype* slope = N_VGetArrayPointer(ydot);
  (void)t;
  (void)user_data;
  for (int i = 0; i < POINTS; ++i) {
    slope[i] = v[i];
    slope[POINTS + i] = u_xx(u, i) - sin(u[i]);
  }
  return 0;
}

static int run(double step, FILE* history) {
  sunrealtype u[2 * POINTS] = {0};
  for (int i = 0; i < POINTS; ++i) u[i] = exact(0, i);
  sunrealtype t = 0;
  SUNContext context = NULL;
  if (SUNContext_Create(SUN_COMM_NULL, &context) != 0) return 1;
  N_Vector y = N_VMake_Serial(2 * POINTS, u, context);

  void* arkode = ARKStepCreate(sine_gordon, NULL, t, y, context);
  ARKStepSetTableNum(arkode, ARKODE_DIRK_NONE, ARKODE_KNOTH_WOLKE_3_3);
  int flag = ARKodeSetFixedStep(arkode, step);

  double error = 0;
  while (flag >= 0 && t < END - step / 2) {
    flag = ARKodeEvolve(arkode, END, y, &t, ARK_ONE_STEP);
    for (int i = 0; i < POINTS; ++i) error = fmax(error, fabs(u[i] - exact(t, i)));
    if (history) fprintf(history, "%g,%g,%g\n", t, u[POINTS / 2], exact(t, POINTS / 2));
  }
  printf("step %g: the largest error up to t = %g is %.2e\n", step, t, error);

  ARKodeFree(&arkode);
  N_VDestroy(y);
  SUNContext_Free(&context);
  return flag < 0;
}

int main(int argc, char* argv[]) {
  const double step = argc > 1 ? strtod(argv[1], NULL) : 0;
  if (!(step > 0) || argc > 3) {
    fprintf(stderr, "usage: breather STEP [FILE], with a positive STEP such as 0.1\n");
    return 2;
  }
  FILE* history = argc == 3 ? fopen(argv[2], "w") : NULL;
  if (argc == 3 && !history) {
    perror(argv[2]);
    return 2;
  }
  const int status = run(step, history);
  if (history) fclose(history);
  return status;
}
