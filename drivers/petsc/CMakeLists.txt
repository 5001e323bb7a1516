add_library(tracecap_petsc SHARED Matrices.cpp Pc.cpp Setup.cpp)
tracecap_configure(tracecap_petsc)
target_link_libraries(tracecap_petsc PRIVATE TraceCap::tracecap tracecap_common tracecap_input PkgConfig::PETSc)
set_target_properties(tracecap_petsc PROPERTIES INSTALL_RPATH "$ORIGIN" INSTALL_RPATH_USE_LINK_PATH ON)
if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
  # PetscFinalize closes the library, but Trilinos's static objects must last until the process ends.
  target_link_options(tracecap_petsc PRIVATE "LINKER:-z,nodelete"
                      "LINKER:--version-script=${PROJECT_SOURCE_DIR}/packages/exported.map")
endif()
install(TARGETS tracecap_petsc)
