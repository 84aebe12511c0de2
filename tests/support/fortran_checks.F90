! What the Fortran tests share: SUNDIALS's core under either name, and an assertion.
#include <sundials/sundials_config.h>

module fortran_checks
  use, intrinsic :: iso_c_binding
#if SUNDIALS_VERSION_MAJOR < 7
  use fsundials_context_mod
  use fsundials_futils_mod
  use fsundials_nvector_mod
  use fsundials_types_mod
#else
  use fsundials_core_mod
#endif
  use farkode_mod
  use frfrk_mod
  implicit none
  integer, parameter :: dp = c_double
  integer :: failures = 0

contains

  subroutine expect(condition, line)
    logical, intent(in) :: condition
    integer, intent(in) :: line
    if (condition) return
    print '("line ", i0, " failed; the last message is: ", a)', line, FRFRKGetLastMessage()
    failures = failures + 1
  end subroutine

  type(c_ptr) function new_context() result(ctx)
#if SUNDIALS_VERSION_MAJOR < 7
    if (FSUNContext_Create(c_null_ptr, ctx) /= 0) error stop
#else
    if (FSUNContext_Create(SUN_COMM_NULL, ctx) /= 0) error stop
#endif
  end function

  type(c_ptr) function open_for_writing(name) result(file)
    character(len=*), intent(in) :: name
#if SUNDIALS_VERSION_MAJOR < 7
    file = FSUNDIALSFileOpen(name, "w")
#else
    if (FSUNDIALSFileOpen(name, "w", file) /= 0) error stop
#endif
  end function

  subroutine close_file(file)
    type(c_ptr) :: file
#if SUNDIALS_VERSION_MAJOR < 7
    call FSUNDIALSFileClose(file)
#else
    if (FSUNDIALSFileClose(file) /= 0) error stop
#endif
  end subroutine
end module
