# The test problems and their plumbing, shared by the examples, tests and benchmarks.
add_library(rfrk_problems STATIC
  burgers.cpp euler.cpp integrator.cpp multirate.cpp partition.cpp problem.cpp spins.cpp wave.cpp)
# src is on the path for support/compat.hpp, which hides the differences between SUNDIALS versions.
target_include_directories(rfrk_problems PUBLIC ${PROJECT_SOURCE_DIR}/examples
                                                ${PROJECT_SOURCE_DIR}/src)
target_compile_options(rfrk_problems PRIVATE -fno-math-errno)
target_compile_definitions(rfrk_problems PUBLIC ${RFRK_FEATURES})
target_link_libraries(rfrk_problems PUBLIC rfrk::rfrk ${RFRK_PRIVATE_LIBRARIES})

# Those that need ARKStep's linear solvers, for the drivers and the benchmark.
add_library(rfrk_banded STATIC EXCLUDE_FROM_ALL banded.cpp)
target_link_libraries(rfrk_banded PUBLIC rfrk_problems)
