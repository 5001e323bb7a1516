// From the elements of a Gmsh file to a bulk mesh, or to a network.
#include "model/formats/Gmsh.hpp"
#include "model/formats/NetworkDraft.hpp"

namespace TraceCap::model {

MeshFile readGmsh(const Source& source) {
  std::vector<std::string> notes;
  Mesh all = readGmshElements(source, notes);
  require(all.dimension >= 2, source.name,
          " ends without triangles, quadrilaterals, tetrahedra or hexahedra.\n",
          "Once there are physical groups Gmsh saves only their elements: give the surface ",
          "or volume a group too. A mesh of lines goes to --network.");
  std::vector<Cells> bulk;
  std::vector<Cells> lower;
  for (Cells& cells : all.cells) {
    (dimensionOf(cells.shape) == all.dimension ? bulk : lower).push_back(std::move(cells));
  }
  require(all.dimension == 2 || bulk.size() == 1, source.name,
          " has both tetrahedra and hexahedra, which share no faces. Mesh with one of them.");

  MeshFile file{submesh(all, std::move(bulk), lower), {}, {}, 0, notes};
  file.listed = std::move(file.mesh.boundary);
  for (size_t b = 0; b < lower.size(); ++b) {
    if (lower[b].size() == file.listed[b].size()) continue;
    if (dimensionOf(lower[b].shape) == all.dimension - 1) {
      file.detachedFacets += lower[b].size() - file.listed[b].size();
    }
    std::map<int, std::ptrdiff_t> dropped;
    for (const int region : lower[b].regions) ++dropped[region];
    for (const int region : file.listed[b].regions) --dropped[region];
    for (const auto& [region, count] : dropped) {
      if (count > 0) file.detachedRegions.push_back(region);
    }
  }
  file.mesh.boundary = outerFacets(file.mesh, file.listed);
  labelSides(file.mesh, boundsOf(file.mesh.points));
  return file;
}

Network readGmshLines(const Source& source, const NetworkOptions& options) {
  Scanner in(source);
  NetworkDraft draft(in);
  Network& network = draft.network;
  const Mesh all = readGmshElements(source, network.notes);
  require(all.dimension <= 1, source.name, " has surfaces or volumes, so it is no network.\n",
          "Give it to --mesh, and name its interface with --interface.");
  draft.setDimension(3);
  draft.alwaysHasZ = true;
  network.isGraph = true;
  network.labels = all.labels;
  network.data = *all.data;
  for (const Point& point : all.points) draft.addNode(point);
  for (const Cells& cells : all.cells) {
    for (size_t c = 0; c < cells.size(); ++c) {
      if (cells.shape == Shape::Line) {
        draft.addEdge(cells[c][0], cells[c][1], cells.regions[c], cells.record(c));
      } else if (cells.regions[c] != 0) {
        network.markedNodes.emplace_back(cells[c][0], cells.regions[c]);
      }
    }
  }
  return draft.finish(options);
}

}  // namespace TraceCap::model
