# What the examples, tests and benchmarks share.

# rfrk_add_program(name sources...) builds bin/<name> on the test problems.
function(rfrk_add_program name)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE rfrk_problems)
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
endfunction()

# rfrk_add_fortran_program(name sources...) builds bin/<name> on the Fortran module.
function(rfrk_add_fortran_program name)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE rfrk::fortran)
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
endfunction()

# Lets Open MPI run as root and with more ranks than cores, and start quickly on one machine.
set(RFRK_MPI_ENVIRONMENT
    OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
    OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
    OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_pml=ob1
    OMPI_MCA_btl=^openib,ofi,tcp OMP_WAIT_POLICY=passive
    ASAN_OPTIONS=detect_leaks=0)  # Open MPI leaks; the serial tests look for leaks

# rfrk_add_mpi_test(name ranks program arguments...)
function(rfrk_add_mpi_test name ranks program)
  add_test(NAME ${name} COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks}
                                ${MPIEXEC_PREFLAGS} $<TARGET_FILE:${program}> ${ARGN})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${RFRK_MPI_ENVIRONMENT}" PROCESSORS ${ranks}
                                          TIMEOUT 120 LABELS mpi)
endfunction()
