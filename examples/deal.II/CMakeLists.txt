# A deal.II application of its own, on an installed rfrk. ./dev frameworks builds and runs it.
cmake_minimum_required(VERSION 3.21)
find_package(deal.II 9.4 REQUIRED)
deal_ii_initialize_cached_variables()
project(rotation LANGUAGES C CXX)
find_package(rfrk 0.2 REQUIRED)

add_executable(rotation rotation.cpp)
deal_ii_setup_target(rotation)
target_link_libraries(rotation rfrk::rfrk)  # no keyword, since deal.II's macro uses none
target_compile_options(rotation PRIVATE -Wall -Wextra $<$<BOOL:${RFRK_WERROR}>:-Werror>)
