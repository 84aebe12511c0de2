! rfrk for Fortran. Each call is the one of rfrk.h with an F before its name, and follows SUNDIALS's
! conventions: handles are type(c_ptr), callbacks come from c_funloc, and a number that is returned
! through an argument goes into an array of one. An optional argument that is absent is C's NULL,
! and so is c_null_funptr in the place of a gradient.
#include <sundials/sundials_config.h>

module frfrk_mod
  use, intrinsic :: iso_c_binding, only: c_double, c_funptr, c_int, c_long, c_ptr
#if SUNDIALS_VERSION_MAJOR < 7
  use fsundials_nvector_mod, only: N_Vector
#else
  use fsundials_core_mod, only: N_Vector
#endif
  use frfrk_strings_mod
  implicit none
  private :: c_double, c_funptr, c_int, c_long, c_ptr

  integer(c_int), parameter :: RFRK_NO_CORRECTION = -201
  integer(c_int), parameter :: RFRK_CALLBACK_FAIL = -202
  integer(c_int), parameter :: RFRK_HOOK_DISPLACED = -203
  integer(c_int), parameter :: RFRK_BAD_STAGES = -204
  integer(c_int), parameter :: RFRK_TOO_MANY_HOOKS = -205
  integer(c_int), parameter :: RFRK_UNSUPPORTED = -206
  integer(c_int), parameter :: RFRK_MAX_STAGES = 64
  integer(c_int), parameter :: RFRK_MAX_HOOKS = 2048

  enum, bind(c)
    enumerator :: RFRK_RELAXATION_FREE, RFRK_RELAXATION, RFRK_IDT, RFRK_NONE, RFRK_OBSERVE
  end enum
  integer, parameter :: RFRKMethod = kind(RFRK_RELAXATION_FREE)

  enum, bind(c)
    enumerator :: RFRK_PATH_TUNED, RFRK_PATH_PORTABLE
  end enum
  integer, parameter :: RFRKVectorPath = kind(RFRK_PATH_TUNED)

  enum, bind(c)
    enumerator :: RFRK_ALONG_SLOPES, RFRK_ALONG_GRADIENTS
  end enum
  integer, parameter :: RFRKDirections = kind(RFRK_ALONG_SLOPES)

  interface
    ! ---- The correction: what is conserved, and how ----

    integer(c_int) function FRFRKSetMethod(rf, method) bind(c, name="RFRKSetMethod")
      import
      type(c_ptr), value :: rf
      integer(c_int), value :: method
    end function

    integer(c_int) function FRFRKSetMultipliers(rf, stages, k) bind(c, name="RFRKSetMultipliers")
      import
      type(c_ptr), value :: rf
      integer(c_int), value :: stages
      real(c_double), dimension(*), intent(in), optional :: k
    end function

    integer(c_int) function FRFRKGetMultipliers(rf, stages, k) bind(c, name="RFRKGetMultipliers")
      import
      type(c_ptr), value :: rf
      integer(c_int), dimension(*), intent(inout) :: stages
      real(c_double), dimension(*), intent(inout) :: k
    end function

    integer(c_int) function FRFRKSetDotProdFn(rf, dot, data) bind(c, name="RFRKSetDotProdFn")
      import
      type(c_ptr), value :: rf, data
      type(c_funptr), value :: dot
    end function

    integer(c_int) function FRFRKSetLocalDotProdFn(rf, local, sum, data) &
        bind(c, name="RFRKSetLocalDotProdFn")
      import
      type(c_ptr), value :: rf, data
      type(c_funptr), value :: local, sum
    end function

    integer(c_int) function FRFRKSetWeights(rf, weights) bind(c, name="RFRKSetWeights")
      import
      type(c_ptr), value :: rf
      type(N_Vector), target, optional :: weights
    end function

    integer(c_int) function FRFRKSetConservative(rf, enabled) bind(c, name="RFRKSetConservative")
      import
      type(c_ptr), value :: rf
      integer(c_int), value :: enabled
    end function

    integer(c_int) function FRFRKSetTargets(rf, count, values) bind(c, name="RFRKSetTargets")
      import
      type(c_ptr), value :: rf
      integer(c_int), value :: count
      real(c_double), dimension(*), intent(in), optional :: values
    end function

    integer(c_int) function FRFRKGetTargets(rf, count, values) bind(c, name="RFRKGetTargets")
      import
      type(c_ptr), value :: rf
      integer(c_int), dimension(*), intent(inout) :: count
      real(c_double), dimension(*), intent(inout), optional :: values
    end function

    integer(c_int) function FRFRKCorrectOutput(rf, t, y) bind(c, name="RFRKCorrectOutput")
      import
      type(c_ptr), value :: rf
      real(c_double), value :: t
      type(N_Vector), target :: y
    end function

    integer(c_int) function FRFRKSetMaxSkippedSteps(rf, in_a_row) &
        bind(c, name="RFRKSetMaxSkippedSteps")
      import
      type(c_ptr), value :: rf
      integer(c_int), value :: in_a_row
    end function

    integer(c_int) function FRFRKSetSafeguard(rf, enabled) bind(c, name="RFRKSetSafeguard")
      import
      type(c_ptr), value :: rf
      integer(c_int), value :: enabled
    end function

    integer(c_int) function FRFRKSetEntropyFn(rf, eta, gradient) bind(c, name="RFRKSetEntropyFn")
      import
      type(c_ptr), value :: rf
      type(c_funptr), value :: eta, gradient
    end function

    integer(c_int) function FRFRKAddInvariant(rf, g, gradient) bind(c, name="RFRKAddInvariant")
      import
      type(c_ptr), value :: rf
      type(c_funptr), value :: g, gradient
    end function

    integer(c_int) function FRFRKAddInvariantWithData(rf, g, gradient, data) &
        bind(c, name="RFRKAddInvariantWithData")
      import
      type(c_ptr), value :: rf, data
      type(c_funptr), value :: g, gradient
    end function

    integer(c_int) function FRFRKAddEntropy(rf, eta, gradient, data) bind(c, name="RFRKAddEntropy")
      import
      type(c_ptr), value :: rf, data
      type(c_funptr), value :: eta, gradient
    end function

    integer(c_int) function FRFRKSetProjectionFn(rf, project) bind(c, name="RFRKSetProjectionFn")
      import
      type(c_ptr), value :: rf
      type(c_funptr), value :: project
    end function

    integer(c_int) function FRFRKSetDirections(rf, directions) bind(c, name="RFRKSetDirections")
      import
      type(c_ptr), value :: rf
      integer(c_int), value :: directions
    end function

    integer(c_int) function FRFRKSetRateFn(rf, rate) bind(c, name="RFRKSetRateFn")
      import
      type(c_ptr), value :: rf
      type(c_funptr), value :: rate
    end function

    integer(c_int) function FRFRKSetRhsFn(rf, f) bind(c, name="RFRKSetRhsFn")
      import
      type(c_ptr), value :: rf
      type(c_funptr), value :: f
    end function

    integer(c_int) function FRFRKAddLinearInvariant(rf, w) bind(c, name="RFRKAddLinearInvariant")
      import
      type(c_ptr), value :: rf
      type(N_Vector), target :: w
    end function

    integer(c_int) function FRFRKSetVectorPath(rf, path) bind(c, name="RFRKSetVectorPath")
      import
      type(c_ptr), value :: rf
      integer(c_int), value :: path
    end function

    integer(c_int) function FRFRKGetVectorPath(rf, path) bind(c, name="RFRKGetVectorPath")
      import
      type(c_ptr), value :: rf
      integer(c_int), dimension(*), intent(inout) :: path
    end function

    integer(c_int) function FRFRKSetCallbackData(rf, rhs_data, callback_data) &
        bind(c, name="RFRKSetCallbackData")
      import
      type(c_ptr), value :: rf, rhs_data, callback_data
    end function

    integer(c_int) function FRFRKSetErrFile(rf, file) bind(c, name="RFRKSetErrFile")
      import
      type(c_ptr), value :: rf, file
    end function

    integer(c_int) function FRFRKGetLastEpsilon(rf, epsilon) bind(c, name="RFRKGetLastEpsilon")
      import
      type(c_ptr), value :: rf
      real(c_double), dimension(*), intent(inout) :: epsilon
    end function

    integer(c_int) function FRFRKGetNumSkippedSteps(rf, count) &
        bind(c, name="RFRKGetNumSkippedSteps")
      import
      type(c_ptr), value :: rf
      integer(c_long), dimension(*), intent(inout) :: count
    end function

    integer(c_int) function FRFRKGetNumGuardedSteps(rf, redirected, left_alone) &
        bind(c, name="RFRKGetNumGuardedSteps")
      import
      type(c_ptr), value :: rf
      integer(c_long), dimension(*), intent(inout), optional :: redirected, left_alone
    end function

    integer(c_int) function FRFRKGetBudget(rf, index, physics, defect, removed) &
        bind(c, name="RFRKGetBudget")
      import
      type(c_ptr), value :: rf
      integer(c_int), value :: index
      real(c_double), dimension(*), intent(inout), optional :: physics, defect, removed
    end function

    integer(c_int) function FRFRKSetTraceFile(rf, file) bind(c, name="RFRKSetTraceFile")
      import
      type(c_ptr), value :: rf, file
    end function

    integer(c_int) function FRFRKPrintAllStats(rf, out, format) bind(c, name="RFRKPrintAllStats")
      import
      type(c_ptr), value :: rf, out
      integer(c_int), value :: format
    end function

    ! ---- The hook, for an application that keeps its ARKODE integrator ----

    integer(c_int) function FRFRKAttach(arkode_mem, t0, y0, rf) bind(c, name="RFRKAttach")
      import
      type(c_ptr), value :: arkode_mem
      real(c_double), value :: t0
      type(N_Vector), target, optional :: y0
      type(c_ptr), intent(inout) :: rf
    end function

    integer(c_int) function FRFRKSetConstrained(rf, enabled) bind(c, name="RFRKSetConstrained")
      import
      type(c_ptr), value :: rf
      integer(c_int), value :: enabled
    end function

    integer(c_int) function FRFRKSetInnerIntegrator(rf, inner_mem) &
        bind(c, name="RFRKSetInnerIntegrator")
      import
      type(c_ptr), value :: rf, inner_mem
    end function

    integer(c_int) function FRFRKAttachERKStep(arkode_mem, f, t0, y0, rf) &
        bind(c, name="RFRKAttachERKStep")
      import
      type(c_ptr), value :: arkode_mem
      type(c_funptr), value :: f
      real(c_double), value :: t0
      type(N_Vector), target :: y0
      type(c_ptr), intent(inout) :: rf
    end function

    integer(c_int) function FRFRKAttachARKStep(arkode_mem, fe, t0, y0, rf) &
        bind(c, name="RFRKAttachARKStep")
      import
      type(c_ptr), value :: arkode_mem
      type(c_funptr), value :: fe
      real(c_double), value :: t0
      type(N_Vector), target :: y0
      type(c_ptr), intent(inout) :: rf
    end function

    integer(c_int) function FRFRKAttachMRIStep(arkode_mem, fs, rfrkstep_mem, t0, y0, rf) &
        bind(c, name="RFRKAttachMRIStep")
      import
      type(c_ptr), value :: arkode_mem, rfrkstep_mem
      type(c_funptr), value :: fs
      real(c_double), value :: t0
      type(N_Vector), target :: y0
      type(c_ptr), intent(inout) :: rf
    end function

    integer(c_int) function FRFRKReInit(rf, f, t0, y0) bind(c, name="RFRKReInit")
      import
      type(c_ptr), value :: rf
      type(c_funptr), value :: f
      real(c_double), value :: t0
      type(N_Vector), target, optional :: y0
    end function

    integer(c_int) function FRFRKSetPostprocessStepFn(rf, fn) &
        bind(c, name="RFRKSetPostprocessStepFn")
      import
      type(c_ptr), value :: rf
      type(c_funptr), value :: fn
    end function

    integer(c_int) function FRFRKEvolve(rf, tout, yout, tret, itask) bind(c, name="RFRKEvolve")
      import
      type(c_ptr), value :: rf
      real(c_double), value :: tout
      type(N_Vector), target :: yout
      real(c_double), dimension(*), intent(inout) :: tret
      integer(c_int), value :: itask
    end function

    subroutine FRFRKFree(rf) bind(c, name="RFRKFree")
      import
      type(c_ptr), intent(inout) :: rf
    end subroutine

    ! ---- The correction for a caller's own loop ----

    integer(c_int) function FRFRKCreate(t0, y0, rf) bind(c, name="RFRKCreate")
      import
      real(c_double), value :: t0
      type(N_Vector), target :: y0
      type(c_ptr), intent(inout) :: rf
    end function

    integer(c_int) function FRFRKCorrectStep(rf, t, y) bind(c, name="RFRKCorrectStep")
      import
      type(c_ptr), value :: rf
      real(c_double), value :: t
      type(N_Vector), target :: y
    end function

    ! ---- RFRKStep, a fixed-step integrator with ERKStep's calls ----

    type(c_ptr) function FRFRKStepCreate(f, t0, y0, ctx) bind(c, name="RFRKStepCreate")
      import
      type(c_funptr), value :: f
      real(c_double), value :: t0
      type(N_Vector), target :: y0
      type(c_ptr), value :: ctx
    end function

    integer(c_int) function FRFRKStepReInit(mem, f, t0, y0) bind(c, name="RFRKStepReInit")
      import
      type(c_ptr), value :: mem
      type(c_funptr), value :: f
      real(c_double), value :: t0
      type(N_Vector), target :: y0
    end function

    integer(c_int) function FRFRKStepReset(mem, tR, yR) bind(c, name="RFRKStepReset")
      import
      type(c_ptr), value :: mem
      real(c_double), value :: tR
      type(N_Vector), target :: yR
    end function

    integer(c_int) function FRFRKStepResize(mem, y0, hscale, t0, resize, resize_data) &
        bind(c, name="RFRKStepResize")
      import
      type(c_ptr), value :: mem, resize_data
      type(N_Vector), target :: y0
      real(c_double), value :: hscale, t0
      type(c_funptr), value :: resize
    end function

    integer(c_int) function FRFRKStepEvolve(mem, tout, yout, tret, itask) &
        bind(c, name="RFRKStepEvolve")
      import
      type(c_ptr), value :: mem
      real(c_double), value :: tout
      type(N_Vector), target :: yout
      real(c_double), dimension(*), intent(inout) :: tret
      integer(c_int), value :: itask
    end function

    subroutine FRFRKStepFree(mem) bind(c, name="RFRKStepFree")
      import
      type(c_ptr), intent(inout) :: mem
    end subroutine

    integer(c_int) function FRFRKStepSetFixedStep(mem, h) bind(c, name="RFRKStepSetFixedStep")
      import
      type(c_ptr), value :: mem
      real(c_double), value :: h
    end function

    integer(c_int) function FRFRKStepSetUserData(mem, user_data) bind(c, name="RFRKStepSetUserData")
      import
      type(c_ptr), value :: mem, user_data
    end function

    integer(c_int) function FRFRKStepSetStopTime(mem, tstop) bind(c, name="RFRKStepSetStopTime")
      import
      type(c_ptr), value :: mem
      real(c_double), value :: tstop
    end function

    integer(c_int) function FRFRKStepSetMaxNumSteps(mem, mxsteps) &
        bind(c, name="RFRKStepSetMaxNumSteps")
      import
      type(c_ptr), value :: mem
      integer(c_long), value :: mxsteps
    end function

    integer(c_int) function FRFRKStepSetOrder(mem, order) bind(c, name="RFRKStepSetOrder")
      import
      type(c_ptr), value :: mem
      integer(c_int), value :: order
    end function

    integer(c_int) function FRFRKStepSetTable(mem, table) bind(c, name="RFRKStepSetTable")
      import
      type(c_ptr), value :: mem, table
    end function

    integer(c_int) function FRFRKStepSetTableNum(mem, id) bind(c, name="RFRKStepSetTableNum")
      import
      type(c_ptr), value :: mem
      integer(c_int), value :: id
    end function

    integer(c_int) function FRFRKStepSetPostprocessStepFn(mem, fn) &
        bind(c, name="RFRKStepSetPostprocessStepFn")
      import
      type(c_ptr), value :: mem
      type(c_funptr), value :: fn
    end function

    integer(c_int) function FRFRKStepGetNumSteps(mem, nsteps) bind(c, name="RFRKStepGetNumSteps")
      import
      type(c_ptr), value :: mem
      integer(c_long), dimension(*), intent(inout) :: nsteps
    end function

    integer(c_int) function FRFRKStepGetNumRhsEvals(mem, nfevals) &
        bind(c, name="RFRKStepGetNumRhsEvals")
      import
      type(c_ptr), value :: mem
      integer(c_long), dimension(*), intent(inout) :: nfevals
    end function

    integer(c_int) function FRFRKStepGetCurrentTime(mem, tcur) &
        bind(c, name="RFRKStepGetCurrentTime")
      import
      type(c_ptr), value :: mem
      real(c_double), dimension(*), intent(inout) :: tcur
    end function

    integer(c_int) function FRFRKStepGetLastStep(mem, hlast) bind(c, name="RFRKStepGetLastStep")
      import
      type(c_ptr), value :: mem
      real(c_double), dimension(*), intent(inout) :: hlast
    end function

    integer(c_int) function FRFRKStepPrintAllStats(mem, out, format) &
        bind(c, name="RFRKStepPrintAllStats")
      import
      type(c_ptr), value :: mem, out
      integer(c_int), value :: format
    end function

    integer(c_int) function FRFRKStepGetCorrection(mem, rf) bind(c, name="RFRKStepGetCorrection")
      import
      type(c_ptr), value :: mem
      type(c_ptr), intent(inout) :: rf
    end function

    ! ---- RFRKStep inside another SUNDIALS integrator ----

    integer(c_int) function FRFRKStepCreateMRIStepInnerStepper(mem, stepper) &
        bind(c, name="RFRKStepCreateMRIStepInnerStepper")
      import
      type(c_ptr), value :: mem
      type(c_ptr), intent(inout) :: stepper
    end function

    integer(c_int) function FRFRKStepCreateSUNStepper(mem, stepper) &
        bind(c, name="RFRKStepCreateSUNStepper")
      import
      type(c_ptr), value :: mem
      type(c_ptr), intent(inout) :: stepper
    end function
  end interface
end module
