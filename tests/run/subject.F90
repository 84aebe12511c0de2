! A plain ARKODE program in Fortran.
#include <sundials/sundials_config.h>
#if SUNDIALS_VERSION_MAJOR < 7
#define SUN_COMM_NULL c_null_ptr
#endif

module subject_model
  use, intrinsic :: iso_c_binding
#if SUNDIALS_VERSION_MAJOR < 7
  use fsundials_context_mod
  use fsundials_nvector_mod
#else
  use fsundials_core_mod
#endif
  implicit none
contains
  integer(c_int) function spin(t, state, slope, data) bind(c)
    real(c_double), value :: t
    type(N_Vector) :: state, slope
    type(c_ptr), value :: data
    real(c_double), pointer :: from(:), to(:)
    from => FN_VGetArrayPointer(state)
    to => FN_VGetArrayPointer(slope)
    to(1:3) = cshift(from(1:3), 1) - cshift(from(1:3), -1)
    spin = 0
  end function
end module

program subject
  use subject_model
  use farkode_mod
  use farkode_arkstep_mod
  use fnvector_serial_mod
  implicit none
  real(c_double), target :: values(3) = [1, 2, 2]
  real(c_double) :: reached(1)
  type(N_Vector), pointer :: state
  type(c_ptr) :: context, memory

  if (FSUNContext_Create(SUN_COMM_NULL, context) /= 0) error stop
  state => FN_VMake_Serial(3_c_int64_t, values, context)
  memory = FARKStepCreate(c_funloc(spin), c_null_funptr, 0.0_c_double, state, context)
  if (FARKStepEvolve(memory, 10.0_c_double, state, reached, ARK_NORMAL) /= 0) error stop
  print '("y", 3es25.17, " drift ", es13.6)', values, sum(values**2)/9 - 1
  call FARKStepFree(memory)
  call FN_VDestroy(state)
  if (FSUNContext_Free(context) /= 0) error stop
end program
