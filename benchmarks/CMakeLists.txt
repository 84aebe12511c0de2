find_package(benchmark CONFIG REQUIRED)
find_package(Boost CONFIG REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3)

rfrk_add_program(rfrk_bench main.cpp accuracy.cpp cases.cpp chain.cpp child.cpp contenders.cpp
                 launched.cpp line.cpp linked.cpp loops.cpp machine.cpp modules.cpp state.cpp
                 steps.cpp workloads.cpp)
target_link_libraries(rfrk_bench PRIVATE benchmark::benchmark Boost::headers PkgConfig::FFTW
                                         rfrk_banded SUNDIALS::nvecmanyvector)

if(TARGET rfrk-run)
  # It stands for an application that knows nothing of rfrk, so it takes only the problems' headers.
  add_executable(rfrk_bench_unchanged unchanged.cpp line.cpp)
  target_include_directories(rfrk_bench_unchanged PRIVATE
                             $<TARGET_PROPERTY:rfrk_problems,INTERFACE_INCLUDE_DIRECTORIES>)
  target_link_libraries(rfrk_bench_unchanged PRIVATE ${RFRK_PUBLIC_LIBRARIES} SUNDIALS::nvecserial)
  set_target_properties(rfrk_bench_unchanged PROPERTIES
                        RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
  add_dependencies(rfrk_bench rfrk_bench_unchanged rfrk-run)
  target_compile_definitions(rfrk_bench PRIVATE BENCH_WITH_RFRK_RUN)
endif()

if(RFRK_BUILD_TESTS)
  # It times nothing that counts. It fails if a run does not conserve or follow its loss, miscounts
  # evaluations, or is not guarded as its case says. The sizes are the small ones, with the chain,
  # the line and rfrk-run at 16384, and a coarse one of each long run.
  add_test(NAME benchmark.runs_conserve COMMAND rfrk_bench --rounds=1
           "--benchmark_filter=/(64|16384|16428|49152|50000|5120|3000)/[^/]*/0/")
  set_tests_properties(benchmark.runs_conserve PROPERTIES ENVIRONMENT "${RFRK_MPI_ENVIRONMENT}")
endif()
