include(CMakePackageConfigHelpers)

set(package_directory ${CMAKE_INSTALL_LIBDIR}/cmake/TraceCap)
install(TARGETS tracecap tracecap_library EXPORT TraceCapTargets)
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
  include(CPack)
else()
  set(TraceCap_XML_DIR ${PROJECT_SOURCE_DIR}/xml CACHE INTERNAL "TraceCap's parameter lists")
endif()
