add_library(tracecap_library SHARED)
# Sources stay compatible. SOVERSION rises when a public struct grows, so that they are recompiled.
set_target_properties(tracecap_library PROPERTIES OUTPUT_NAME tracecap EXPORT_NAME library
                      SOVERSION 3 INSTALL_RPATH_USE_LINK_PATH ON)
target_compile_features(tracecap_library PUBLIC cxx_std_17)
find_package(LAPACK REQUIRED)
target_link_libraries(tracecap_library PUBLIC TraceCap::trilinos PRIVATE LAPACK::LAPACK ${CMAKE_DL_LIBS})
target_include_directories(tracecap_library INTERFACE $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)

# One folder of the plugin. Its PUBLIC headers are installed side by side, and include each other by
# bare name. Files in APART are slow to compile or need flags of their own, and rarely change.
function(tracecap_package name)
  cmake_parse_arguments(PARSE_ARGV 1 package "" "" "USES;PUBLIC;APART")
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${name}/*.cpp)
  list(TRANSFORM package_PUBLIC PREPEND ${name}/)
  list(TRANSFORM package_APART PREPEND ${name}/)
  add_library(tracecap_${name} OBJECT ${sources})
  tracecap_configure(tracecap_${name})
  set_source_files_properties(${package_APART} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  target_include_directories(tracecap_${name} PUBLIC . ${name})
  target_link_libraries(tracecap_${name} PUBLIC ${package_USES})
  target_sources(tracecap_library PRIVATE $<TARGET_OBJECTS:tracecap_${name}>)
  target_include_directories(tracecap_library INTERFACE $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/${name}>)
  install(FILES ${package_PUBLIC} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
endfunction()

tracecap_package(core USES TraceCap::trilinos
  PUBLIC TraceCap_Error.hpp TraceCap_Messages.hpp TraceCap_Types.hpp TraceCap_Version.hpp
  APART compat/TraceCap_Klu2Repair.cpp compat/TraceCap_MultiplyRepair.cpp TraceCap_Messages.cpp TraceCap_Threads.cpp)
tracecap_package(sparse USES tracecap_core PUBLIC TraceCap_Hints.hpp)
tracecap_package(inverse USES tracecap_sparse PUBLIC TraceCap_Spectrum.hpp
  APART direct/TraceCap_Klu2.cpp multigrid/TraceCap_MueLu.cpp multigrid/blocks/TraceCap_BlockCycle.cpp
        TraceCap_Spectrum.cpp)
tracecap_package(fractional USES tracecap_inverse PUBLIC TraceCap_Pencil.hpp)
tracecap_package(system USES tracecap_inverse
  PUBLIC TraceCap_Csr.hpp TraceCap_FieldSplit.hpp TraceCap_Requests.hpp TraceCap_System.hpp)
tracecap_package(methods USES tracecap_system tracecap_fractional
  PUBLIC TraceCap_Recommendation.hpp TraceCap_Strategy.hpp)
tracecap_package(teko USES tracecap_methods APART TraceCap_Stratimikos.cpp)
tracecap_package(solver USES tracecap_teko
  PUBLIC TraceCap.hpp TraceCap_CsrSolver.hpp TraceCap_Diagnosis.hpp TraceCap_Solver.hpp)

# Only one file is compiled for OpenMP, so Kokkos's headers see the flags that they were built with.
find_package(OpenMP COMPONENTS CXX)
if(OpenMP_CXX_FOUND)
  set_source_files_properties(core/TraceCap_Threads.cpp PROPERTIES COMPILE_FLAGS ${OpenMP_CXX_FLAGS})
  target_link_libraries(tracecap_core INTERFACE ${OpenMP_CXX_LIBRARIES})
  target_link_libraries(tracecap_library PRIVATE ${OpenMP_CXX_LIBRARIES})
endif()
# Multigrid's vector types cross no interface, and its square roots have no negative arguments.
target_compile_options(tracecap_inverse PUBLIC -Wno-psabi -fno-math-errno)

if(TraceCap_WITH_MUMPS)
  find_path(MUMPS_INCLUDE_DIR dmumps_c.h PATH_SUFFIXES MUMPS mumps)
  find_library(MUMPS_LIBRARY dmumps)
endif()
if(TraceCap_WITH_MUMPS AND MUMPS_INCLUDE_DIR AND MUMPS_LIBRARY)
  target_compile_definitions(tracecap_inverse PRIVATE TRACECAP_WITH_MUMPS)
  target_include_directories(tracecap_inverse SYSTEM PRIVATE ${MUMPS_INCLUDE_DIR})
  target_link_libraries(tracecap_inverse PUBLIC ${MUMPS_LIBRARY})
  target_link_libraries(tracecap_library PRIVATE ${MUMPS_LIBRARY})
elseif(TraceCap_WITH_MUMPS)
  message(WARNING "MUMPS was not found, so KLU2 does all direct solves, and large ones slowly. "
          "Install it (libmumps-dev), or set -DTraceCap_WITH_MUMPS=OFF.")
endif()

if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  set_source_files_properties(core/compat/TraceCap_Klu2Repair.cpp PROPERTIES COMPILE_OPTIONS -fno-ivopts)
endif()

# Loading the library registers its names with Teko, so the linker must keep it even in an
# application that calls none of its functions.
add_library(tracecap INTERFACE)
add_library(TraceCap::tracecap ALIAS tracecap)
if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
  target_link_options(tracecap INTERFACE
    "LINKER:--push-state,--no-as-needed,$<TARGET_FILE:$<TARGET_NAME:tracecap_library>>,--pop-state")
  target_link_options(tracecap_library PRIVATE
    "LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exported.map")
endif()
target_link_libraries(tracecap INTERFACE tracecap_library)

# The library hides the helpers of core and sparse, so the driver links a copy of its own. The repairs and the
# message sink must be one in a process, and stay out.
add_library(tracecap_helpers STATIC EXCLUDE_FROM_ALL
            $<FILTER:$<TARGET_OBJECTS:tracecap_core>,EXCLUDE,Repair|Messages> $<TARGET_OBJECTS:tracecap_sparse>)
set_target_properties(tracecap_helpers PROPERTIES LINKER_LANGUAGE CXX)
add_dependencies(tracecap_helpers tracecap_core tracecap_sparse)
target_include_directories(tracecap_helpers INTERFACE . core sparse)
target_link_libraries(tracecap_helpers INTERFACE TraceCap::trilinos ${OpenMP_CXX_LIBRARIES})
