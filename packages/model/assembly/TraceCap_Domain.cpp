#include "assembly/TraceCap_Domain.hpp"

#include <filesystem>
#include <set>

#include "assembly/TraceCap_Partition.hpp"
#include "assembly/TraceCap_Room.hpp"
#include "core/TraceCap_Collective.hpp"
#include "formats/TraceCap_Gmsh.hpp"
#include "formats/TraceCap_NetworkFiles.hpp"
#include "formats/TraceCap_Scanner.hpp"
#include "geometry/TraceCap_BoxMesh.hpp"

namespace TraceCap::model {
namespace {

using detail::collectively;

std::shared_ptr<const Mesh> gridBulk(const Grid& grid, int degree, const Comm& comm) {
  requireRoomFor(std::pow(1.0 * degree * grid.cells + 1, grid.dimension),
                 (grid.dimension == 2 ? 7 : 15) * degree, comm);
  std::shared_ptr<const Mesh> part;
  collectively(
      comm, [&] { part = std::make_shared<Mesh>(gridPart(grid, comm.getRank(), comm.getSize())); });
  return part;
}

/// The interface is small, so it is spread over all ranks without regard to the bulk's parts.
std::shared_ptr<const Mesh> spread(Mesh interface, const Comm& comm) {
  interface.owners = evenRuns(interface.points.size(), comm.getSize());
  return std::make_shared<Mesh>(partOf(std::move(interface), comm.getRank()));
}

std::shared_ptr<const Mesh> partitioned(Mesh bulk, int degree, const RCP<const Comm>& comm) {
  requireRoomFor(static_cast<double>(bulk.points.size()) * std::pow(degree, bulk.dimension),
                 (bulk.dimension == 2 ? 7 : 15) * degree, *comm);
  bulk.owners = partition(bulk.points, comm);
  return std::make_shared<Mesh>(partOf(std::move(bulk), comm->getRank()));
}

/// The mean length of the cells' first edges.
double usualCellSize(const Mesh& mesh) {
  double sum = 0;
  for (const Cells& cells : mesh.cells) {
    for (size_t c = 0; c < cells.size(); ++c) {
      sum += length(mesh.points[cells[c][1]] - mesh.points[cells[c][0]]);
    }
  }
  return sum / static_cast<double>(cellCount(mesh.cells));
}

std::vector<std::string> notesOnDefaultInterface(const MeshFile& file, const Mesh& interface) {
  const Labels& labels = interface.labels;
  std::set<int> groups;
  size_t ungrouped = 0;
  for (const int region : interface.cells.front().regions) {
    groups.insert(labels.regions[region].groups.begin(), labels.regions[region].groups.end());
    ungrouped += labels.regions[region].groups.empty() ? 1 : 0;
  }
  Labels used;
  for (const int group : groups) used.groups.push_back(labels.groups[group]);
  std::vector<std::string> notes{
      text("the interface is the ", cellCount(interface.cells),
           " listed interior facets. Their groups: ", used.listing(interface.dimension),
           ungrouped > 0 && !groups.empty() ? text("; ", ungrouped, " are in none") : "",
           ". Choose others with --interface.")};
  if (const size_t count = looseFacetCount(file); count > 0) {
    notes.push_back(text(count, " listed elements are no facets of the bulk's cells, and are left ",
                         "out. To use them, embed them in Gmsh."));
  }
  return notes;
}

Network readNetwork(const NetworkInput& input) {
  const std::string kind = lowerCase(std::filesystem::path(input.path).extension().string());
  const InputFile file(input.path);
  require(kind != ".swc" || input.radiusColumn == 0,
          "--radius-column does not apply to SWC, whose sixth column is the radius.");
  Network network = kind == ".swc"   ? readSwc(file.source())
                    : kind == ".dgf" ? readDgf(file.source(), input.radiusColumn)
                                     : readFractureList(file.source(), input.radiusColumn);
  require(network.dimension == 3 || (!input.radius && input.radiusColumn == 0), input.path,
          " is a 2D network, and only a 3D one has radii.");
  for (Network::Segment& segment : network.segments) {
    segment.radius = network.dimension == 3 ? input.radius.value_or(segment.radius) : 0;
  }
  require(network.bounds().diameter() > 0, input.path, " has no segment of any length.");
  return network;
}

Box boxFor(const Network& network, const std::vector<double>& corners) {
  const size_t dimension = network.dimension;
  Box box = network.bounds();
  if (corners.empty()) {
    const Point sides = box.high - box.low;
    return box.padded(0.1 * *std::max_element(sides.begin(), sides.end()) +
                      network.largestRadius());
  }
  require(corners.size() == 2 * dimension, "the network is ", dimension, "D, so --box takes ",
          dimension == 2 ? "X0 Y0 X1 Y1" : "X0 Y0 Z0 X1 Y1 Z1", ", not ", corners.size(),
          " values.");
  for (size_t k = 0; k < dimension; ++k) {
    box.low[k] = corners[k];
    box.high[k] = corners[dimension + k];
    require(box.high[k] - box.low[k] > 1 / largestCoordinate && box.high[k] <= largestCoordinate &&
                box.low[k] >= -largestCoordinate,
            "--box runs from ", box.low[k], " to ", box.high[k], " along ", "xyz"[k],
            ". Give the lower corner, then the upper.");
  }
  return box;
}

}  // namespace

Domain builtInDomain(const std::string& geometry, int cells, int degree,
                     const RCP<const Comm>& comm) {
  const Grid grid{geometry == "plane" ? 3 : 2, cells};
  const bool halves = geometry == "line" || geometry == "plane";
  require(!halves || (cells >= 2 && cells % 2 == 0), "--geometry ", geometry,
          " needs an even --cells, so that the interface at 1/2 lies on the mesh; not ", cells,
          ".");
  const int fewest = geometry == "branch" ? 4 : 1;
  require(cells >= fewest, "--geometry ", geometry, " needs --cells ", fewest, " or more.");

  const auto bulk = gridBulk(grid, degree, *comm);
  Mesh interface = halves                 ? gridSection(grid, grid.dimension - 1, cells / 2)
                   : geometry == "branch" ? branchingZigZag(grid)
                                          : gridSection(grid, 0, 0);
  return {comm, bulk, spread(std::move(interface), *comm),
          geometry == "boundary" ? Coupling::BoundaryMultiplier : Coupling::Fitted};
}

Domain meshDomain(const std::string& path, const std::vector<std::string>& interfaceNames,
                  int degree, const RCP<const Comm>& comm) {
  MeshFile file;
  Mesh interface;
  collectively(*comm, [&] {
    file = readGmsh(InputFile(path).source());
    try {
      interface = interfaceIn(file, interfaceNames);
    } catch (const Error& error) {
      fail(path, ": ", error.what());
    }
  });
  std::vector<std::string> notes;
  if (interfaceNames.empty()) notes = notesOnDefaultInterface(file, interface);
  return {comm,
          partitioned(std::move(file.mesh), degree, comm),
          spread(std::move(interface), *comm),
          Coupling::Fitted,
          0,
          notes};
}

Domain networkDomain(const NetworkInput& input, int degree, const RCP<const Comm>& comm) {
  Network network;
  collectively(*comm, [&] { network = readNetwork(input); });
  Domain domain{
      comm, {}, {}, network.largestRadius() > 0 ? Coupling::Averaged : Coupling::Interpolated};
  std::string contents = text("the network has ", counted(network.segments.size(), "segment"));
  if (network.largestRadius() > 0) contents += text(" with radii up to ", network.largestRadius());

  if (input.meshPath.empty()) {
    require(input.cells >= 2, "--cells must be 2 or more.");
    const Grid grid{network.dimension, input.cells, boxFor(network, input.box)};
    const Point sides = grid.box.high - grid.box.low;
    const double volume = sides[0] * sides[1] * (grid.dimension == 3 ? sides[2] : 1);
    domain.cellSize = std::pow(volume, 1.0 / grid.dimension) / grid.cells;
    domain.bulk = gridBulk(grid, degree, *comm);
    for (int k = 0; k < grid.dimension; ++k) {
      const double distance = std::abs(grid.box.low[k]) / sides[k];
      contents +=
          text(std::setprecision(distance > 100 ? 10 : 6), k == 0 ? ", in the box [" : " x [",
               grid.box.low[k], ", ", grid.box.high[k], ']');
    }
  } else {
    Mesh bulk;
    collectively(*comm, [&] { bulk = readGmsh(InputFile(input.meshPath).source()).mesh; });
    require(bulk.dimension == network.dimension, input.path, " is a ", network.dimension,
            "D network, but ", input.meshPath, " is a ", bulk.dimension, "D mesh.");
    for (Network::Segment& segment : network.segments) {
      if (network.dimension == 2) segment.from[2] = segment.to[2] = bulk.points.front()[2];
    }
    domain.cellSize = usualCellSize(bulk);
    domain.bulk = partitioned(std::move(bulk), degree, comm);
  }
  collectively(*comm,
               [&] { domain.interface = spread(networkMesh(network, domain.cellSize), *comm); });
  domain.notes.push_back(contents + '.');
  if (network.dimension == 3 && domain.coupling == Coupling::Interpolated) {
    domain.notes.emplace_back(
        "it has no radii, so the trace is taken on the centre line, and the result depends on the "
        "cell size. Give --radius or --radius-column to average over a circle.");
  }
  return domain;
}

}  // namespace TraceCap::model
