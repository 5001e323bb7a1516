# geometry <- formats need no Trilinos, so they compile fast.
add_library(tracecap_files STATIC
  geometry/TraceCap_BoxMesh.cpp
  geometry/TraceCap_BoxTree.cpp
  geometry/TraceCap_Facets.cpp
  geometry/TraceCap_Mesh.cpp
  geometry/TraceCap_Network.cpp
  geometry/TraceCap_PointLocation.cpp
  formats/TraceCap_Dgf.cpp
  formats/TraceCap_FractureList.cpp
  formats/TraceCap_Gmsh.cpp
  formats/TraceCap_InputFile.cpp
  formats/TraceCap_MatrixMarket.cpp
  formats/TraceCap_OptionFile.cpp
  formats/TraceCap_Scanner.cpp
  formats/TraceCap_Swc.cpp
  formats/TraceCap_Vtu.cpp)
tracecap_configure(tracecap_files)
target_include_directories(tracecap_files PUBLIC . .. ../core)
find_package(Boost REQUIRED CONFIG)
find_package(ICU REQUIRED COMPONENTS uc)
target_link_libraries(tracecap_files PRIVATE Boost::headers ICU::uc)

tracecap_require_trilinos("the tracecap program; -DTraceCap_BUILD_DRIVER=OFF leaves it out"
                          Intrepid2 Shards Zoltan2)
find_package(PkgConfig REQUIRED)
pkg_check_modules(muparser REQUIRED IMPORTED_TARGET muparser)

add_library(tracecap_model STATIC
  assembly/TraceCap_Assembler.cpp
  assembly/TraceCap_Boundary.cpp
  assembly/TraceCap_CoupledProblem.cpp
  assembly/TraceCap_Domain.cpp
  assembly/TraceCap_Element.cpp
  assembly/TraceCap_Fluxes.cpp
  assembly/TraceCap_Partition.cpp
  assembly/TraceCap_Physics.cpp
  assembly/TraceCap_Room.cpp
  assembly/TraceCap_Space.cpp
  assembly/TraceCap_SystemReader.cpp
  assembly/TraceCap_SystemWriter.cpp
  assembly/TraceCap_Trace.cpp
  assembly/TraceCap_Views.cpp)
tracecap_configure(tracecap_model)
target_link_libraries(tracecap_model PUBLIC tracecap_files tracecap_helpers PRIVATE PkgConfig::muparser)

# Zoltan2, Intrepid2 and Boost take most of the compile time, and these files rarely change.
set_source_files_properties(assembly/TraceCap_Element.cpp assembly/TraceCap_Partition.cpp
                            geometry/TraceCap_BoxTree.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
