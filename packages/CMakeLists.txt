# Dependencies run one way: core <- fractional <- precond, and core <- model.
add_library(tracecap_library SHARED)
# Sources stay compatible. SOVERSION rises when a public struct grows, so that they are recompiled.
set_target_properties(tracecap_library PROPERTIES OUTPUT_NAME tracecap EXPORT_NAME library
                      SOVERSION 1
                      INSTALL_RPATH_USE_LINK_PATH ON)
target_compile_features(tracecap_library PUBLIC cxx_std_17)
target_link_libraries(tracecap_library PUBLIC TraceCap::trilinos)
target_include_directories(tracecap_library INTERFACE $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)

# One package of the plugin. It sees the headers of the package it USES and of no later one.
function(tracecap_plugin_package name)
  cmake_parse_arguments(PARSE_ARGV 1 package "" "USES" "HEADERS;SOURCES")
  add_library(tracecap_${name} OBJECT ${package_SOURCES})
  tracecap_configure(tracecap_${name})
  target_include_directories(tracecap_${name} PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(tracecap_${name} PUBLIC ${package_USES})
  target_sources(tracecap_library PRIVATE $<TARGET_OBJECTS:tracecap_${name}>)
  target_include_directories(tracecap_library INTERFACE $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>)
  install(FILES ${package_HEADERS} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
endfunction()

add_subdirectory(core)
add_subdirectory(fractional)
add_subdirectory(precond)

# Loading the library registers its names with Teko, so the linker must keep it even in an
# application that calls none of its functions.
add_library(tracecap INTERFACE)
add_library(TraceCap::tracecap ALIAS tracecap)
if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
  target_link_options(tracecap INTERFACE
    "LINKER:--push-state,--no-as-needed,$<TARGET_FILE:$<TARGET_NAME:tracecap_library>>,--pop-state")
endif()
target_link_libraries(tracecap INTERFACE tracecap_library)

if(TraceCap_BUILD_DRIVER)
  add_subdirectory(model)
endif()
