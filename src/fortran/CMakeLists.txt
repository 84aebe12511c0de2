add_library(rfrk_fortran frfrk_mod.F90 frfrk_strings_mod.f90)
add_library(rfrk::fortran ALIAS rfrk_fortran)

# SUNDIALS may lie inside the checkout, which an export cannot name, so rfrkConfig.cmake adds it.
target_include_directories(rfrk_fortran
  PUBLIC $<BUILD_INTERFACE:${RFRK_MODULE_DIR}> $<INSTALL_INTERFACE:${RFRK_INSTALL_MODULE_DIR}>
         $<BUILD_INTERFACE:${RFRK_SUNDIALS_MODULE_DIR}>)
# Link only, since Debian's targets name a module directory that does not exist.
list(TRANSFORM RFRK_FORTRAN_SUNDIALS REPLACE ".+" "$<LINK_ONLY:SUNDIALS::\\0>"
     OUTPUT_VARIABLE sundials_modules)
target_link_libraries(rfrk_fortran PUBLIC rfrk INTERFACE ${sundials_modules})
set_target_properties(rfrk_fortran PROPERTIES
  EXPORT_NAME fortran
  VERSION ${PROJECT_VERSION}
  SOVERSION ${PROJECT_VERSION_MAJOR}
  POSITION_INDEPENDENT_CODE ON
  Fortran_MODULE_DIRECTORY ${RFRK_MODULE_DIR}
  INSTALL_RPATH $<IF:$<PLATFORM_ID:Darwin>,@loader_path,$ORIGIN>
  INSTALL_RPATH_USE_LINK_PATH ON
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
  ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
set_property(TARGET rfrk_fortran APPEND PROPERTY INSTALL_RPATH ${RFRK_SUNDIALS_RPATH})
