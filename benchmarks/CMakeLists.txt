find_package(benchmark CONFIG REQUIRED)
find_package(Boost CONFIG REQUIRED)

rfrk_add_program(rfrk_bench main.cpp contenders.cpp loops.cpp machine.cpp)
target_link_libraries(rfrk_bench PRIVATE benchmark::benchmark Boost::headers)

if(RFRK_BUILD_TESTS)
  # It times nothing that counts. It fails if a run does not conserve, or miscounts evaluations.
  add_test(NAME benchmark.runs_conserve COMMAND rfrk_bench --rounds=1 "--benchmark_filter=/(64|16384|16428|49152)/")
  set_tests_properties(benchmark.runs_conserve PROPERTIES ENVIRONMENT "${RFRK_MPI_ENVIRONMENT}")
endif()
