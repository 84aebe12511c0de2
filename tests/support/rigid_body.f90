! Euler's rigid body with every kind of callback. It keeps sum(u**2) and sum(weight * u**2).
module rigid_body
  use fortran_checks
  implicit none
  real(dp), parameter :: start(3) = [0.6_dp, 0.3_dp, 0.8_dp]
  real(dp), target :: ones(3) = 1, weight(3) = [0.5_dp, 1.0_dp, 1.5_dp], damping = 0.1_dp
  integer :: postprocessed = 0

contains

  function values(y) result(u)
    type(N_Vector) :: y
    real(dp), pointer :: u(:), first(:)
    type(c_ptr) :: address
    first => FN_VGetArrayPointer(y)  ! older modules give it a length of one
    address = c_loc(first(1))
    call c_f_pointer(address, u, [3])
  end function

  ! `data` is NULL, or points to a rate of damping.
  integer(c_int) function slope(t, y, ydot, data) bind(c)
    real(dp), value :: t
    type(N_Vector) :: y, ydot
    type(c_ptr), value :: data
    real(dp), pointer :: u(:), f(:), loss
    u => values(y)
    f => values(ydot)
    f = cshift(u, 1)*cshift(weight*u, 2) - cshift(u, 2)*cshift(weight*u, 1)
    if (c_associated(data)) then
      call c_f_pointer(data, loss)
      f = f - loss*u
    end if
    slope = 0
  end function

  integer(c_int) function at_rest(t, y, ydot, data) bind(c)
    real(dp), value :: t
    type(N_Vector) :: y, ydot
    type(c_ptr), value :: data
    call FN_VConst(0.0_dp, ydot)
    at_rest = 0
  end function

  integer(c_int) function driven(t, y, ydot, data) bind(c)
    real(dp), value :: t
    type(N_Vector) :: y, ydot
    type(c_ptr), value :: data
    real(dp), pointer :: f(:)
    f => values(ydot)
    f = sin(t) - values(y)
    driven = 0
  end function

  ! A rotation about (1, 1, 1), which keeps sum(u) too.
  integer(c_int) function spin(t, y, ydot, data) bind(c)
    real(dp), value :: t
    type(N_Vector) :: y, ydot
    type(c_ptr), value :: data
    real(dp), pointer :: f(:)
    f => values(ydot)
    f = cshift(values(y), 1) - cshift(values(y), 2)
    spin = 0
  end function

  ! `data` points to the weights of this and the next two.
  integer(c_int) function weighted_dot(x, y, dot, data) bind(c)
    type(N_Vector) :: x, y
    real(dp) :: dot
    type(c_ptr), value :: data
    real(dp), pointer :: w(:)
    call c_f_pointer(data, w, [3])
    dot = sum(w*values(x)*values(y))
    weighted_dot = 0
  end function

  integer(c_int) function quadratic(y, result, data) bind(c)
    type(N_Vector) :: y
    real(dp) :: result
    type(c_ptr), value :: data
    quadratic = weighted_dot(y, y, result, data)
  end function

  integer(c_int) function gradient(y, g, data) bind(c)
    type(N_Vector) :: y, g
    type(c_ptr), value :: data
    real(dp), pointer :: w(:), out(:)
    call c_f_pointer(data, w, [3])
    out => values(g)
    out = 2*w*values(y)
    gradient = 0
  end function

  ! `data` points to the rate of damping.
  integer(c_int) function energy_rate(t, y, rate, data) bind(c)
    real(dp), value :: t
    type(N_Vector) :: y
    real(dp) :: rate
    type(c_ptr), value :: data
    real(dp), pointer :: loss
    call c_f_pointer(data, loss)
    rate = -2*loss*sum(values(y)**2)
    energy_rate = 0
  end function

  integer(c_int) function onto_sphere(t, y, data) bind(c)
    real(dp), value :: t
    type(N_Vector) :: y
    type(c_ptr), value :: data
    real(dp), pointer :: u(:)
    u => values(y)
    u = u*(norm2(start)/norm2(u))
    onto_sphere = 0
  end function

  integer(c_int) function count_step(t, y, data) bind(c)
    real(dp), value :: t
    type(N_Vector) :: y
    type(c_ptr), value :: data
    postprocessed = postprocessed + 1
    count_step = 0
  end function
end module
