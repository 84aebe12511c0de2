# The program of docs/tutorial.md, which does not link rfrk, and its library for rfrk-run --config.
add_executable(breather breather.c)
target_link_libraries(breather PRIVATE ${RFRK_PUBLIC_LIBRARIES} m)

add_library(breather_energy MODULE energy.c)
target_link_libraries(breather_energy PRIVATE rfrk::rfrk m)
set_target_properties(breather_energy PROPERTIES OUTPUT_NAME energy PREFIX "")

find_package(Python3 COMPONENTS Interpreter)
if(RFRK_BUILD_TESTS AND Python3_FOUND)
  add_test(NAME example.tutorial
           COMMAND Python3::Interpreter -B ${PROJECT_SOURCE_DIR}/tests/tutorial_test.py)
  set_tests_properties(example.tutorial PROPERTIES TIMEOUT 120
                       ENVIRONMENT RFRK_BUILD=${PROJECT_BINARY_DIR})
endif()
