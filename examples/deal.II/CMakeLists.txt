# A deal.II application of its own, on an installed rfrk. ./dev frameworks builds and runs it.
cmake_minimum_required(VERSION 3.21)
find_package(deal.II 9.4 REQUIRED)
deal_ii_initialize_cached_variables()
project(rotation LANGUAGES C CXX)
find_package(rfrk 0.2 REQUIRED)

add_compile_options(-Wall -Wextra $<$<BOOL:${RFRK_WERROR}>:-Werror>)

add_executable(rotation rotation.cpp)
deal_ii_setup_target(rotation)
target_link_libraries(rotation rfrk::rfrk)  # no keyword, since deal.II's macro uses none

# The same simulation without rfrk, and a library for rfrk-run --config.
add_executable(plain plain.cpp)
deal_ii_setup_target(plain)
add_library(mass_product MODULE mass_product.cpp)
deal_ii_setup_target(mass_product)
target_link_libraries(mass_product rfrk::rfrk)
foreach(target plain mass_product)
  target_compile_options(${target} PRIVATE -O0)  # they take far longer to build than to run
endforeach()
