find_package(CLI11 REQUIRED)
find_package(nlohmann_json 3 REQUIRED)
find_package(Threads REQUIRED)
find_package(yaml-cpp REQUIRED)

function(tracecap_copy directory)
  foreach(file ${ARGN})
    get_filename_component(name ${file} NAME)
    configure_file(${file} ${directory}/${name} COPYONLY)
  endforeach()
endfunction()

file(GLOB xml_files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/xml/*.xml)
tracecap_copy(${PROJECT_BINARY_DIR}/share/tracecap/xml ${xml_files})
file(RELATIVE_PATH xml_from_binary ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR}/tracecap/xml)
file(RELATIVE_PATH library_from_binary ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})

add_subdirectory(tracecap/model)

# What the program and the Python module share.
file(GLOB sources CONFIGURE_DEPENDS common/*.cpp)
add_library(tracecap_common STATIC ${sources})
tracecap_configure(tracecap_common)
target_include_directories(tracecap_common PUBLIC .)
target_link_libraries(tracecap_common PUBLIC tracecap_files tracecap_helpers TraceCap::tracecap nlohmann_json::nlohmann_json
                      PRIVATE ${YAML_CPP_LIBRARIES})

# The commands are a library, so that tests can build systems the way the program does.
file(GLOB sources CONFIGURE_DEPENDS tracecap/commands/*.cpp tracecap/folder/*.cpp tracecap/output/*.cpp
     tracecap/paper/*.cpp)
add_library(tracecap_commands STATIC ${sources})
tracecap_configure(tracecap_commands)
target_include_directories(tracecap_commands PUBLIC tracecap)
target_compile_definitions(tracecap_commands PRIVATE TRACECAP_XML_FROM_BINARY="${xml_from_binary}")
target_link_libraries(tracecap_commands PUBLIC tracecap_model tracecap_common Threads::Threads)

add_executable(tracecap_driver tracecap/cli/CommandLine.cpp tracecap/cli/OptionFile.cpp tracecap/main.cpp)
tracecap_configure(tracecap_driver)
target_compile_definitions(tracecap_driver PRIVATE TRACECAP_VERSION="${PROJECT_VERSION}")
target_link_libraries(tracecap_driver PRIVATE tracecap_commands CLI11::CLI11 ${CMAKE_DL_LIBS})
set_target_properties(tracecap_driver PROPERTIES OUTPUT_NAME tracecap
                      INSTALL_RPATH "$ORIGIN/${library_from_binary}" INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS tracecap_driver)

if(TraceCap_BUILD_PYTHON)
  add_subdirectory(python)
endif()
