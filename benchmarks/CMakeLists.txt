find_package(benchmark CONFIG REQUIRED)
find_package(Boost CONFIG REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3)

rfrk_add_program(rfrk_bench main.cpp accuracy.cpp cases.cpp contenders.cpp loops.cpp machine.cpp
                 modules.cpp state.cpp steps.cpp workloads.cpp)
target_link_libraries(rfrk_bench PRIVATE benchmark::benchmark Boost::headers PkgConfig::FFTW
                                         rfrk_banded SUNDIALS::nvecmanyvector)

if(RFRK_BUILD_TESTS)
  # It times nothing that counts. It fails if a run does not conserve, miscounts evaluations, or is
  # not guarded as its case says. The sizes are the small ones, and a coarse one of each long run.
  add_test(NAME benchmark.runs_conserve COMMAND rfrk_bench --rounds=1
           "--benchmark_filter=/(64|16384|16428|49152|50000|5120|3000)/[^/]*/0/")
  set_tests_properties(benchmark.runs_conserve PROPERTIES ENVIRONMENT "${RFRK_MPI_ENVIRONMENT}")
endif()
