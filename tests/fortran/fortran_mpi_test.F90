! Periodic advection on SUNDIALS's parallel vector, from Fortran.
#define EXPECT(condition) call expect(condition, __LINE__)
#define OK(flag) call expect(flag >= 0, __LINE__)

module advection
  use fortran_checks
  use mpi
  implicit none
  integer, parameter :: cells = 8  ! on each rank
  integer :: rank, ranks

contains

  function values(y) result(u)
    type(N_Vector) :: y
    real(dp), pointer :: u(:), first(:)
    type(c_ptr) :: address
    first => FN_VGetArrayPointer(y)
    address = c_loc(first(1))
    call c_f_pointer(address, u, [cells])
  end function

  integer(c_int) function slope(t, y, ydot, data) bind(c)
    real(dp), value :: t
    type(N_Vector) :: y, ydot
    type(c_ptr), value :: data
    real(dp), pointer :: mine(:), f(:)
    real(dp) :: u(0:cells + 1)
    integer :: left, right
    left = modulo(rank - 1, ranks)
    right = modulo(rank + 1, ranks)
    mine => values(y)
    u(1:cells) = mine
    call MPI_Sendrecv(u(1), 1, MPI_DOUBLE_PRECISION, left, 0, u(cells + 1), 1, &
                      MPI_DOUBLE_PRECISION, right, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE, slope)
    call MPI_Sendrecv(u(cells), 1, MPI_DOUBLE_PRECISION, right, 1, u(0), 1, &
                      MPI_DOUBLE_PRECISION, left, 1, MPI_COMM_WORLD, MPI_STATUS_IGNORE, slope)
    f => values(ydot)
    f = (u(:cells - 1) - u(2:))/2
  end function

  integer(c_int) function local_dot(x, y, share, data) bind(c)
    type(N_Vector) :: x, y
    real(dp) :: share
    type(c_ptr), value :: data
    share = dot_product(values(x), values(y))
    local_dot = 0
  end function

  ! `data` points to a count of the calls.
  integer(c_int) function sum_over_ranks(numbers, count, data) bind(c)
    integer(c_int), value :: count
    real(dp) :: numbers(count)
    type(c_ptr), value :: data
    integer, pointer :: calls
    call c_f_pointer(data, calls)
    calls = calls + 1
    call MPI_Allreduce(MPI_IN_PLACE, numbers, count, MPI_DOUBLE_PRECISION, MPI_SUM, &
                       MPI_COMM_WORLD, sum_over_ranks)
  end function
end module

program fortran_mpi_test
  use advection
  use fnvector_parallel_mod
  implicit none
  integer, parameter :: steps = 40
  real(dp), parameter :: h = 0.5_dp
  real(dp), target :: u(cells)
  real(dp) :: x(cells), k, t(1), drift(3), error(3)
  type(N_Vector), pointer :: y
  type(c_ptr) :: ctx, mem, rf
  integer, target :: sums = 0
  integer :: status, i, way

  call MPI_Init(status)
  call MPI_Comm_rank(MPI_COMM_WORLD, rank, status)
  call MPI_Comm_size(MPI_COMM_WORLD, ranks, status)
  ctx = new_context()
  y => FN_VMake_Parallel(MPI_COMM_WORLD, int(cells, c_int64_t), int(cells*ranks, c_int64_t), u, ctx)
  x = [(rank*cells + i, i=1, cells)]
  k = 4*acos(-1.0_dp)/(cells*ranks)

  do way = 1, 3  ! plain, corrected, and with a product and a sum of our own
    u = sin(k*x)
    mem = FRFRKStepCreate(c_funloc(slope), 0.0_dp, y, ctx)
    OK(FRFRKStepSetFixedStep(mem, h))
    OK(FRFRKStepGetCorrection(mem, rf))
    if (way == 1) OK(FRFRKSetMethod(rf, RFRK_NONE))
    if (way == 3) then
      OK(FRFRKSetLocalDotProdFn(rf, c_funloc(local_dot), c_funloc(sum_over_ranks), c_loc(sums)))
    end if
    OK(FRFRKStepEvolve(mem, h, y, t, ARK_NORMAL))
    sums = 0
    OK(FRFRKStepEvolve(mem, steps*h, y, t, ARK_NORMAL))
    call FRFRKStepFree(mem)
    drift(way) = abs(FN_VDotProd(y, y)/(cells*ranks/2) - 1)
    u = u - sin(k*x - sin(k)*t(1))
    error(way) = FN_VMaxNorm(y)
  end do
  EXPECT(drift(1) > 1e-5_dp .and. all(drift(2:) < 1e-14_dp))
  EXPECT(error(1) < 1e-2_dp .and. all(error(2:) < 1.5_dp*error(1)))
  EXPECT(sums == steps - 1)

  call FN_VDestroy(y)
  OK(FSUNContext_Free(ctx))
  call MPI_Finalize(status)
  if (failures > 0) error stop
end program
