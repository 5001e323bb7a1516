# Defines TraceCap::trilinos: Trilinos and MPI as one target. The build and the installed package
# both include this file, so an installation can be moved.
if(TARGET TraceCap::trilinos)
  return()
endif()

cmake_policy(VERSION 3.21)
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)
find_package(Trilinos REQUIRED CONFIG HINTS ${TraceCap_TRILINOS_HINT})
if(Trilinos_VERSION VERSION_LESS 13.2)
  message(FATAL_ERROR "TraceCap needs Trilinos 13.2 or newer; ${Trilinos_DIR} is ${Trilinos_VERSION}.")
endif()
if(NOT Trilinos_BUILD_SHARED_LIBS)
  message(FATAL_ERROR "TraceCap needs a Trilinos of shared libraries; ${Trilinos_DIR} is static. "
          "The plugin registers with Teko as it is loaded, when a static Teko does not exist yet. "
          "Build Trilinos with -DBUILD_SHARED_LIBS=ON.")
endif()

function(tracecap_require_trilinos user)
  set(missing ${ARGN})
  list(REMOVE_ITEM missing ${Trilinos_PACKAGE_LIST} "")
  if(missing)
    list(JOIN missing ", " missing)
    message(FATAL_ERROR "${Trilinos_DIR} lacks ${missing}, needed by ${user}.")
  endif()
endfunction()
tracecap_require_trilinos(TraceCap Amesos2 Anasazi Belos Ifpack2 MueLu Stratimikos Teko
                          ThyraTpetraAdapters Tpetra Xpetra)

# conda-forge's Trilinos names system libraries where they were on the machine that built it. Its own
# libraries link to the right ones.
function(tracecap_drop_stale_links)
  foreach(package DLlib HDF5)
    foreach(name dl m pthread)
      if(TARGET tribits::${package}::${name})
        get_target_property(location tribits::${package}::${name} IMPORTED_LOCATION)
        if(location AND NOT EXISTS "${location}")
          set_property(TARGET ${package}::all_libs PROPERTY INTERFACE_LINK_LIBRARIES "")
        endif()
      endif()
    endforeach()
  endforeach()
endfunction()
tracecap_drop_stale_links()

add_library(TraceCap::trilinos INTERFACE IMPORTED GLOBAL)
target_link_libraries(TraceCap::trilinos INTERFACE MPI::MPI_CXX)
if(TARGET Trilinos::all_selected_libs)
  target_link_libraries(TraceCap::trilinos INTERFACE Trilinos::all_selected_libs)
else()
  target_link_libraries(TraceCap::trilinos INTERFACE ${Trilinos_LIBRARIES} ${Trilinos_TPL_LIBRARIES})
  foreach(directory ${Trilinos_INCLUDE_DIRS} ${Trilinos_TPL_INCLUDE_DIRS})
    if(IS_DIRECTORY ${directory})
      target_include_directories(TraceCap::trilinos INTERFACE ${directory})
    endif()
  endforeach()
endif()
