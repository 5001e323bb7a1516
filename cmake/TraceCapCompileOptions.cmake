# Settings that all of our own targets share.

# Trilinos's headers cost more to compile than our code, so each target is compiled as one unit.
# Switch this off for quicker rebuilds while editing.
option(TraceCap_UNITY_BUILD "Compile each target as one translation unit" ON)

function(tracecap_configure target)
  target_compile_features(${target} PUBLIC cxx_std_17)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF POSITION_INDEPENDENT_CODE ON
                        UNITY_BUILD ${TraceCap_UNITY_BUILD} UNITY_BUILD_BATCH_SIZE 0)
  if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
    target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow -fopenmp-simd
                           $<$<BOOL:${TraceCap_WARNINGS_AS_ERRORS}>:-Werror>)
  endif()
endfunction()
