include(CMakePackageConfigHelpers)

set(package_directory ${CMAKE_INSTALL_LIBDIR}/cmake/TraceCap)
# The component "runtime" is what a Python wheel holds.
install(TARGETS tracecap tracecap_library EXPORT TraceCapTargets LIBRARY COMPONENT runtime NAMELINK_COMPONENT Unspecified)
install(EXPORT TraceCapTargets NAMESPACE TraceCap:: DESTINATION ${package_directory})
install(DIRECTORY xml DESTINATION ${CMAKE_INSTALL_DATADIR}/tracecap)

configure_package_config_file(cmake/TraceCapConfig.cmake.in TraceCapConfig.cmake
                              INSTALL_DESTINATION ${package_directory} PATH_VARS CMAKE_INSTALL_DATADIR)
write_basic_package_version_file(TraceCapConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/TraceCapConfig.cmake ${PROJECT_BINARY_DIR}/TraceCapConfigVersion.cmake
              cmake/TraceCapDependencies.cmake
        DESTINATION ${package_directory})

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR TGZ)
  set(CPACK_PACKAGE_NAME tracecap)
  set(CPACK_PACKAGE_CONTACT "The TraceCap developers")
  set(CPACK_PACKAGE_DESCRIPTION "Preconditioners for Trilinos's Teko and for PETSc, a Python module, and a program.")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION math)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  # Beside the libraries that it finds: what starts MPI, and what an application's build needs.
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "openmpi-bin, libopenmpi-dev, trilinos-all-dev, libptscotch-dev")
  if(TraceCap_BUILD_PYTHON)
    string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS ", python3, python3-numpy, python3-scipy")
  endif()
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gnuplot-nox | gnuplot")
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS "petsc-dev, python3-petsc4py, python3-mpi4py")
  file(WRITE ${PROJECT_BINARY_DIR}/triggers "activate-noawait ldconfig\n")
  set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${PROJECT_BINARY_DIR}/triggers)
  include(CPack)
else()
  set(TraceCap_XML_DIR ${PROJECT_SOURCE_DIR}/xml CACHE INTERNAL "TraceCap's parameter lists")
endif()
