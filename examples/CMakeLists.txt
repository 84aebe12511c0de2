foreach(language c cpp)
  add_executable(quickstart_${language} quickstart.${language})
  target_link_libraries(quickstart_${language} PRIVATE rfrk::rfrk)
  set_target_properties(quickstart_${language} PROPERTIES
                        RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
  if(RFRK_BUILD_TESTS)
    add_test(NAME example.quickstart_${language} COMMAND quickstart_${language})
  endif()
endforeach()

# Each of these exits with 1 unless its run conserves.
foreach(demo wave_demo multirate_demo)
  rfrk_add_program(${demo} ${demo}.cpp)
  if(RFRK_BUILD_TESTS AND RFRK_WITH_MPI)
    rfrk_add_mpi_test(example.${demo} 2 ${demo})
  endif()
endforeach()

if(RFRK_BUILD_DRIVERS)
  add_subdirectory(paper)
endif()
