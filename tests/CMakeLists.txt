find_package(GTest REQUIRED)

add_library(yield SHARED support/Yield.cpp)
target_compile_options(yield PRIVATE -fno-sanitize=all)
target_link_options(yield PRIVATE -fno-sanitize=all)

# On one machine Open MPI need not search for networks, nor wait a second after a run that fails.
set(test_environment OPENBLAS_NUM_THREADS=1 OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
    OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_hwloc_base_binding_policy=none
    OMPI_MCA_pml=ob1 OMPI_MCA_odls_base_sigkill_timeout=0
    PRTE_MCA_mapby=:oversubscribe PRTE_MCA_bindto=none
    LD_PRELOAD=${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/${CMAKE_SHARED_LIBRARY_PREFIX}yield${CMAKE_SHARED_LIBRARY_SUFFIX})

# Ranks that share a core with another test are many times slower, so a test claims one per rank.
function(tracecap_test name ranks)
  add_test(NAME ${name} COMMAND ${ARGN})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${test_environment}" PROCESSORS ${ranks} TIMEOUT 1500)
endfunction()

function(tracecap_mpi_test name ranks)
  tracecap_test(${name}.${ranks} ${ranks} ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} ${ARGN})
endfunction()

add_library(test_support OBJECT support/Layout.cpp support/MpiMain.cpp support/Reference.cpp)
tracecap_configure(test_support)
target_include_directories(test_support PUBLIC . ../packages/core)
target_link_libraries(test_support PUBLIC TraceCap::trilinos GTest::gmock)

# Through the public headers and the shared library.
add_executable(plugin_tests support/Distributed.cpp fractional/PencilTest.cpp methods/EmbeddedTest.cpp
  methods/PropertyTest.cpp methods/StrategyTest.cpp solver/StoppingTest.cpp solver/ThyraTest.cpp
  system/OperatorFormTest.cpp teko/ConventionTest.cpp
  teko/ErrorTest.cpp teko/RebuildTest.cpp)
target_compile_definitions(plugin_tests PRIVATE TRACECAP_XML_DIR="${PROJECT_SOURCE_DIR}/xml")
target_link_libraries(plugin_tests PRIVATE TraceCap::tracecap)

# Of private parts, which the library hides.
add_executable(unit_tests core/SparseTest.cpp fractional/RationalFitTest.cpp
  inverse/MultigridTest.cpp methods/TraceRecoveryTest.cpp)
target_link_libraries(unit_tests PRIVATE tracecap_core tracecap_sparse tracecap_inverse tracecap_fractional tracecap_system
                      tracecap_methods ${CMAKE_DL_LIBS})

foreach(target plugin_tests unit_tests)
  add_dependencies(${target} yield)
  tracecap_configure(${target})
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
  target_link_libraries(${target} PRIVATE test_support)
endforeach()
foreach(ranks 1 2 3)
  foreach(suite Convention Embedded Error OperatorForm Pencil Property Rebuild Stopping Strategy Thyra)
    tracecap_mpi_test(plugin.${suite} ${ranks} $<TARGET_FILE:plugin_tests> --gtest_filter=${suite}.*)
  endforeach()
  tracecap_mpi_test(plugin.unit ${ranks} $<TARGET_FILE:unit_tests>)
endforeach()

# The examples, and an application that gets TraceCap by its link line or by preloading alone.
tracecap_require_trilinos("the tests" NOX)
set(examples ${PROJECT_SOURCE_DIR}/drivers/examples)
add_subdirectory(${examples} examples)
add_library(plain_teko OBJECT install/PlainTeko.cpp)
target_include_directories(plain_teko PRIVATE ${examples})
target_link_libraries(plain_teko PUBLIC TraceCap::trilinos)
foreach(target blocked monolithic time_loop advection nox leaky reinforced sweep plain_teko)
  tracecap_configure(${target})
  set_target_properties(${target} PROPERTIES UNITY_BUILD OFF)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O0>)
endforeach()
if(TARGET snes)
  target_compile_options(snes PRIVATE -Wall -Wextra $<$<BOOL:${TraceCap_WARNINGS_AS_ERRORS}>:-Werror>)
endif()
foreach(example blocked monolithic time_loop advection nox)
  foreach(list qcap-fast wcap-fast)
    tracecap_mpi_test(example.${example}.${list} 2 $<TARGET_FILE:${example}> ${PROJECT_SOURCE_DIR}/xml/${list}.xml)
  endforeach()
endforeach()
foreach(pair leaky:embedded leaky:embedded-cg reinforced:embedded)
  string(REPLACE ":" ";" pair ${pair})
  list(POP_FRONT pair example list)
  tracecap_mpi_test(example.${example}.${list} 2 $<TARGET_FILE:${example}> ${PROJECT_SOURCE_DIR}/xml/${list}.xml)
endforeach()
add_executable(teko_alone)
target_link_libraries(teko_alone PRIVATE plain_teko)
add_executable(teko_linked)
target_link_libraries(teko_linked PRIVATE plain_teko TraceCap::tracecap)

# The program and the module as users run them, checked with SciPy. Most of their time is on one rank.
# Debian's Python is the one that has its packages.
find_program(TraceCap_TEST_PYTHON python3 HINTS /usr/bin REQUIRED)
file(GLOB scripts CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} cli/test_*.py python/test_*.py)
if(NOT TraceCap_BUILD_DRIVER)
  list(FILTER scripts EXCLUDE REGEX "^cli/")
endif()
if(NOT TARGET tracecap_petsc)
  list(REMOVE_ITEM scripts python/test_petsc.py)
endif()
if(NOT TraceCap_BUILD_PYTHON)
  list(FILTER scripts EXCLUDE REGEX "^python/")
endif()
foreach(script ${scripts})
  string(REGEX REPLACE "/test_(.*)\\.py" ".\\1" name ${script})
  tracecap_test(${name} 1 ${CMAKE_COMMAND} -E env TRACECAP_BUILD=${PROJECT_BINARY_DIR} PYTHONDONTWRITEBYTECODE=1
                ${TraceCap_TEST_PYTHON} -m pytest -q -p no:cacheprovider ${CMAKE_CURRENT_SOURCE_DIR}/${script})
endforeach()

if(NOT TraceCap_BUILD_DRIVER)
  return()
endif()

add_executable(model_tests support/MpiMain.cpp model/ConvergenceTest.cpp)
tracecap_configure(model_tests)
target_link_libraries(model_tests PRIVATE tracecap_commands GTest::gtest)
foreach(ranks 1 3)
  tracecap_mpi_test(model ${ranks} $<TARGET_FILE:model_tests>)
endforeach()

add_executable(format_tests model/FormatTest.cpp model/NetworkTest.cpp
  ../drivers/tracecap/cli/OptionFile.cpp ../drivers/tracecap/folder/MatrixMarket.cpp)
tracecap_configure(format_tests)
target_compile_options(format_tests PRIVATE $<$<CONFIG:Release>:-O0>)
target_link_libraries(format_tests PRIVATE tracecap_files tracecap_helpers GTest::gmock_main)
tracecap_test(formats 1 $<TARGET_FILE:format_tests>)

set(ways install package fetch)
if(TraceCap_BUILD_PYTHON)
  list(APPEND ways pip)
endif()
find_program(DPKG_SHLIBDEPS dpkg-shlibdeps)
if(DPKG_SHLIBDEPS)
  list(APPEND ways debian)
endif()
foreach(way ${ways})
  tracecap_test(install.${way} 2 ${CMAKE_CURRENT_SOURCE_DIR}/install/run.sh ${way} ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR})
endforeach()
