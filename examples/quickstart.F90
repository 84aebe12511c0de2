! An ordinary ERKStep program for an oscillator, and the lines that make it conserve energy.
!
!   gfortran quickstart.F90 $(pkg-config --cflags --libs rfrk-fortran) && ./a.out

! This file stands alone, so it spells out how SUNDIALS's names have changed.
#include <sundials/sundials_config.h>
#if SUNDIALS_VERSION_MAJOR < 7
#define SUN_COMM_NULL c_null_ptr
#endif
#if SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR < 701
#define FARKodeSetFixedStep FERKStepSetFixedStep
#define FARKodeEvolve FERKStepEvolve
#define FARKodeFree FERKStepFree
#endif

module oscillator
  use, intrinsic :: iso_c_binding
#if SUNDIALS_VERSION_MAJOR < 7
  use fsundials_context_mod
  use fsundials_nvector_mod
#else
  use fsundials_core_mod
#endif
  implicit none
contains
  integer(c_int) function f(t, y, ydot, user_data) bind(c)
    real(c_double), value :: t
    type(N_Vector) :: y, ydot
    type(c_ptr), value :: user_data
    real(c_double), pointer :: u(:), udot(:)
    u => FN_VGetArrayPointer(y)
    udot => FN_VGetArrayPointer(ydot)
    udot(1:2) = [-u(2), u(1)]
    f = 0
  end function
end module

program quickstart
  use oscillator
  use farkode_mod
  use farkode_erkstep_mod
  use fnvector_serial_mod
  use frfrk_mod ! new
  implicit none
  real(c_double), target :: u(2) = [1, 0]
  real(c_double) :: t(1) = 0, drift
  type(N_Vector), pointer :: y
  type(c_ptr) :: ctx, mem
  type(c_ptr) :: rf ! new
  integer(c_int) :: flag

  if (FSUNContext_Create(SUN_COMM_NULL, ctx) /= 0) error stop
  y => FN_VMake_Serial(2_c_int64_t, u, ctx)

  mem = FERKStepCreate(c_funloc(f), t(1), y, ctx)
  if (FRFRKAttach(mem, t(1), y, rf) /= 0) error stop ! new
  flag = FARKodeSetFixedStep(mem, 0.25_c_double)
  flag = FARKodeEvolve(mem, 100.0_c_double, y, t, ARK_NORMAL)
  call FRFRKFree(rf) ! new

  drift = abs(sum(u**2) - 1)
  print '("t = ", f0.1, ", relative energy drift =", es8.1)', t, drift
  if (flag < 0 .or. .not. drift < 1e-13_c_double) error stop

  call FARKodeFree(mem)
  call FN_VDestroy(y)
  flag = FSUNContext_Free(ctx)
end program
