# rfrk for a program that is not changed: librfrk_auto, rfrk-run and rfrk-plot.
configure_file(plot/rfrk_plot.py ${PROJECT_BINARY_DIR}/bin/rfrk-plot COPYONLY)
install(PROGRAMS plot/rfrk_plot.py TYPE BIN RENAME rfrk-plot)

if(NOT CMAKE_SYSTEM_NAME STREQUAL "Linux" OR NOT BUILD_SHARED_LIBS
   OR NOT TARGET SUNDIALS::arkode_shared)
  message(STATUS "rfrk: rfrk-run OFF: it needs Linux, and rfrk and SUNDIALS as shared libraries")
  return()
endif()
find_package(Threads REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS auto/*.cpp)
add_library(rfrk_auto SHARED ${sources})
add_library(rfrk::auto ALIAS rfrk_auto)
add_dependencies(rfrk_auto rfrk)

# It takes only the headers of rfrk and SUNDIALS. If it needed their libraries, the loader could
# hand its SUNDIALS to a program that was built for another one with the same soname.
target_include_directories(rfrk_auto PRIVATE . ${PROJECT_SOURCE_DIR}/src
                                             ${PROJECT_SOURCE_DIR}/include ${PROJECT_BINARY_DIR}/include)
target_include_directories(rfrk_auto SYSTEM PRIVATE ${MPI_C_INCLUDE_DIRS}
                           $<TARGET_PROPERTY:SUNDIALS::arkode,INTERFACE_INCLUDE_DIRECTORIES>)
target_compile_definitions(rfrk_auto PRIVATE RFRK_SONAME="$<TARGET_SONAME_FILE_NAME:rfrk>")
target_compile_options(rfrk_auto PRIVATE -Wno-deprecated-declarations)  # it defines the old names
target_link_libraries(rfrk_auto PRIVATE ${CMAKE_DL_LIBS} Threads::Threads
                                INTERFACE ${RFRK_PUBLIC_LIBRARIES})
# A Fortran program names none of its symbols, so a linker might drop it.
target_link_options(rfrk_auto PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/auto/exports.map
                              INTERFACE LINKER:--no-as-needed)
set_target_properties(rfrk_auto PROPERTIES
  EXPORT_NAME auto
  VERSION ${PROJECT_VERSION}
  SOVERSION ${PROJECT_VERSION_MAJOR}
  VISIBILITY_INLINES_HIDDEN ON
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

add_executable(rfrk-run launcher/main.cpp launcher/program.cpp)
add_dependencies(rfrk-run rfrk_auto)
target_include_directories(rfrk-run PRIVATE .)
file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
target_compile_definitions(rfrk-run PRIVATE RFRK_BIN_TO_LIB="${bin_to_lib}"
                           RFRK_AUTO_SONAME="$<TARGET_SONAME_FILE_NAME:rfrk_auto>")
set_target_properties(rfrk-run PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

install(TARGETS rfrk_auto EXPORT rfrkTargets)
install(TARGETS rfrk-run)
