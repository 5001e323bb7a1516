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

add_library(sweep SHARED strategy/Sweep.cpp)
target_link_libraries(sweep PRIVATE TraceCap::tracecap)
