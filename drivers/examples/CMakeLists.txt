# A project of its own: copy this folder to start an application.
cmake_minimum_required(VERSION 3.21)
project(TraceCapExamples LANGUAGES C CXX)

if(NOT TARGET TraceCap::tracecap)
  find_package(TraceCap REQUIRED)
endif()

foreach(example blocked monolithic time_loop advection)
  add_executable(${example} ${example}.cpp)
  target_link_libraries(${example} PRIVATE TraceCap::tracecap)
endforeach()
