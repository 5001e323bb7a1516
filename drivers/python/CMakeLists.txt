find_package(Python 3.9 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 REQUIRED CONFIG)

get_filename_component(site_name ${Python_SITEARCH} NAME)
set(TraceCap_PYTHON_INSTALL_DIR lib/python${Python_VERSION_MAJOR}.${Python_VERSION_MINOR}/${site_name}
    CACHE STRING "Where the Python package is installed, relative to the prefix")
set(installed ${TraceCap_PYTHON_INSTALL_DIR}/tracecap)
set(built ${PROJECT_BINARY_DIR}/python/tracecap)
cmake_path(ABSOLUTE_PATH installed BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX} OUTPUT_VARIABLE full_path)
file(RELATIVE_PATH library_from_module ${full_path} ${CMAKE_INSTALL_FULL_LIBDIR})

# Not pybind11_add_module, which would hide Trilinos's static members from each other.
Python_add_library(tracecap_python MODULE WITH_SOABI Module.cpp)
tracecap_configure(tracecap_python)
target_link_libraries(tracecap_python PRIVATE TraceCap::tracecap tracecap_common pybind11::headers)
set_target_properties(tracecap_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${built}
                      INSTALL_RPATH "$ORIGIN/${library_from_module}" INSTALL_RPATH_USE_LINK_PATH ON)

file(GLOB sources CONFIGURE_DEPENDS tracecap/*.py tracecap/*.pyi tracecap/py.typed)
tracecap_copy(${built} ${sources})
install(TARGETS tracecap_python DESTINATION ${installed} COMPONENT runtime)
install(FILES ${sources} DESTINATION ${installed} COMPONENT runtime)
