/* The sine-Gordon equation u_tt = u_xx - sin u on a periodic grid. The state is u, then v = u_t. */
#ifndef GRID_H
#define GRID_H

#include <sundials/sundials_types.h>

enum { POINTS = 256 };
static const double DX = 0.25;

/* Central differences of order 8, so that the error in time is the one that shows. */
static inline double u_xx(const sunrealtype* u, int i) {
  static const double weights[] = {8.0 / 5, -1.0 / 5, 8.0 / 315, -1.0 / 560};
  double sum = 0;
  for (int k = 1; k <= 4; ++k) {
    sum += weights[k - 1] * (u[(i + k) % POINTS] - 2 * u[i] + u[(i - k + POINTS) % POINTS]);
  }
  return sum / (DX * DX);
}

#endif
