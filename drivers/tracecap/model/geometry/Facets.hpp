// The boundary of a mesh, and the interface among the elements that its file lists.
#pragma once

#include "model/geometry/Mesh.hpp"

namespace TraceCap::model {

/// The three lowest vertices of a face, which no other face has, in ascending order; then padding.
using FaceKey = std::array<int, 3>;
FaceKey keyOf(const int* corners, const Face& face);
/// Of a cell that is a face of others.
FaceKey keyOf(const Cells& cells, size_t cell);

/// The facets of exactly one cell. One that is among `listed` takes its region and its data from
/// there, and another the data of its cell.
std::vector<Cells> outerFacets(const Mesh& mesh, const std::vector<Cells>& listed);

/// A bulk mesh with its boundary, and the elements of lower dimension in its file.
struct MeshFile {
  Mesh mesh;
  std::vector<Cells> listed;
  /// Regions that lost listed elements, because those use nodes of no cell.
  std::vector<int> detachedRegions;
  /// How many of the lost elements have the dimension of facets.
  size_t detachedFacets = 0;
  /// What was left out, for the user to check.
  std::vector<std::string> notes{};
};

/// Listed elements of the facets' dimension that bound no cell, as on a curve that is not embedded.
size_t looseFacetCount(const MeshFile& file);

/// The listed elements in the named groups, or without names all that are interior facets. A name
/// is a group's name, its number, or "dimension:number".
Mesh interfaceIn(const MeshFile& file, const std::vector<std::string>& names);

}  // namespace TraceCap::model
