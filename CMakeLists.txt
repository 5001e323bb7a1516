cmake_minimum_required(VERSION 3.21)
file(STRINGS packages/core/TraceCap_Version.hpp version REGEX "define TRACECAP_VERSION ")
string(REGEX MATCH "[0-9.]+" version "${version}")
project(TraceCap VERSION ${version} LANGUAGES C CXX
        DESCRIPTION "Solves systems that tie a bulk field to a field on an embedded curve or surface")

option(TraceCap_BUILD_DRIVER "Build the tracecap program" ${PROJECT_IS_TOP_LEVEL})
option(TraceCap_BUILD_PYTHON "Build the Python module" OFF)
option(TraceCap_BUILD_PETSC "Build the preconditioner for PETSc, if that is found" ${PROJECT_IS_TOP_LEVEL})
option(TraceCap_WITH_MUMPS "Use MUMPS, built with the same MPI, for large direct solves" ON)
option(TraceCap_BUILD_TESTS "Build the tests" OFF)
option(TraceCap_WARNINGS_AS_ERRORS "Treat warnings in TraceCap's own code as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(GNUInstallDirs)
include(cmake/TraceCapDependencies.cmake)
include(cmake/TraceCapCompileOptions.cmake)

# The build tree mirrors the installed one, so the driver finds its XML files the same way in both.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)

add_subdirectory(packages)
add_subdirectory(drivers)
if(TraceCap_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
include(cmake/TraceCapInstall.cmake)
