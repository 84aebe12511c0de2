// c++ -std=c++17 quickstart.cpp $(pkg-config --cflags --libs rfrk) && ./a.out
#include <nvector/nvector_serial.h>

#include <array>
#include <cmath>
#include <cstdio>
#include <rfrk/rfrk.hpp>
#include <sundials/sundials_context.hpp>

int main() try {
  const sundials::Context context;
  std::array<sunrealtype, 2> u = {1, 0};
  N_Vector y = N_VMake_Serial(2, u.data(), context);
  const sunrealtype omega = 2;
  const auto rotate = [omega](sunrealtype /*t*/, N_Vector v, N_Vector vdot) {
    NV_Ith_S(vdot, 0) = -omega * NV_Ith_S(v, 1);
    NV_Ith_S(vdot, 1) = omega * NV_Ith_S(v, 0);
  };
  rfrk::Stepper stepper(rotate, 0, y, context);
  stepper.set_fixed_step(0.1);
  stepper.evolve(100, y);
  N_VDestroy(y);

  const double drift = std::abs(u[0] * u[0] + u[1] * u[1] - 1);
  std::printf("relative energy drift after %ld steps: %.1e\n", stepper.steps(), drift);
  return drift < 1e-13 ? 0 : 1;
} catch (const rfrk::Error& error) {
  return -error.flag();
}
