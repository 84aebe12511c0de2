# The tests of the Fortran module.
add_library(rfrk_fortran_support STATIC support/fortran_checks.F90 support/rigid_body.f90)
target_link_libraries(rfrk_fortran_support PUBLIC rfrk::fortran)

rfrk_add_fortran_program(fortran_tests fortran/fortran_test.F90)
target_link_libraries(fortran_tests PRIVATE rfrk_fortran_support)
add_test(NAME fortran.calls COMMAND fortran_tests command.fixed_step 0.5)

if(RFRK_WITH_MPI AND TARGET SUNDIALS::fnvecparallel_mod)
  find_package(MPI COMPONENTS Fortran)
  if(MPI_Fortran_HAVE_F90_MODULE)
    # Link only, as in src/fortran.
    target_link_libraries(rfrk_fortran_support INTERFACE $<LINK_ONLY:SUNDIALS::fnvecparallel_mod>)
    rfrk_add_fortran_program(fortran_mpi_tests fortran/fortran_mpi_test.F90)
    target_link_libraries(fortran_mpi_tests PRIVATE rfrk_fortran_support MPI::MPI_Fortran)
    rfrk_add_mpi_test(fortran.mpi 2 fortran_mpi_tests)
  elseif(RFRK_ENABLE_FORTRAN STREQUAL "REQUIRED")
    message(FATAL_ERROR "The Fortran MPI test needs MPI's Fortran module.")
  endif()
endif()
