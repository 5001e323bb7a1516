find_package(CLI11 REQUIRED)
find_package(nlohmann_json 3 REQUIRED)
find_package(Threads REQUIRED)

tracecap_copy(${PROJECT_BINARY_DIR}/share/tracecap/xml ${xml_files})
file(RELATIVE_PATH xml_from_binary ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR}/tracecap/xml)
file(RELATIVE_PATH library_from_binary ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})

add_subdirectory(model)

# The commands are a library, so that tests can build systems the way the program does.
file(GLOB sources CONFIGURE_DEPENDS commands/*.cpp folder/*.cpp output/*.cpp paper/*.cpp)
add_library(tracecap_commands STATIC ${sources})
tracecap_configure(tracecap_commands)
target_include_directories(tracecap_commands PUBLIC .)
target_compile_definitions(tracecap_commands PRIVATE TRACECAP_XML_FROM_BINARY="${xml_from_binary}")
target_link_libraries(tracecap_commands PUBLIC tracecap_model tracecap_common nlohmann_json::nlohmann_json Threads::Threads)

add_executable(tracecap_driver cli/CommandLine.cpp cli/OptionFile.cpp main.cpp)
tracecap_configure(tracecap_driver)
target_link_libraries(tracecap_driver PRIVATE tracecap_commands CLI11::CLI11 ${CMAKE_DL_LIBS})
set_target_properties(tracecap_driver PROPERTIES OUTPUT_NAME tracecap
                      INSTALL_RPATH "$ORIGIN/${library_from_binary}" INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS tracecap_driver)
