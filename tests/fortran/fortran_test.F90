! Every call of the Fortran module, with callbacks in Fortran.
#include <sundials/sundials_config.h>
#define EXPECT(condition) call expect(condition, __LINE__)
#define OK(flag) call expect(flag >= 0, __LINE__)
#define HOLDS(w) call expect_held(w, __LINE__)

program fortran_test
  use rigid_body
  use farkode_arkstep_mod
  use farkode_erkstep_mod
  use farkode_mristep_mod
  use fnvector_serial_mod
  implicit none
  real(dp), parameter :: h = 0.25_dp, t0 = 0, t_end = 10
  real(dp), target :: u(3)
  real(dp) :: t(1), exact(3), plain_error
  type(N_Vector), pointer :: y
  type(c_ptr) :: ctx, rk4, mem, rf

  ctx = new_context()
  y => FN_VMake_Serial(3_c_int64_t, u, ctx)
  rk4 = FRFRKLoadTable("RFRK_RK_4_4   ")
  call run_plain(h/64)
  exact = u
  call run_plain(h)
  plain_error = norm2(u - exact)
  EXPECT(abs(sum(u**2 - start**2)) > 1e-9_dp)

  call stage_hooks()
  call step_hook_holds_a_target()
  call step_hook_follows_a_rate()
  call own_loop()
  call safeguard()
  call stepper_runs_and_counts()
  call stepper_takes_tables()
  call products_and_functionals()
  call invariants_along_gradients()
  call no_gradient_and_a_projection()
  call two_entropies()
  call multirate()
  call step_hook_with_an_inner_integrator()
  call failures_and_files()
  call budget_and_trace()
  call options_and_a_linear_invariant()

  call FARKodeButcherTable_Free(rk4)
  call FN_VDestroy(y)
  OK(FSUNContext_Free(ctx))
  if (failures > 0) error stop

contains

  subroutine new_erk(step)
    real(dp), intent(in) :: step
    u = start
    mem = FERKStepCreate(c_funloc(slope), t0, y, ctx)
    OK(FERKStepSetTable(mem, rk4))
    OK(FERKStepSetFixedStep(mem, step))
    OK(FERKStepSetMaxNumSteps(mem, -1_c_long))
  end subroutine

  subroutine run_plain(step)
    real(dp), intent(in) :: step
    call new_erk(step)
    OK(FERKStepEvolve(mem, t_end, y, t, ARK_NORMAL))
    call FERKStepFree(mem)
  end subroutine

  subroutine new_stepper()
    u = start
    mem = FRFRKStepCreate(c_funloc(slope), t0, y, ctx)
    OK(FRFRKStepSetFixedStep(mem, h))
    OK(FRFRKStepGetCorrection(mem, rf))
  end subroutine

  subroutine finish_stepper()
    OK(FRFRKStepEvolve(mem, t_end, y, t, ARK_NORMAL))
    call FRFRKStepFree(mem)
    EXPECT(.not. c_associated(mem))
  end subroutine

  subroutine expect_held(w, line)
    real(dp), intent(in) :: w(3)
    integer, intent(in) :: line
    call expect(abs(sum(w*(u**2 - start**2))) < 1e-13_dp, line)
    call expect(norm2(u - exact) < 2*plain_error, line)
  end subroutine

  subroutine stage_hooks()
    call new_erk(h)
    OK(FRFRKAttachERKStep(mem, c_funloc(slope), t0, y, rf))
    OK(FRFRKSetPostprocessStepFn(rf, c_funloc(count_step)))
    OK(FRFRKEvolve(rf, 1.0_dp, y, t, ARK_NORMAL))
    u = start
    OK(FRFRKReInit(rf, c_funloc(slope), t0, y))
    OK(FERKStepEvolve(mem, t_end, y, t, ARK_NORMAL))
    HOLDS(ones)
    EXPECT(postprocessed == 44)
    call FRFRKFree(rf)
    EXPECT(.not. c_associated(rf))
    call FERKStepFree(mem)

    u = start
    mem = FARKStepCreate(c_funloc(slope), c_null_funptr, t0, y, ctx)
    OK(FARKStepSetTables(mem, 4, 0, c_null_ptr, rk4))
    OK(FARKStepSetFixedStep(mem, h))
    OK(FRFRKAttachARKStep(mem, c_funloc(slope), t0, y, rf))
    OK(FARKStepEvolve(mem, t_end, y, t, ARK_NORMAL))
    HOLDS(ones)
    call FRFRKFree(rf)
    call FARKStepFree(mem)
  end subroutine

  subroutine step_hook_holds_a_target()
    integer(c_int) :: count(1)
    real(dp) :: held(1)
    call new_erk(h)
    OK(FRFRKAttach(mem, t0, rf=rf))
    OK(FRFRKSetTargets(rf, 1, [sum(start**2)]))
    OK(FRFRKGetTargets(rf, count))
    OK(FRFRKGetTargets(rf, count, held))
    EXPECT(count(1) == 1 .and. abs(held(1) - sum(start**2)) < 1e-15_dp)
    OK(FERKStepEvolve(mem, 5.1_dp, y, t, ARK_NORMAL))
    EXPECT(abs(sum(u**2) - held(1)) > 1e-9_dp)
    OK(FRFRKCorrectOutput(rf, t(1), y))
    EXPECT(abs(sum(u**2) - held(1)) < 1e-14_dp)
    OK(FRFRKSetTargets(rf, 0))
    OK(FERKStepEvolve(mem, t_end, y, t, ARK_NORMAL))
    HOLDS(ones)
    call FRFRKFree(rf)
    call FERKStepFree(mem)
  end subroutine

  subroutine step_hook_follows_a_rate()
    real(dp), target :: weak = 1e-3_dp
    real(dp) :: miss(2)
    integer :: way
    do way = 1, 2  ! plain, then corrected
      call new_erk(h)
      OK(FERKStepSetUserData(mem, c_loc(weak)))
      if (way == 2) OK(FRFRKAttach(mem, t0, y, rf))
      if (way == 2) OK(FRFRKSetRateFn(rf, c_funloc(energy_rate)))
      OK(FERKStepEvolve(mem, 10*t_end, y, t, ARK_NORMAL))
      miss(way) = abs(sum(u**2)/sum(start**2) - exp(-2*weak*t(1)))
      call FERKStepFree(mem)
    end do
    call FRFRKFree(rf)
    EXPECT(miss(2) < miss(1)/10)
  end subroutine

  subroutine own_loop()
    integer :: n
    call new_erk(h)
    OK(FRFRKCreate(t0, y, rf))
    do n = 1, nint(t_end/h)
      OK(FERKStepReset(mem, (n - 1)*h, y))
      OK(FERKStepEvolve(mem, n*h, y, t, ARK_ONE_STEP))
      OK(FRFRKCorrectStep(rf, t(1), y))
    end do
    HOLDS(ones)
    call FRFRKFree(rf)
    call FERKStepFree(mem)
  end subroutine

  subroutine safeguard()
    integer(c_long) :: redirected(1), left_alone(1)
    integer :: enabled
    do enabled = 0, 1
      u = 1
      mem = FRFRKStepCreate(c_funloc(driven), t0, y, ctx)
      OK(FRFRKStepSetFixedStep(mem, 0.01_dp))
      OK(FRFRKStepGetCorrection(mem, rf))
      OK(FRFRKSetErrFile(rf, c_null_ptr))
      OK(FRFRKSetSafeguard(rf, enabled))
      OK(FRFRKStepEvolve(mem, t_end, y, t, ARK_NORMAL))
      OK(FRFRKGetNumGuardedSteps(rf, redirected))
      OK(FRFRKGetNumGuardedSteps(rf, left_alone=left_alone))
      EXPECT(min(redirected(1) + left_alone(1), 1_c_long) == enabled)
      call FRFRKStepFree(mem)
    end do
  end subroutine

  subroutine stepper_runs_and_counts()
    integer(c_long) :: steps(1), evaluations(1), skipped(1)
    real(dp) :: now(1), last(1), eps(1)
    call new_stepper()
    postprocessed = 0
    OK(FRFRKStepSetPostprocessStepFn(mem, c_funloc(count_step)))
    OK(FRFRKSetConservative(rf, 1))
    OK(FRFRKSetMaxSkippedSteps(rf, 0))
    OK(FRFRKStepSetStopTime(mem, 1.125_dp))
    EXPECT(FRFRKStepEvolve(mem, t_end, y, t, ARK_NORMAL) == ARK_TSTOP_RETURN)
    OK(FRFRKStepGetNumSteps(mem, steps))
    OK(FRFRKStepGetNumRhsEvals(mem, evaluations))
    OK(FRFRKGetNumSkippedSteps(rf, skipped))
    EXPECT(all([steps, evaluations, skipped] == [5, 20, 0]) .and. postprocessed == 5)
    OK(FRFRKStepGetCurrentTime(mem, now))
    OK(FRFRKStepGetLastStep(mem, last))
    EXPECT(norm2([t, now, last] - [1.125_dp, 1.125_dp, 0.125_dp]) < 1e-15_dp)
    OK(FRFRKGetLastEpsilon(rf, eps))
    EXPECT(abs(eps(1)) > 0 .and. abs(eps(1)) < 1e-3_dp)

    OK(FRFRKStepResize(mem, y, 1.0_dp, 5.0_dp, c_null_funptr, c_null_ptr))
    OK(FRFRKStepSetMaxNumSteps(mem, 2_c_long))
    OK(FRFRKSetErrFile(rf, c_null_ptr))
    EXPECT(FRFRKStepEvolve(mem, t_end, y, t, ARK_NORMAL) == ARK_TOO_MUCH_WORK)
    EXPECT(abs(t(1) - 5.5_dp) < 1e-15_dp)
    OK(FRFRKStepSetMaxNumSteps(mem, 0_c_long))
    u = start
    OK(FRFRKStepReset(mem, t0, y))
    OK(FRFRKStepEvolve(mem, t_end, y, t, ARK_NORMAL))
    HOLDS(ones)

    u = start
    OK(FRFRKStepReInit(mem, c_funloc(slope), t0, y))
    OK(FRFRKSetMethod(rf, RFRK_NONE))
    OK(FRFRKSetConservative(rf, 0))
    OK(FRFRKStepSetUserData(mem, c_loc(damping)))
    call finish_stepper()
    EXPECT(abs(sum(u**2)/sum(start**2) - exp(-2*damping*t_end)) < 1e-6_dp)
  end subroutine

  subroutine stepper_takes_tables()
    character(len=32) :: padded = "RFRK_SSP_10_4"
    integer(c_int) :: stages(1)
    real(dp) :: k(RFRK_MAX_STAGES)
    real(dp), parameter :: mine(4) = [1, 0, 0, -1]
    call new_stepper()
    OK(FRFRKStepSetOrder(mem, 3))
    EXPECT(stage_count() == 3)
    OK(FRFRKStepSetTableNum(mem, ARKODE_CASH_KARP_6_4_5))
    EXPECT(stage_count() == 6)
    OK(FRFRKStepSetTableName(mem, padded))
    EXPECT(stage_count() == 10)
    OK(FRFRKStepSetTable(mem, rk4))
    OK(FRFRKSetMultipliers(rf, 4, mine))
    OK(FRFRKGetMultipliers(rf, stages, k))
    EXPECT(stages(1) == 4 .and. norm2(k(1:4) - mine) < 1e-15_dp)
    OK(FRFRKSetMultipliers(rf, 0))
    OK(FRFRKGetMultipliers(rf, stages, k))
    EXPECT(norm2(k(1:4) - mine) > 0.1_dp)
    call finish_stepper()
    HOLDS(ones)
  end subroutine

  integer function stage_count()
    integer(c_int) :: stages(1)
    real(dp) :: k(RFRK_MAX_STAGES)
    OK(FRFRKGetMultipliers(rf, stages, k))
    stage_count = stages(1)
  end function

  subroutine products_and_functionals()
    type(N_Vector), pointer :: weights
    integer(RFRKVectorPath) :: path(1)
    integer :: way
    weights => FN_VMake_Serial(3_c_int64_t, weight, ctx)
    do way = 1, 5
      call new_stepper()
      OK(FRFRKSetCallbackData(rf, c_null_ptr, c_loc(weight)))
      select case (way)
      case (1)
        OK(FRFRKSetWeights(rf, weights))
      case (2)
        OK(FRFRKSetDotProdFn(rf, c_funloc(weighted_dot), c_loc(weight)))
      case (3)
        OK(FRFRKSetEntropyFn(rf, c_funloc(quadratic), c_funloc(gradient)))
      case (4)
        OK(FRFRKAddInvariant(rf, c_funloc(quadratic), c_funloc(gradient)))
      case (5)
        OK(FRFRKSetWeights(rf, weights))
        OK(FRFRKSetWeights(rf))
        OK(FRFRKSetVectorPath(rf, RFRK_PATH_PORTABLE))
        OK(FRFRKGetVectorPath(rf, path))
        EXPECT(path(1) == RFRK_PATH_PORTABLE)
      end select
      call finish_stepper()
      if (way /= 5) HOLDS(weight)
      if (way == 5) HOLDS(ones)
    end do
    call FN_VDestroy(weights)
  end subroutine

  subroutine invariants_along_gradients()
    call new_stepper()
    OK(FRFRKSetDirections(rf, RFRK_ALONG_GRADIENTS))
    OK(FRFRKAddInvariantWithData(rf, c_funloc(quadratic), c_funloc(gradient), c_loc(ones)))
    OK(FRFRKAddInvariantWithData(rf, c_funloc(quadratic), c_funloc(gradient), c_loc(weight)))
    call finish_stepper()
    HOLDS(ones)
    HOLDS(weight)
  end subroutine

  subroutine no_gradient_and_a_projection()
    integer :: way
    do way = 1, 3  ! the length as an invariant, by projection, and that with a second invariant
      call new_stepper()
      OK(FRFRKSetCallbackData(rf, c_null_ptr, merge(c_loc(ones), c_loc(weight), way == 1)))
      if (way /= 2) OK(FRFRKAddInvariant(rf, c_funloc(quadratic), c_null_funptr))
      if (way /= 1) OK(FRFRKSetProjectionFn(rf, c_funloc(onto_sphere)))
      call finish_stepper()
      HOLDS(ones)
      if (way == 3) HOLDS(weight)
    end do
  end subroutine

  subroutine two_entropies()
    real(dp), target :: weak = 1e-6_dp
    real(dp) :: miss(2, 2)
    integer :: way
    do way = 1, 2  ! plain, then corrected
      call new_stepper()
      OK(FRFRKStepSetUserData(mem, c_loc(weak)))
      OK(FRFRKAddEntropy(rf, c_funloc(quadratic), c_funloc(gradient), c_loc(ones)))
      OK(FRFRKAddEntropy(rf, c_funloc(quadratic), c_null_funptr, c_loc(weight)))
      if (way == 1) OK(FRFRKSetMethod(rf, RFRK_NONE))
      call finish_stepper()
      miss(:, way) = abs([sum(u**2)/sum(start**2), sum(weight*u**2)/sum(weight*start**2)] &
                         - exp(-2*weak*t_end))
    end do
    EXPECT(all(miss(:, 2) < miss(:, 1)/10))
  end subroutine

  subroutine multirate()
    type(c_ptr) :: inner, mri, sun_stepper
    call new_stepper()
#if SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR < 702
    OK(FRFRKSetErrFile(rf, c_null_ptr))
    EXPECT(FRFRKStepCreateSUNStepper(mem, sun_stepper) == RFRK_UNSUPPORTED)
#else
    OK(FRFRKStepCreateSUNStepper(mem, sun_stepper))
    OK(FSUNStepper_Destroy(sun_stepper))
#endif
    OK(FRFRKStepCreateMRIStepInnerStepper(mem, inner))
    mri = FMRIStepCreate(c_funloc(at_rest), c_null_funptr, t0, y, inner, ctx)
    OK(FMRIStepSetFixedStep(mri, 1.0_dp))
    OK(FRFRKAttachMRIStep(mri, c_funloc(at_rest), mem, t0, y, rf))
    OK(FRFRKEvolve(rf, t_end, y, t, ARK_NORMAL))
    HOLDS(ones)
    call FRFRKFree(rf)
    call FMRIStepFree(mri)
    OK(FMRIStepInnerStepper_Free(inner))
    call FRFRKStepFree(mem)
  end subroutine

  subroutine step_hook_with_an_inner_integrator()
    type(c_ptr) :: inner, mri
    u = start
    mem = FARKStepCreate(c_funloc(slope), c_null_funptr, t0, y, ctx)
    OK(FARKStepSetTables(mem, 4, 0, c_null_ptr, rk4))
    OK(FARKStepSetFixedStep(mem, h))
    OK(FARKStepCreateMRIStepInnerStepper(mem, inner))
    mri = FMRIStepCreate(c_funloc(at_rest), c_null_funptr, t0, y, inner, ctx)
    OK(FMRIStepSetFixedStep(mri, 2*h))
    OK(FRFRKAttach(mri, t0, y, rf))
    OK(FRFRKSetInnerIntegrator(rf, mem))
    OK(FRFRKSetConstrained(rf, 1))
    OK(FRFRKEvolve(rf, t_end, y, t, ARK_NORMAL))
    HOLDS(ones)
    call FRFRKFree(rf)
    call FMRIStepFree(mri)
    OK(FMRIStepInnerStepper_Free(inner))
    call FARKStepFree(mem)
  end subroutine

  subroutine failures_and_files()
    character(len=*), parameter :: name = "fortran_test.txt"
    character(len=:), allocatable :: message
    character(len=1000) :: lines(3)
    integer(c_int) :: flag(1)
    type(c_ptr) :: file
    integer :: unit
    call new_stepper()
    OK(FRFRKGetLastFailure(rf, flag, message))
    EXPECT(flag(1) == 0 .and. len(message) == 0)

    file = open_for_writing(name)
    OK(FRFRKPrintAllStats(rf, file, SUN_OUTPUTFORMAT_CSV))
    OK(FRFRKStepPrintAllStats(mem, file, SUN_OUTPUTFORMAT_CSV))
    OK(FRFRKSetErrFile(rf, file))
    EXPECT(FRFRKStepSetTableName(mem, "nonsense") == ARK_ILL_INPUT)
    OK(FRFRKGetLastFailure(rf, message=message))
    OK(FRFRKGetLastFailure(rf, flag))
    EXPECT(flag(1) == ARK_ILL_INPUT .and. index(message, "nonsense") > 0)
    EXPECT(FRFRKGetLastMessage() == message)
    call FRFRKStepFree(mem)
    call close_file(file)
    open (newunit=unit, file=name)
    read (unit, "(a)") lines
    close (unit, status="delete")
    EXPECT(index(lines(1), "Corrected steps,0") > 0 .and. index(lines(2), "Steps,0") > 0)
    EXPECT(index(lines(3), message) > 0)

    EXPECT(FRFRKGetLastFailure(c_null_ptr, flag, message) < 0)
    EXPECT(.not. c_associated(FRFRKLoadTable("")))
    message = FRFRKStepGetReturnFlagName(int(RFRK_BAD_STAGES, c_long))
    EXPECT(message == "RFRK_BAD_STAGES" .and. len(message) == 15)
  end subroutine

  subroutine budget_and_trace()
    character(len=*), parameter :: name = "fortran_trace.csv"
    character(len=200) :: lines(2)
    real(dp) :: physics(1), defect(1), removed(1)
    type(c_ptr) :: file
    integer :: unit
    call new_erk(h)
    OK(FERKStepSetUserData(mem, c_loc(damping)))
    OK(FRFRKAttach(mem, t0, y, rf))
    OK(FRFRKSetMethod(rf, RFRK_OBSERVE))
    OK(FRFRKSetRhsFn(rf, c_funloc(slope)))
    file = open_for_writing(name)
    OK(FRFRKSetTraceFile(rf, file))
    OK(FERKStepEvolve(mem, t_end, y, t, ARK_NORMAL))
    EXPECT(FRFRKGetBudget(rf, 0, physics, defect) == 0)
    OK(FRFRKGetBudget(rf, 0, removed=removed))
    EXPECT(abs(physics(1)/sum(start**2) - (exp(-2*damping*t_end) - 1)) < 1e-4_dp)
    EXPECT(abs(physics(1) + defect(1) - sum(u**2 - start**2)) < 1e-13_dp)
    EXPECT(abs(removed(1)) < tiny(h))
    call FRFRKFree(rf)
    call FERKStepFree(mem)
    call close_file(file)
    open (newunit=unit, file=name)
    read (unit, "(a)") lines
    close (unit, status="delete")
    EXPECT(index(lines(1), "t,h,action") == 1 .and. index(lines(2), ",observed,") > 0)
  end subroutine

  subroutine options_and_a_linear_invariant()
    character(len=16), parameter :: good(2) = [character(len=16) :: "my.directions", "gradients"]
    character(len=16), parameter :: bad(2) = [character(len=16) :: "rfrk.method", "fast"]
    type(N_Vector), pointer :: w
    integer :: way
    w => FN_VMake_Serial(3_c_int64_t, ones, ctx)
    do way = 1, 2  ! without the invariant, then with it
      call new_stepper()
      OK(FRFRKStepReInit(mem, c_funloc(spin), t0, y))
      OK(FRFRKSetErrFile(rf, c_null_ptr))
      EXPECT(FRFRKSetOptions(rf, arguments=bad) == ARK_ILL_INPUT)
      EXPECT(index(FRFRKGetLastMessage(), 'rfrk.method is "fast"') > 0)
      OK(FRFRKSetOptions(rf, "my", good))
      OK(FRFRKSetOptions(rf, "command"))  ! CTest passes a fixed step
      if (way == 2) OK(FRFRKAddLinearInvariant(rf, w))
      OK(FRFRKStepEvolve(mem, t_end, y, t, ARK_ONE_STEP))
      EXPECT(abs(t(1) - merge(0.5_dp, h, command_argument_count() > 0)) < 1e-15_dp)
      call finish_stepper()
      EXPECT(abs(sum(u - start)) < 1e-13_dp .eqv. way == 2)
    end do
    call FN_VDestroy(w)
  end subroutine
end program
