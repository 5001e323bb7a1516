# What the program, the Python module and the PETSc library share. It needs only the plugin.
add_library(tracecap_common STATIC ListText.cpp XmlText.cpp YamlText.cpp)
tracecap_configure(tracecap_common)
target_include_directories(tracecap_common PUBLIC .. ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(tracecap_common PUBLIC tracecap_helpers TraceCap::tracecap)

find_package(yaml-cpp QUIET)
if(yaml-cpp_FOUND)
  target_compile_definitions(tracecap_common PRIVATE TRACECAP_WITH_YAML)
  target_link_libraries(tracecap_common PRIVATE ${YAML_CPP_LIBRARIES})
endif()

foreach(file ${xml_files})
  cmake_path(GET file STEM name)
  file(READ ${file} text)
  string(APPEND shipped_texts "\n{\"${name}\", R\"xml(${text})xml\"},")
endforeach()
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${xml_files})
configure_file(ShippedTexts.hpp.in ShippedTexts.hpp @ONLY)

# Python reads its files itself.
if(TraceCap_BUILD_DRIVER OR PETSc_FOUND)
  find_package(ICU REQUIRED COMPONENTS uc)
  add_library(tracecap_input STATIC InputFile.cpp)
  tracecap_configure(tracecap_input)
  target_include_directories(tracecap_input PUBLIC .. ${PROJECT_SOURCE_DIR}/packages ${PROJECT_SOURCE_DIR}/packages/core)
  target_link_libraries(tracecap_input PRIVATE ICU::uc)
endif()
