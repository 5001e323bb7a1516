#include "model/assembly/Domain.hpp"

#include <set>

#include "core/TraceCap_Collective.hpp"
#include "model/assembly/Parts.hpp"
#include "model/formats/Gmsh.hpp"
#include "model/geometry/Cut.hpp"

namespace TraceCap::model {
namespace {

using detail::collectively;

std::string noteOnDefaultInterface(const Mesh& interface) {
  const Labels& labels = interface.labels;
  std::set<int> groups;
  size_t ungrouped = 0;
  for (const Cells& cells : interface.cells) {
    for (const int region : cells.regions) {
      groups.insert(labels.regions[region].groups.begin(), labels.regions[region].groups.end());
      ungrouped += labels.regions[region].groups.empty() ? 1 : 0;
    }
  }
  Labels used;
  for (const int group : groups) used.groups.push_back(labels.groups[group]);
  return text("the interface is the ", cellCount(interface.cells),
              " listed interior facets. Their groups: ", used.listing(interface.dimension),
              ungrouped > 0 && !groups.empty() ? text("; ", ungrouped, " are in none") : "",
              ". Choose others with --interface.");
}

/// \param bulk  whole
Domain fittedDomain(Mesh bulk, Mesh interface, bool cuts, int degree, const RCP<const Comm>& comm) {
  require(!cuts || interface.dimension == bulk.dimension - 1,
          "--cut needs a surface: u cannot jump across a line in 3D.");
  Domain domain{comm, {}, {}, Coupling::Fitted};
  spread(interface, *comm);
  if (cuts) domain.lips = std::make_shared<Mesh>(partOf(cutOpen(bulk, interface), comm->getRank()));
  domain.bulk = partitioned(std::move(bulk), degree, comm);
  domain.interface = std::make_shared<Mesh>(partOf(std::move(interface), comm->getRank()));
  return domain;
}

}  // namespace

Domain builtInDomain(const std::string& geometry, int cells, int degree,
                     const RCP<const Comm>& comm, bool cuts) {
  const Grid grid{geometry == "plane" ? 3 : 2, cells};
  const bool halves = geometry == "line" || geometry == "plane";
  require(!halves || (cells >= 2 && cells % 2 == 0), "--geometry ", geometry,
          " needs an even --cells, so that the interface at 1/2 lies on the mesh; not ", cells,
          ".");
  const int fewest = geometry == "branch" ? 4 : 1;
  require(cells >= fewest, "--geometry ", geometry, " needs --cells ", fewest, " or more.");

  requireRoomFor(grid, degree, *comm);
  Mesh interface = halves                 ? gridSection(grid, grid.dimension - 1, cells / 2)
                   : geometry == "branch" ? branchingZigZag(grid)
                                          : gridSection(grid, 0, 0);
  if (cuts) return fittedDomain(gridPart(grid, 0, 1), std::move(interface), cuts, degree, comm);
  spread(interface, *comm);
  return {comm, gridBulk(grid, degree, *comm),
          std::make_shared<Mesh>(partOf(std::move(interface), comm->getRank())),
          geometry == "boundary" ? Coupling::BoundaryMultiplier : Coupling::Fitted};
}

Domain meshDomain(const std::string& path, const std::vector<std::string>& interfaceNames,
                  std::optional<Id> timeStep, int degree, const RCP<const Comm>& comm, bool cuts) {
  MeshFile file;
  Mesh interface;
  collectively(*comm, [&] {
    file = readGmsh(InputFile(path).source(), timeStep);
    try {
      interface = interfaceIn(file, interfaceNames);
    } catch (const Error& error) {
      fail(path, ": ", error.what());
    }
  });
  std::vector<std::string> notes;
  if (interfaceNames.empty()) notes.push_back(noteOnDefaultInterface(interface));
  notes.insert(notes.end(), file.notes.begin(), file.notes.end());
  Domain domain = fittedDomain(std::move(file.mesh), std::move(interface), cuts, degree, comm);
  domain.notes = notes;
  return domain;
}

}  // namespace TraceCap::model
