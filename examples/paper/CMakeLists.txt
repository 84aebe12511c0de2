find_package(CLI11 CONFIG REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3)

add_library(rfrk_driver STATIC contest.cpp long_run.cpp options.cpp output.cpp study.cpp)
target_link_libraries(rfrk_driver PUBLIC rfrk_banded PRIVATE CLI11::CLI11)
# Optimising CLI11 would take as long as compiling six drivers.
set_source_files_properties(options.cpp PROPERTIES COMPILE_OPTIONS -O0 SKIP_PRECOMPILE_HEADERS ON)

add_custom_target(drivers)
foreach(driver stability advection decay oscillator burgers entropy invariants euler driven
               soliton elements spins flow)
  rfrk_add_program(${driver} ${driver}.cpp)
  target_link_libraries(${driver} PRIVATE rfrk_driver)
  add_dependencies(drivers ${driver})
endforeach()
target_link_libraries(advection PRIVATE PkgConfig::FFTW)
target_link_libraries(flow PRIVATE PkgConfig::FFTW)
target_link_libraries(soliton PRIVATE PkgConfig::FFTW)

if(RFRK_BUILD_TESTS)
  find_package(Python3 REQUIRED COMPONENTS Interpreter)
  set(launcher)
  if(RFRK_WITH_MPI)
    set(launcher ${MPIEXEC_EXECUTABLE})
  endif()
  add_test(NAME paper.claims COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/reproduce.py
           ${PROJECT_BINARY_DIR}/bin ${CMAKE_CURRENT_BINARY_DIR}/results --no-figures
           "--mpiexec=${launcher}")
  add_test(NAME paper.drivers COMMAND Python3::Interpreter -B ${PROJECT_SOURCE_DIR}/tests/drivers_test.py)
  set_tests_properties(paper.claims paper.drivers PROPERTIES PROCESSORS 2 TIMEOUT 120 ENVIRONMENT
    "${RFRK_MPI_ENVIRONMENT};RFRK_BIN=${PROJECT_BINARY_DIR}/bin;RFRK_MPIEXEC=${launcher}")
endif()
