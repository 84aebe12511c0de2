# Parses the common headers once for each group of sources, which saves a third of a new build.
# It is opt-in, since clang-tidy cannot read GCC's precompiled headers and ccache passes them by.
set(standard <algorithm> <array> <cmath> <functional> <memory> <numeric> <optional> <string> <vector>)
target_precompile_headers(rfrk PRIVATE ${standard} <arkode/arkode.h>)

# rfrk_share_headers(library headers...): for it, and for the programs of its folder that link it.
function(rfrk_share_headers library)
  if(NOT TARGET ${library})
    return()
  endif()
  target_precompile_headers(${library} PRIVATE ${ARGN})
  get_target_property(folder ${library} SOURCE_DIR)
  get_directory_property(targets DIRECTORY ${folder} BUILDSYSTEM_TARGETS)
  foreach(target IN LISTS targets)
    get_target_property(type ${target} TYPE)
    get_target_property(linked ${target} LINK_LIBRARIES)
    if(type STREQUAL "EXECUTABLE" AND library IN_LIST linked)
      target_precompile_headers(${target} REUSE_FROM ${library})
    endif()
  endforeach()
endfunction()

rfrk_share_headers(rfrk_problems ${standard} <arkode/arkode.h>)
rfrk_share_headers(rfrk_driver ${PROJECT_SOURCE_DIR}/examples/paper/study.hpp)
rfrk_share_headers(rfrk_test_support ${PROJECT_SOURCE_DIR}/tests/support/checks.hpp)
rfrk_share_headers(rfrk_auto ${standard} <sstream> ${PROJECT_SOURCE_DIR}/run/auto/libraries.hpp)
