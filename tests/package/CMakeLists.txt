# An application outside the checkout, in the one language LANGUAGE, built from the file SOURCE.
cmake_minimum_required(VERSION 3.21)
project(application LANGUAGES ${LANGUAGE})
set(CMAKE_CXX_STANDARD 17)
add_compile_definitions(OMPI_SKIP_MPICXX)

if(GIT_URL)
  include(FetchContent)
  FetchContent_Declare(rfrk GIT_REPOSITORY ${GIT_URL} GIT_TAG main)
  FetchContent_MakeAvailable(rfrk)
else()
  find_package(rfrk 0.1 REQUIRED)
endif()

add_executable(application ${SOURCE})
target_link_libraries(application PRIVATE rfrk::rfrk)
