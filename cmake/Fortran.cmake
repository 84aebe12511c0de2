# Decides whether the Fortran module can be built. Sets:
#   RFRK_WITH_FORTRAN
#   RFRK_FORTRAN_SUNDIALS, RFRK_SUNDIALS_MODULE_DIR   SUNDIALS's Fortran libraries and its .mod files
#   RFRK_MODULE_DIR, RFRK_INSTALL_MODULE_DIR          our .mod files
set(RFRK_MODULE_DIR ${PROJECT_BINARY_DIR}/fortran)
set(RFRK_INSTALL_MODULE_DIR ${CMAKE_INSTALL_INCLUDEDIR}/rfrk/fortran)
set(RFRK_FORTRAN_SUNDIALS farkode_mod fnvecserial_mod)
set(core_module fsundials_nvector_mod)
if(TARGET SUNDIALS::fcore_mod)
  list(APPEND RFRK_FORTRAN_SUNDIALS fcore_mod)
  set(core_module fsundials_core_mod)
endif()

set(obstacle "")
if(NOT RFRK_ENABLE_FORTRAN)
  set(obstacle "RFRK_ENABLE_FORTRAN is off")
elseif(NOT TARGET SUNDIALS::farkode_mod OR NOT TARGET SUNDIALS::fnvecserial_mod)
  set(obstacle "SUNDIALS was built without its Fortran modules")
endif()

# Only the directories of this SUNDIALS are searched, since another's modules would not fit it.
if(NOT obstacle)
  set(candidates)
  foreach(kind shared static)
    if(TARGET SUNDIALS::farkode_mod_${kind})
      get_target_property(directories SUNDIALS::farkode_mod_${kind} INTERFACE_INCLUDE_DIRECTORIES)
      list(APPEND candidates ${directories})
    endif()
  endforeach()
  find_path(RFRK_SUNDIALS_MODULE_DIR farkode_mod.mod PATHS ${candidates}
            PATH_SUFFIXES sundials/fortran NO_DEFAULT_PATH NO_CACHE)
  if(NOT RFRK_SUNDIALS_MODULE_DIR)
    string(CONCAT obstacle "farkode_mod.mod was not found; install libsundials-fortran-dev on "
                           "Debian, or set RFRK_SUNDIALS_MODULE_DIR")
  endif()
endif()

# A parent project chooses its own languages.
if(NOT obstacle AND PROJECT_IS_TOP_LEVEL)
  include(CheckLanguage)
  if(NOT CMAKE_Fortran_COMPILER)
    unset(CMAKE_Fortran_COMPILER CACHE)  # one may have been installed since the last search
  endif()
  check_language(Fortran)
  if(CMAKE_Fortran_COMPILER)
    enable_language(Fortran)
  endif()
endif()
if(NOT obstacle AND NOT CMAKE_Fortran_COMPILER_LOADED)
  set(obstacle "no Fortran compiler was found, or the parent project has not enabled Fortran")
endif()

if(NOT obstacle)
  set(probe ${PROJECT_BINARY_DIR}/CMakeFiles/module_probe)
  file(WRITE ${probe}.f90 "use ${core_module}, only: N_Vector\nend\n")
  try_compile(RFRK_MODULES_READABLE ${probe} ${probe}.f90
              CMAKE_FLAGS -DINCLUDE_DIRECTORIES=${RFRK_SUNDIALS_MODULE_DIR})
  if(NOT RFRK_MODULES_READABLE)
    set(obstacle "${CMAKE_Fortran_COMPILER} cannot read the modules in ${RFRK_SUNDIALS_MODULE_DIR}")
  endif()
endif()

if(NOT obstacle)
  set(RFRK_WITH_FORTRAN ON)
  message(STATUS "rfrk: Fortran ON, with the modules in ${RFRK_SUNDIALS_MODULE_DIR}")
elseif(RFRK_ENABLE_FORTRAN STREQUAL "REQUIRED")
  message(FATAL_ERROR "rfrk cannot build its Fortran module: ${obstacle}.")
else()
  set(RFRK_WITH_FORTRAN OFF)
  message(STATUS "rfrk: Fortran OFF: ${obstacle}")
endif()
