tracecap_plugin_package(core USES TraceCap::trilinos
  HEADERS TraceCap_Error.hpp TraceCap_Spectrum.hpp TraceCap_Types.hpp
  SOURCES TraceCap_Spectrum.cpp
          detail/TraceCap_Collective.cpp
          detail/TraceCap_Components.cpp
          detail/TraceCap_DirectSolver.cpp
          detail/TraceCap_Hints.cpp
          detail/TraceCap_Klu2Repair.cpp
          detail/TraceCap_Memory.cpp
          detail/TraceCap_Message.cpp
          detail/TraceCap_MueLuSettings.cpp
          detail/TraceCap_Multigrid.cpp
          detail/TraceCap_MultiplyRepair.cpp
          detail/TraceCap_Operators.cpp
          detail/TraceCap_PolynomialInverse.cpp
          detail/TraceCap_Sparse.cpp
          detail/TraceCap_ThyraBridge.cpp)

if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  set_source_files_properties(detail/TraceCap_Klu2Repair.cpp PROPERTIES COMPILE_OPTIONS -fno-ivopts)
endif()

set_source_files_properties(detail/TraceCap_MultiplyRepair.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

find_package(LAPACK REQUIRED)
target_link_libraries(tracecap_library PRIVATE LAPACK::LAPACK ${CMAKE_DL_LIBS})
