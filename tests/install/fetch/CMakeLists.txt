cmake_minimum_required(VERSION 3.21)
project(FetchingApplication LANGUAGES C CXX)

include(FetchContent)
FetchContent_Declare(TraceCap GIT_REPOSITORY ${TRACECAP_URL} GIT_TAG main)
FetchContent_MakeAvailable(TraceCap)

add_executable(blocked ${tracecap_SOURCE_DIR}/drivers/examples/blocked.cpp)
target_link_libraries(blocked PRIVATE TraceCap::tracecap)
configure_file(${TraceCap_XML_DIR}/wcap-fast.xml . COPYONLY)
