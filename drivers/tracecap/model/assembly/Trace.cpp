#include "model/assembly/Trace.hpp"

#include <Teuchos_CommHelpers.hpp>
#include <unordered_map>

#include "core/TraceCap_Collective.hpp"
#include "model/geometry/PointLocation.hpp"
#include "sparse/TraceCap_Operators.hpp"

namespace TraceCap::model {
namespace {

using detail::Entry;

/// One term of a row's weighted mean.
struct Sample {
  GO row;
  Point point;
  double weight;
};

struct Means {
  MatrixPtr matrix;
  /// Per row, on every rank: the weight of its samples that lie inside the mesh.
  std::vector<double> weightInside;
};

/// \param samples  the same on every rank
Means meansOf(const std::vector<Sample>& samples, const MapPtr& rows, const Space& bulk) {
  const Comm& comm = *rows->getComm();
  const Mesh& mesh = bulk.mesh();
  std::vector<Point> points;
  points.reserve(samples.size());
  for (const Sample& sample : samples) points.push_back(sample.point);
  const double tolerance = 1e-8 * globalBounds(mesh, comm).diameter();
  const std::vector<Location> locations = locate(mesh, points, tolerance);

  // The lowest rank that holds a point speaks for it.
  std::vector<int> mine;
  mine.reserve(samples.size());
  for (const Location& at : locations) {
    mine.push_back(at.isFound() ? comm.getRank() : comm.getSize());
  }
  std::vector<int> finder(mine.size());
  Teuchos::reduceAll(comm, Teuchos::REDUCE_MIN, static_cast<int>(mine.size()), mine.data(),
                     finder.data());
  std::vector<double> totals(detail::globalSize(*rows));
  for (size_t s = 0; s < samples.size(); ++s) {
    if (finder[s] < comm.getSize()) totals[samples[s].row] += samples[s].weight;
  }

  std::vector<Entry> entries;
  for (int block = 0; block < static_cast<int>(mesh.cells.size()); ++block) {
    std::vector<size_t> chosen;
    std::vector<Point> references;
    for (size_t s = 0; s < samples.size(); ++s) {
      if (finder[s] != comm.getRank() || locations[s].block != block) continue;
      chosen.push_back(s);
      references.push_back(locations[s].reference);
    }
    const Tabulation basis(mesh.cells[block].shape, bulk.degree(), references);
    for (size_t k = 0; k < chosen.size(); ++k) {
      const Sample& sample = samples[chosen[k]];
      const Space::Unknowns unknowns =
          bulk.unknownsOf(mesh.cells[block], locations[chosen[k]].cell);
      for (int i = 0; i < basis.nodes; ++i) {
        const double value = basis.values[k * basis.nodes + i];
        if (std::abs(value) < 1e-12) continue;
        entries.push_back({sample.row, bulk.mapWithGhosts()->getGlobalElement(unknowns[i]),
                           value * sample.weight / totals[sample.row]});
      }
    }
  }
  return {detail::assemble(rows, bulk.map(), std::move(entries)), totals};
}

std::vector<Sample> nodesOf(const Space& interface) {
  std::vector<Sample> nodes;
  nodes.reserve(interface.ownedCount());
  for (LO i = 0; i < interface.ownedCount(); ++i) {
    nodes.push_back({interface.map()->getGlobalElement(i), interface.position(i), 1});
  }
  return nodes;
}

/// Multiplies the samples of each circle by their weights over the largest.
void weigh(const std::vector<double>& weights, const std::vector<int>& circleSizes,
           Sample* samples) {
  auto weight = weights.begin();
  for (const int count : circleSizes) {
    const double largest = *std::max_element(weight, weight + count);
    for (int k = 0; k < count; ++k, ++weight, ++samples) {
      if (*weight > 0) samples->weight *= *weight / largest;
    }
  }
}

}  // namespace

MatrixPtr fittedTrace(const Space& interface, const Space& bulk) {
  const bool isCut = bulk.mesh().uncutLimit > 0;
  std::vector<Id> keys(interface.ownedCount());
  for (LO i = 0; i < interface.ownedCount(); ++i) {
    keys[i] = isCut ? interface.key(i) : interface.uncutKey(i);
  }
  std::unordered_multimap<Id, GO> rowsOf;
  for (const Id key : detail::allGather(*bulk.map()->getComm(), keys)) {
    rowsOf.emplace(key, rowsOf.size());
  }
  std::vector<Entry> entries;
  for (LO j = 0; j < bulk.ownedCount(); ++j) {
    for (auto [row, end] = rowsOf.equal_range(bulk.key(j)); row != end; ++row) {
      entries.push_back({row->second, bulk.map()->getGlobalElement(j), 1});
    }
  }
  return detail::assemble(interface.map(), bulk.map(), std::move(entries));
}

MatrixPtr interpolatedTrace(const Space& interface, const Space& bulk) {
  const Comm& comm = *bulk.map()->getComm();
  const std::vector<Sample> nodes = detail::allGather(comm, nodesOf(interface));
  const Means means = meansOf(nodes, interface.map(), bulk);
  const auto outside = std::find(means.weightInside.begin(), means.weightInside.end(), 0.0);
  if (outside == means.weightInside.end()) return means.matrix;
  const Box box = globalBounds(bulk.mesh(), comm);
  const Point& first = nodes[outside - means.weightInside.begin()].point;
  fail("the network leaves the mesh at ", first, ": ",
       std::count(outside, means.weightInside.end(), 0.0), " of its ", nodes.size(),
       " nodes lie outside.\nThe mesh spans ", box.low, " to ", box.high,
       box.meets({first, first})
           ? ", so that point is in a hole or a recess. Cut the network there with --clip."
           : ". Enlarge it, cut the network off with --clip, or check that both use the same unit "
             "of length.");
}

MatrixPtr averagedTrace(const Space& interface, const Space& bulk, const std::vector<double>& radii,
                        double cellSize, const ValuesAt& weightsAt) {
  // The centre's tiny weight counts only where no part of the circle is inside.
  std::vector<Sample> samples = nodesOf(interface);
  for (Sample& centre : samples) centre.weight = 1e-30;
  const Mesh& mesh = interface.mesh();
  const Cells& lines = mesh.cells.front();
  // Points often lie on a contact of materials, so they are weighed a little to one side.
  constexpr double aside = 1e-3;
  std::vector<Point> beside;
  std::vector<int> circleSizes;
  for (size_t c = 0; c < lines.size(); ++c) {
    const double radius = radii[c];
    const Point middle = 0.5 * (mesh.points[lines[c][0]] + mesh.points[lines[c][1]]);
    const std::array<Point, 2> e = across(mesh.points[lines[c][1]] - mesh.points[lines[c][0]]);
    const auto spoke = [&](double angle) {
      return radius * (std::cos(angle) * e[0] + std::sin(angle) * e[1]);
    };
    // A multiple of four gives the same points whichever way the segment runs.
    const int count =
        4 * static_cast<int>(std::clamp(std::ceil(pi * radius / cellSize), 2.0, 16.0));
    const Space::Unknowns unknowns = interface.unknownsOf(lines, c);
    for (int i = 0; i < nodeCount(Shape::Line, interface.degree()); ++i) {
      if (unknowns[i] >= interface.ownedCount()) continue;
      const Point& centre = interface.position(unknowns[i]);
      circleSizes.push_back(count);
      for (int k = 0; k < count; ++k) {
        const double angle = 2 * pi * k / count;
        samples.push_back(
            {interface.map()->getGlobalElement(unknowns[i]), centre + spoke(angle), 1.0 / count});
        beside.push_back(centre + aside * (middle - centre) + spoke(angle + aside));
      }
    }
  }
  if (weightsAt) weigh(weightsAt(beside), circleSizes, samples.data() + interface.ownedCount());
  const Means means =
      meansOf(detail::allGather(*bulk.map()->getComm(), samples), interface.map(), bulk);
  const auto nodes = static_cast<double>(detail::globalSize(*interface.map()));
  const std::vector<double>& weights = means.weightInside;
  require(2.0 * static_cast<double>(std::count_if(weights.begin(), weights.end(),
                                                  [](double w) { return w > 1e-20; })) >=
              nodes,
          "the circles around most of the network lie wholly outside the mesh.\nCheck that its ",
          "radii and its coordinates use the same unit of length.");
  return detail::transformed(*means.matrix,
                             [](LO, LO, double w) { return std::abs(w) < 1e-20 ? 0 : w; });
}

std::vector<double> valuesAt(const std::vector<Point>& points, const Space& bulk,
                             const MultiVector& u) {
  const RCP<const Comm> comm = bulk.map()->getComm();
  std::vector<Sample> samples;
  samples.reserve(points.size());
  for (const Point& point : points) samples.push_back({static_cast<GO>(samples.size()), point, 1});
  const MapPtr rows = detail::contiguousMap(comm->getRank() == 0 ? points.size() : 0, comm);
  const Means means = meansOf(samples, rows, bulk);
  std::vector<double> values = detail::valuesOf(detail::product(means.matrix, u));
  for (size_t i = 0; i < values.size(); ++i) {
    if (means.weightInside[i] == 0) values[i] = std::numeric_limits<double>::quiet_NaN();
  }
  return values;
}

Box globalBounds(const Mesh& mesh, const Comm& comm) {
  Box box = boundsOf(mesh.points);
  for (int k = 0; k < 3; ++k) {
    box.low[k] = detail::globalMin(comm, box.low[k]);
    box.high[k] = detail::globalMax(comm, box.high[k]);
  }
  return box;
}

}  // namespace TraceCap::model
