! The calls of rfrk.h that take or return a string. Applications get them through frfrk_mod.
module frfrk_strings_mod
  use, intrinsic :: iso_c_binding
  implicit none
  private
  public :: FRFRKGetLastFailure, FRFRKGetLastMessage, FRFRKLoadTable, FRFRKStepSetTableName, &
            FRFRKStepGetReturnFlagName, FRFRKSetOptions

  interface
    integer(c_int) function get_last_failure(rf, flag, message) bind(c, name="RFRKGetLastFailure")
      import
      type(c_ptr), value :: rf
      integer(c_int), dimension(*), intent(inout), optional :: flag
      type(c_ptr), intent(inout) :: message
    end function

    type(c_ptr) function get_last_message() bind(c, name="RFRKGetLastMessage")
      import
    end function

    type(c_ptr) function load_table(name) bind(c, name="RFRKLoadTable")
      import
      character(kind=c_char), dimension(*), intent(in) :: name
    end function

    integer(c_int) function set_table_name(mem, name) bind(c, name="RFRKStepSetTableName")
      import
      type(c_ptr), value :: mem
      character(kind=c_char), dimension(*), intent(in) :: name
    end function

    type(c_ptr) function get_flag_name(flag) bind(c, name="RFRKStepGetReturnFlagName")
      import
      integer(c_long), value :: flag
    end function

    integer(c_int) function set_options(rf, id, file_name, argc, argv) &
        bind(c, name="RFRKSetOptions")
      import
      type(c_ptr), value :: rf
      character(kind=c_char), dimension(*), intent(in) :: id, file_name
      integer(c_int), value :: argc
      type(c_ptr), dimension(*), intent(in) :: argv
    end function

    integer(c_size_t) function c_strlen(text) bind(c, name="strlen")
      import
      type(c_ptr), value :: text
    end function

    subroutine c_free(memory) bind(c, name="free")
      import
      type(c_ptr), value :: memory
    end subroutine
  end interface

contains

  integer(c_int) function FRFRKGetLastFailure(rf, flag, message) result(status)
    type(c_ptr), intent(in) :: rf
    integer(c_int), dimension(*), intent(inout), optional :: flag
    character(kind=c_char, len=:), allocatable, intent(out), optional :: message
    type(c_ptr) :: text
    text = c_null_ptr
    status = get_last_failure(rf, flag, text)
    if (present(message)) call copy(text, message)
  end function

  function FRFRKGetLastMessage() result(message)
    character(kind=c_char, len=:), allocatable :: message
    call copy(get_last_message(), message)
  end function

  type(c_ptr) function FRFRKLoadTable(name) result(table)
    character(kind=c_char, len=*), intent(in) :: name
    table = load_table(trim(name)//c_null_char)
  end function

  integer(c_int) function FRFRKStepSetTableName(mem, name) result(status)
    type(c_ptr), intent(in) :: mem
    character(kind=c_char, len=*), intent(in) :: name
    status = set_table_name(mem, trim(name)//c_null_char)
  end function

  function FRFRKStepGetReturnFlagName(flag) result(name)
    integer(c_long), intent(in) :: flag
    character(kind=c_char, len=:), allocatable :: name
    type(c_ptr) :: text
    text = get_flag_name(flag)
    call copy(text, name)
    call c_free(text)
  end function

  ! `arguments` does not start with the program's name. If it is absent, the command line serves.
  integer(c_int) function FRFRKSetOptions(rf, id, arguments) result(status)
    type(c_ptr), intent(in) :: rf
    character(kind=c_char, len=*), intent(in), optional :: id, arguments(:)
    character(kind=c_char, len=:), allocatable :: prefix, word
    character(kind=c_char), allocatable, target :: letters(:)
    integer, allocatable :: starts(:)
    type(c_ptr), allocatable :: argv(:)
    integer :: count, i, length
    count = command_argument_count()
    if (present(arguments)) count = size(arguments)
    allocate (starts(0:count), argv(0:count), letters(1))
    letters = c_null_char
    starts(0) = 1
    do i = 1, count
      if (present(arguments)) then
        length = len(arguments)
      else
        call get_command_argument(i, length=length)
      end if
      allocate (character(kind=c_char, len=length) :: word)
      if (present(arguments)) then
        word(:) = arguments(i)
      else
        call get_command_argument(i, word)
      end if
      starts(i) = size(letters) + 1
      letters = [letters, transfer(trim(word)//c_null_char, letters)]
      deallocate (word)
    end do
    do i = 0, count
      argv(i) = c_loc(letters(starts(i)))
    end do
    prefix = c_null_char
    if (present(id)) prefix = trim(id)//c_null_char
    status = set_options(rf, prefix, c_null_char, count + 1, argv)
  end function

  ! A NULL text gives an empty string.
  subroutine copy(text, string)
    type(c_ptr), intent(in) :: text
    character(kind=c_char, len=:), allocatable, intent(out) :: string
    character(kind=c_char), pointer :: letters(:)
    integer :: i
    if (.not. c_associated(text)) then
      string = ""
      return
    end if
    call c_f_pointer(text, letters, [c_strlen(text)])
    allocate (character(kind=c_char, len=size(letters)) :: string)
    do i = 1, size(letters)
      string(i:i) = letters(i)
    end do
  end subroutine
end module
