# The kernels are vectorised by hand, and every other loop is over a handful of stages or of
# leftover entries, where the compiler's vectorising only adds set-up.
add_compile_options(-fno-math-errno -fno-tree-vectorize -ftree-slp-vectorize)

# The kernels, compiled once for each instruction set. dispatch.cpp picks one at run time.
set(kernel_objects)
function(rfrk_add_kernels name source)
  add_library(rfrk_${name} OBJECT ${source})
  target_include_directories(rfrk_${name} PRIVATE .)
  target_link_libraries(rfrk_${name} PRIVATE SUNDIALS::nvecserial)
  target_compile_definitions(rfrk_${name} PRIVATE RFRK_KERNELS=${name})
  target_compile_options(rfrk_${name} PRIVATE -ffp-contract=fast ${ARGN})
  set_target_properties(rfrk_${name} PROPERTIES POSITION_INDEPENDENT_CODE ON
                                                CXX_VISIBILITY_PRESET hidden)
  set(kernel_objects ${kernel_objects} $<TARGET_OBJECTS:rfrk_${name}> PARENT_SCOPE)
endfunction()
rfrk_add_kernels(dispatch vector/dispatch.cpp)
rfrk_add_kernels(baseline_kernels vector/kernels.cpp)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  rfrk_add_kernels(avx2_kernels vector/kernels.cpp -mavx2 -mfma)
  rfrk_add_kernels(avx512_kernels vector/kernels.cpp -mavx512f -mfma)
  target_compile_definitions(rfrk_dispatch PRIVATE RFRK_X86_KERNELS)
endif()
set(RFRK_KERNEL_OBJECTS ${kernel_objects} PARENT_SCOPE)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/vector/(dispatch|kernels).cpp$")
add_library(rfrk ${kernel_objects} ${sources})
add_library(rfrk::rfrk ALIAS rfrk)

target_include_directories(rfrk
  PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
         $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/include>
         $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
  PRIVATE .)
target_compile_definitions(rfrk PRIVATE ${RFRK_FEATURES})
find_library(RFRK_MATH_LIBRARY m)
target_link_libraries(rfrk PUBLIC ${RFRK_PUBLIC_LIBRARIES} $<$<BOOL:${RFRK_MATH_LIBRARY}>:m>
                           PRIVATE ${RFRK_PRIVATE_LIBRARIES})
set_target_properties(rfrk PROPERTIES
  VERSION ${PROJECT_VERSION}
  SOVERSION ${PROJECT_VERSION_MAJOR}
  POSITION_INDEPENDENT_CODE ON
  CXX_VISIBILITY_PRESET hidden
  VISIBILITY_INLINES_HIDDEN ON
  INSTALL_RPATH_USE_LINK_PATH ON
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
  ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# The link path leaves out a SUNDIALS inside the source or build folder, where ./dev puts it.
set_property(TARGET rfrk APPEND PROPERTY INSTALL_RPATH ${RFRK_SUNDIALS_RPATH})

include(GenerateExportHeader)
generate_export_header(rfrk EXPORT_FILE_NAME ${PROJECT_BINARY_DIR}/include/rfrk/export.h)
# Hidden visibility alone would still export the standard library's templates.
if(BUILD_SHARED_LIBS AND CMAKE_EXECUTABLE_FORMAT STREQUAL "ELF")
  target_link_options(rfrk PRIVATE "LINKER:--version-script=${PROJECT_SOURCE_DIR}/cmake/exports.map")
  # On another SUNDIALS the library must load, to say so. Versions differ in the calls that they
  # have, and in which of their libraries repeat the vectors' symbols.
  target_link_options(rfrk PRIVATE "LINKER:-z,lazy" "LINKER:--no-as-needed")
endif()
