# A stand-in for the build of a SUNDIALS that is too new, with rfrk in its external/ folder.
cmake_minimum_required(VERSION 3.21)
project(SUNDIALS C)
file(WRITE ${PROJECT_BINARY_DIR}/include/sundials/sundials_config.h [[
#define SUNDIALS_VERSION_MAJOR 8
#define SUNDIALS_VERSION_MINOR 10
#define SUNDIALS_VERSION_PATCH 2
]])
add_library(SUNDIALS::arkode INTERFACE IMPORTED)
add_subdirectory(../../.. rfrk)
