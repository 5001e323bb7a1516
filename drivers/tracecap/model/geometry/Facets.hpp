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

/// A line or a surface element that is no edge or face of a cell, as on a curve that is not
/// embedded.
struct LooseElement {
  Point middle;
  int dimension;
  int region;
};
std::vector<LooseElement> looseAmong(const std::vector<Cells>& listed, const Mesh& mesh);

/// A bulk mesh with its boundary, and the elements of lower dimension in its file.
struct MeshFile {
  Mesh mesh;
  std::vector<Cells> listed;
  std::vector<LooseElement> loose;
  /// What was left out, for the user to check.
  std::vector<std::string> notes{};
};

/// The listed elements in the named groups, or without names all that are interior facets. A name
/// is a group's name, its number, or "dimension:number". Loose ones are refused inside the bulk,
/// and left out with a note outside it.
Mesh interfaceIn(MeshFile& file, const std::vector<std::string>& names);

}  // namespace TraceCap::model
