foreach(language c cpp)
  add_executable(quickstart_${language} quickstart.${language})
  target_link_libraries(quickstart_${language} PRIVATE rfrk::rfrk)
  set_target_properties(quickstart_${language} PROPERTIES
                        RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
  if(RFRK_BUILD_TESTS)
    add_test(NAME example.quickstart_${language} COMMAND quickstart_${language})
  endif()
endforeach()
if(RFRK_WITH_FORTRAN)
  rfrk_add_fortran_program(quickstart_fortran quickstart.F90)
  if(RFRK_BUILD_TESTS)
    add_test(NAME example.quickstart_fortran COMMAND quickstart_fortran)
  endif()
endif()

# For rfrk-run, so it does not link rfrk.
add_executable(plain_oscillator oscillator.c)
target_link_libraries(plain_oscillator PRIVATE ${RFRK_PUBLIC_LIBRARIES})
set_target_properties(plain_oscillator PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

if(TARGET rfrk-run)
  add_subdirectory(tutorial)
endif()

# Each of these exits with 1 unless its run conserves.
rfrk_add_program(wave_demo wave_demo.cpp)
rfrk_add_program(multirate_demo multirate_demo.cpp)
if(RFRK_BUILD_TESTS AND RFRK_WITH_MPI)
  rfrk_add_mpi_test(example.wave_demo 2 wave_demo --short)  # ./dev demo runs all of it
  rfrk_add_mpi_test(example.multirate_demo 2 multirate_demo)
endif()

if(RFRK_BUILD_DRIVERS)
  add_subdirectory(paper)
endif()
