# A project of its own: copy this folder to start an application.
cmake_minimum_required(VERSION 3.21)
project(TraceCapExamples LANGUAGES C CXX)

if(NOT TARGET TraceCap::tracecap)
  find_package(TraceCap REQUIRED)
endif()

set(examples blocked monolithic time_loop advection leaky reinforced)
if(NOT DEFINED Trilinos_PACKAGE_LIST OR "NOX" IN_LIST Trilinos_PACKAGE_LIST)
  list(APPEND examples nox)
endif()
foreach(example ${examples})
  add_executable(${example} ${example}.cpp)
  target_link_libraries(${example} PRIVATE TraceCap::tracecap)
endforeach()

# It links only PETSc, and gets TraceCap from its command line.
find_package(PkgConfig QUIET)
if(PkgConfig_FOUND AND NOT TARGET PkgConfig::PETSc)
  pkg_search_module(PETSc QUIET IMPORTED_TARGET PETSc petsc)
endif()
if(TARGET PkgConfig::PETSc)
  find_package(MPI REQUIRED COMPONENTS C)
  add_executable(snes snes.c)
  target_link_libraries(snes PRIVATE PkgConfig::PETSc MPI::MPI_C)
endif()

add_library(sweep SHARED strategy/Sweep.cpp)
target_link_libraries(sweep PRIVATE TraceCap::tracecap)
