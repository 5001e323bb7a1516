# geometry <- formats need no Trilinos, so they compile fast.
file(GLOB sources CONFIGURE_DEPENDS geometry/*.cpp formats/*.cpp)
add_library(tracecap_files STATIC ${sources})
tracecap_configure(tracecap_files)
target_include_directories(tracecap_files PUBLIC ..)
find_package(Boost REQUIRED CONFIG)
find_path(CSV_INCLUDE_DIR csv.h REQUIRED)
find_library(CSV_LIBRARY csv REQUIRED)
target_include_directories(tracecap_files SYSTEM PRIVATE ${CSV_INCLUDE_DIR})
target_link_libraries(tracecap_files PUBLIC tracecap_input PRIVATE Boost::headers nlohmann_json::nlohmann_json ${CSV_LIBRARY})

tracecap_require_trilinos("the tracecap program; -DTraceCap_BUILD_DRIVER=OFF leaves it out" Zoltan2)
find_package(PkgConfig REQUIRED)
pkg_check_modules(muparser REQUIRED IMPORTED_TARGET muparser)

file(GLOB sources CONFIGURE_DEPENDS assembly/*.cpp)
add_library(tracecap_model STATIC ${sources})
tracecap_configure(tracecap_model)
target_link_libraries(tracecap_model PUBLIC tracecap_files tracecap_helpers PRIVATE Boost::headers PkgConfig::muparser)

# Zoltan2 and Boost take most of the compile time, and these files rarely change.
set_source_files_properties(assembly/Element.cpp assembly/Partition.cpp
                            geometry/BoxTree.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
