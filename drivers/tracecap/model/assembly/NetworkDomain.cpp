// The domain of a network that ignores the bulk's mesh.
#include <filesystem>

#include "core/TraceCap_Collective.hpp"
#include "model/assembly/Domain.hpp"
#include "model/assembly/Parts.hpp"
#include "model/formats/Gmsh.hpp"
#include "model/formats/Scanner.hpp"

namespace TraceCap::model {
namespace {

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

/// The lower and the upper one, or none.
std::vector<Point> cornersIn(const std::vector<double>& box, size_t dimension) {
  if (box.empty()) return {};
  require(box.size() == 2 * dimension, "the network is ", dimension, "D, so --box takes ",
          dimension == 2 ? "X0 Y0 X1 Y1" : "X0 Y0 Z0 X1 Y1 Z1", ", not ", box.size(), " values.");
  std::vector<Point> corners(2);
  for (size_t k = 0; k < dimension; ++k) {
    const double low = corners[0][k] = box[k];
    const double high = corners[1][k] = box[dimension + k];
    require(high - low > 1 / largestCoordinate && high <= largestCoordinate &&
                low >= -largestCoordinate,
            "--box runs from ", low, " to ", high, " along ", "xyz"[k],
            ". Give the lower corner, then the upper.");
  }
  return corners;
}

Box paddedBounds(const Network& network) {
  const Box box = network.bounds();
  const Point sides = box.high - box.low;
  return box.padded(0.1 * *std::max_element(sides.begin(), sides.end()) + network.largestRadius());
}

Network networkFrom(const NetworkInput& input, int dimension) {
  std::optional<InputFile> nodes;
  NetworkOptions options = input.options;
  options.dimension = dimension;
  options.nodeTable = [&] {
    const std::string path = input.nodeTable();
    std::error_code ignored;
    require(!input.nodesPath.empty() || std::filesystem::exists(path, ignored), input.path,
            " is a table of edges.\nGive the table of its nodes with --nodes. If its rows are "
            "segments, head their columns x0, y0, x1, y1.");
    return nodes.emplace(path).source();
  };
  Network network = readNetwork(InputFile(input.path).source(), options);
  require(nodes || input.nodesPath.empty(), "--nodes would have no effect: ", input.path,
          " is no table of edges.\nHead the columns with their nodes \"from\" and \"to\".");
  if (nodes && input.nodesPath.empty()) {
    network.notes.push_back("the nodes are those of " + nodes->source().name + '.');
  }
  return network;
}

std::string describe(const Grid& grid) {
  std::string box;
  for (int k = 0; k < grid.dimension; ++k) {
    const double distance = std::abs(grid.box.low[k]) / (grid.box.high[k] - grid.box.low[k]);
    box += text(std::setprecision(distance > 100 ? 10 : 6), k == 0 ? ", in the box [" : " x [",
                grid.box.low[k], ", ", grid.box.high[k], ']');
  }
  return box;
}

std::vector<std::string> notesOn(const Network& network, const std::string& place,
                                 const Mesh& curve, double cellSize) {
  const double radius = network.largestRadius();
  std::vector<std::string> notes{
      text("the network has ", counted(network.segments.size(), "segment"),
           radius > 0 ? text(" with radii up to ", radius) : "", place, '.')};
  notes.insert(notes.end(), network.notes.begin(), network.notes.end());
  if (network.dimension == 3 && radius == 0) {
    notes.emplace_back(
        "it has no radii, so the trace is taken on the centre line, and the result depends on the "
        "cell size. Give --radius or --radius-column to average over a circle.");
  }
  const auto closed = std::count_if(network.segments.begin(), network.segments.end(),
                                    [](auto& s) { return s.radius == 0; });
  if (radius > 0 && closed > 0) {
    notes.push_back(text("the radius is 0 on ", counted(closed, "segment"),
                         ", and a line has no wall to pass."));
  }
  if (radius > network.bounds().diameter() / 4) {
    notes.push_back(
        text("a radius of ", radius, " rivals the network's size, ", network.bounds().diameter(),
             ", so it is no thin curve. If the radii have another unit, give --radius-scale."));
  }
  if (const auto gap = narrowGap(curve, cellSize)) {
    notes.push_back(text("two branches pass within a cell without meeting, at ", *gap,
                         " and perhaps elsewhere. ",
                         "The mesh cannot resolve such a gap, and the flow across it may be far "
                         "off. Refine the mesh."));
  }
  return notes;
}

}  // namespace

std::string NetworkInput::nodeTable() const {
  return nodesPath.empty() ? nodeTableBeside(path) : nodesPath;
}

Domain networkDomain(const NetworkInput& input, int degree, const RCP<const Comm>& comm) {
  const bool hasGrid = input.meshPath.empty();
  require(!hasGrid || input.cells >= 2, "--cells must be 2 or more.");
  Network network;
  MeshFile file;
  Grid grid{};
  Mesh curve;
  Domain domain{comm, {}, {}, Coupling::Interpolated};
  detail::collectively(*comm, [&] {
    if (hasGrid) {
      network = networkFrom(input, static_cast<int>(input.box.size() / 2));
      std::vector<Point> corners = cornersIn(input.box, network.dimension);
      bringToLengths(network, corners, input.path);
      grid = {network.dimension, input.cells,
              corners.empty() ? paddedBounds(network) : boundsOf(corners)};
      const Point sides = grid.box.high - grid.box.low;
      const double volume = sides[0] * sides[1] * (grid.dimension == 3 ? sides[2] : 1);
      domain.cellSize = std::pow(volume, 1.0 / grid.dimension) / grid.cells;
      if (input.clips) file.mesh = gridPart({grid.dimension, 1, grid.box}, 0, 1);
    } else {
      file = readGmsh(InputFile(input.meshPath).source(), input.options.timeStep);
      network = networkFrom(input, file.mesh.dimension);
      require(file.mesh.dimension == network.dimension, input.path, " is a ", network.dimension,
              "D network, but ", input.meshPath, " is a ", file.mesh.dimension, "D mesh.");
      bringToLengths(network, file.mesh.points, input.path);
      for (Network::Segment& segment : network.segments) {
        if (network.dimension == 2) segment.from[2] = segment.to[2] = file.mesh.points.front()[2];
      }
      domain.cellSize = usualCellSize(file.mesh);
    }
    if (input.clips) network = clipped(std::move(network), file.mesh);
  });
  if (hasGrid) requireRoomFor(grid, degree, *comm);
  detail::collectively(*comm, [&] { curve = networkMesh(network, domain.cellSize); });
  domain.bulk =
      hasGrid ? gridBulk(grid, degree, *comm) : partitioned(std::move(file.mesh), degree, comm);

  if (network.largestRadius() > 0) domain.coupling = Coupling::Averaged;
  domain.notes = notesOn(network, hasGrid ? describe(grid) : "", curve, domain.cellSize);
  domain.notes.insert(domain.notes.end(), file.notes.begin(), file.notes.end());
  spread(curve, *comm);
  domain.interface = std::make_shared<Mesh>(partOf(std::move(curve), comm->getRank()));
  return domain;
}

}  // namespace TraceCap::model
