find_package(GTest CONFIG)
find_package(nlohmann_json CONFIG)
if(NOT GTest_FOUND OR NOT nlohmann_json_FOUND)
  message(FATAL_ERROR "The tests need GoogleTest and nlohmann/json (Debian: libgtest-dev, "
                      "libgmock-dev, nlohmann-json3-dev). Or configure with -DBUILD_TESTING=OFF.")
endif()
find_package(Threads REQUIRED)
include(GoogleTest)

add_library(rfrk_test_support STATIC support/checks.cpp support/modules.cpp support/own_loop.cpp
            support/suite.cpp support/trajectory.cpp support/vectors.cpp)
target_include_directories(rfrk_test_support PUBLIC .)
# An unbraced "if (...) EXPECT_..." is safe, since the macros end in an else of their own.
target_compile_options(rfrk_test_support PUBLIC -Wno-dangling-else)
# Optimising test code costs more time than it saves; -Og compiles nearly as fast as -O0.
target_compile_options(rfrk_test_support PUBLIC $<$<NOT:$<CONFIG:Debug>>:-Og>)
target_link_libraries(rfrk_test_support PUBLIC rfrk_problems GTest::gmock GTest::gtest
                                               SUNDIALS::nvecmanyvector Threads::Threads)

function(rfrk_add_suite name)
  rfrk_add_program(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE rfrk_test_support GTest::gtest_main)
  gtest_discover_tests(${name} NO_PRETTY_VALUES DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
                       PROPERTIES TIMEOUT 120 ENVIRONMENT OMP_WAIT_POLICY=passive)
endfunction()

# Each folder of tests is one program.
foreach(folder units interface arkode accuracy mpi)
  file(GLOB ${folder}_sources CONFIGURE_DEPENDS ${folder}/*.cpp)
endforeach()

# This suite is in terms of sunrealtype's round-off. The others have tolerances for doubles.
rfrk_add_suite(precision_tests precision_test.cpp)
include(CheckSymbolExists)
set(CMAKE_REQUIRED_LIBRARIES SUNDIALS::arkode)
check_symbol_exists(SUNDIALS_DOUBLE_PRECISION sundials/sundials_config.h RFRK_DOUBLE_PRECISION)
if(NOT RFRK_DOUBLE_PRECISION)
  return()
endif()
target_sources(rfrk_test_support PRIVATE support/injection.cpp support/rig.cpp support/systems.cpp)

# Seeded runs beside the plain run and a reference. Thousands are taken, so this is optimised.
add_library(rfrk_sweep STATIC sweep/callbacks.cpp sweep/comparison.cpp sweep/conservative_models.cpp
            sweep/field_models.cpp sweep/model.cpp sweep/models.cpp sweep/open_models.cpp
            sweep/plans.cpp sweep/reference.cpp sweep/run.cpp sweep/sweeps.cpp sweep/unstable.cpp)
target_include_directories(rfrk_sweep PUBLIC .)
target_compile_options(rfrk_sweep PRIVATE -O2)
target_link_libraries(rfrk_sweep PUBLIC rfrk_problems)
target_sources(rfrk_test_support PRIVATE support/any_front.cpp support/families.cpp)
target_link_libraries(rfrk_test_support PUBLIC rfrk_sweep)
rfrk_add_program(sweep sweep/main.cpp)
target_link_libraries(sweep PRIVATE rfrk_sweep)

rfrk_add_suite(rfrk_tests ${interface_sources})
target_link_libraries(rfrk_tests PRIVATE nlohmann_json::nlohmann_json)
target_compile_definitions(rfrk_tests PRIVATE RFRK_TEST_DATA="${CMAKE_CURRENT_SOURCE_DIR}/data")

# The hooks and inner steppers beside ARKODE's modules and features.
rfrk_add_suite(arkode_tests ${arkode_sources})

rfrk_add_suite(accuracy_tests ${accuracy_sources})

# It replaces malloc, so it is a program of its own.
rfrk_add_suite(allocation_tests allocation_test.cpp)

# These reach below the public interface, so they link the library's objects.
rfrk_add_suite(internal_tests ${units_sources} $<TARGET_OBJECTS:rfrk> ${RFRK_KERNEL_OBJECTS})

# For package/mismatch.sh. It links no SUNDIALS, so that any may be loaded.
add_executable(first_call package/first_call.c)
target_link_libraries(first_call PRIVATE ${CMAKE_DL_LIBS})

find_package(Python3 COMPONENTS Interpreter)
if(Python3_FOUND)
  add_test(NAME manual COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/readme_test.py)
  add_test(NAME bindings COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/bindings_test.py)
  add_test(NAME header COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/header_test.py)
  add_test(NAME messages COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/messages_test.py)
  add_test(NAME reference_values
           COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/data/reference_values.py)
endif()

if(RFRK_BUILD_RUN)
  add_subdirectory(run)
endif()

if(RFRK_WITH_FORTRAN)
  include(Fortran.cmake)
endif()

if(RFRK_WITH_MPIPLUSX)
  rfrk_add_program(mpi_tests ${mpi_sources})
  target_link_libraries(mpi_tests PRIVATE rfrk_test_support)
  foreach(ranks 1 2 3 4)
    rfrk_add_mpi_test(mpi.ranks_${ranks} ${ranks} mpi_tests)
  endforeach()
endif()
