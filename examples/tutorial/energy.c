/* The energy of the sine-Gordon equation on its grid, as a library for rfrk-run --config. */
#include <math.h>
#include <rfrk/rfrk.h>

#include "grid.h"

static int energy(N_Vector y, sunrealtype* value, void* user_data) {
  const sunrealtype* u = N_VGetArrayPointer(y);
  const sunrealtype* v = u + POINTS;
  (void)user_data;
  *value = 0;
  for (int i = 0; i < POINTS; ++i) {
    *value += DX * (v[i] * v[i] / 2 - u[i] * u_xx(u, i) / 2 + 2 * pow(sin(u[i] / 2), 2));
  }
  return 0;
}

static int gradient(N_Vector y, N_Vector result, void* user_data) {
  const sunrealtype* u = N_VGetArrayPointer(y);
  const sunrealtype* v = u + POINTS;
  sunrealtype* g = N_VGetArrayPointer(result);
  (void)user_data;
  for (int i = 0; i < POINTS; ++i) {
    g[i] = DX * (sin(u[i]) - u_xx(u, i));
    g[POINTS + i] = DX * v[i];
  }
  return 0;
}

int RFRKConfigure(RFRK rf, void* arkode_mem) {
  (void)arkode_mem;
  return RFRKSetEntropyFn(rf, energy, gradient);
}
