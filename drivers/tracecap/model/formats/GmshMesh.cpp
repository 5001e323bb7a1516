// From the elements of a Gmsh file to a bulk mesh, or to a network.
#include <set>
#include <utility>

#include "model/formats/Gmsh.hpp"
#include "model/formats/NetworkDraft.hpp"

namespace TraceCap::model {

namespace {

/// Leaves the cells of the highest dimension, and returns the others.
std::vector<Cells> takeLowerCells(Mesh& all) {
  std::vector<Cells> lower;
  for (Cells& cells : std::exchange(all.cells, {})) {
    (dimensionOf(cells.shape) == all.dimension ? all.cells : lower).push_back(std::move(cells));
  }
  return lower;
}

/// The lines of each group that the mesh does not follow.
std::vector<Cells> linesNotEmbedded(Mesh& all, const std::string& name) {
  const std::vector<Cells> lower = takeLowerCells(all);
  std::set<int> regions;
  for (const LooseElement& loose : looseAmong(lower, all)) {
    if (loose.dimension == 1) regions.insert(loose.region);
  }
  require(!regions.empty(), name,
          " has surfaces or volumes, and no lines but their edges, so it is no network.\n",
          "Give it to --mesh alone, and name its interface with --interface.");
  return cellsWhere(lower, [&](const Cells& cells, size_t c) {
    return cells.shape == Shape::Vertex ||
           (cells.shape == Shape::Line && regions.count(cells.regions[c]) > 0);
  });
}

}  // namespace

MeshFile readGmsh(const Source& source, std::optional<Id> timeStep) {
  std::vector<std::string> notes;
  Mesh all = readGmshElements(source, timeStep, notes);
  require(all.dimension >= 2, source.name,
          " ends without triangles, quadrilaterals, tetrahedra or hexahedra.\n",
          "Once there are physical groups Gmsh saves only their elements: give the surface ",
          "or volume a group too. A mesh of lines goes to --network.");
  const std::vector<Cells> lower = takeLowerCells(all);
  require(all.dimension == 2 || all.cells.size() == 1, source.name,
          " has both tetrahedra and hexahedra, which share no faces. Mesh with one of them.");

  MeshFile file{{}, {}, looseAmong(lower, all), notes};
  file.mesh = submesh(all, std::exchange(all.cells, {}), lower);
  file.listed = std::move(file.mesh.boundary);
  file.mesh.boundary = outerFacets(file.mesh, file.listed);
  labelSides(file.mesh, boundsOf(file.mesh.points));
  return file;
}

Network readGmshLines(const Source& source, const NetworkOptions& options) {
  Scanner in(source);
  NetworkDraft draft(in);
  Network& network = draft.network;
  Mesh all = readGmshElements(source, options.timeStep, network.notes);
  if (all.dimension > 1) all.cells = linesNotEmbedded(all, source.name);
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
