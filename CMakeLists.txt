cmake_minimum_required(VERSION 3.21)
project(TraceCap VERSION 0.2.0 LANGUAGES C CXX
        DESCRIPTION "Teko preconditioners for trace-coupled saddle-point systems")

option(TraceCap_BUILD_DRIVER "Build the tracecap program" ${PROJECT_IS_TOP_LEVEL})
option(TraceCap_BUILD_PYTHON "Build the Python module, which needs the driver's libraries" OFF)
option(TraceCap_WITH_MUMPS "Use MUMPS, built with the same MPI, for large direct solves" ON)
option(TraceCap_BUILD_TESTS "Build the tests" OFF)
option(TraceCap_WARNINGS_AS_ERRORS "Treat warnings in TraceCap's own code as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

if(TraceCap_BUILD_PYTHON AND NOT TraceCap_BUILD_DRIVER)
  message(FATAL_ERROR "The Python module reads lists as the program does. Set -DTraceCap_BUILD_DRIVER=ON too.")
endif()

include(GNUInstallDirs)
include(cmake/TraceCapDependencies.cmake)
include(cmake/TraceCapCompileOptions.cmake)

# The build tree mirrors the installed one, so the driver finds its XML files the same way in both.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)

add_subdirectory(packages)
if(TraceCap_BUILD_DRIVER)
  add_subdirectory(drivers)
endif()
if(TraceCap_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
include(cmake/TraceCapInstall.cmake)
