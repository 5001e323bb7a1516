#include "model/assembly/Sleeve.hpp"

#include <Teuchos_CommHelpers.hpp>
#include <utility>

#include "core/TraceCap_Collective.hpp"
#include "model/assembly/Trace.hpp"
#include "model/geometry/PointLocation.hpp"

namespace TraceCap::model {
namespace {

struct Station {
  Point point;
  Point direction;
};

/// The bulk, as seen across the network. Zero outside the mesh.
struct Section {
  double width = 0;
  double conductivity = 0;
};

Section sectionAt(const Station& station, const Location& at, const Mesh& mesh,
                  const Coefficient& kappa, const double* weights) {
  const Cells& cells = mesh.cells[at.block];
  const Point& t = station.direction;
  double extent = 0;
  for (int a = 0; a < cornersOf(cells.shape); ++a) {
    for (int b = 0; b < a; ++b) {
      const Point chord = mesh.points[cells[at.cell][a]] - mesh.points[cells[at.cell][b]];
      extent = std::max(extent, length(cross(t, chord)));
    }
  }
  const Point K = kappa.diagonal({mesh, cells, at.cell, station.point, weights});
  if (mesh.dimension == 2) return {extent, t[1] * t[1] * K[0] + t[0] * t[0] * K[1]};
  double determinant = 0;
  for (int k = 0; k < 3; ++k) determinant += t[k] * t[k] * K[(k + 1) % 3] * K[(k + 2) % 3];
  // Along an axis, a cube of side h shows a diagonal of sqrt(2) h.
  return {extent / std::sqrt(2.0), std::sqrt(determinant)};
}

std::vector<Section> sectionsAt(const std::vector<Station>& mine, const Space& bulk,
                                const Coefficient& kappa) {
  const Comm& comm = *bulk.map()->getComm();
  const Mesh& mesh = bulk.mesh();
  const std::vector<Station> all = detail::allGather(comm, mine);
  std::vector<Point> points;
  points.reserve(all.size());
  for (const Station& station : all) points.push_back(station.point);
  const std::vector<Location> locations =
      locate(mesh, points, 1e-8 * globalBounds(mesh, comm).diameter());

  std::vector<Section> found(all.size());
  detail::collectively(comm, [&] {
    std::vector<Point> references;
    references.reserve(all.size());
    for (const Location& at : locations) references.push_back(at.reference);
    for (int block = 0; block < static_cast<int>(mesh.cells.size()); ++block) {
      const Tabulation linear(mesh.cells[block].shape, 1, references);
      for (size_t s = 0; s < all.size(); ++s) {
        if (locations[s].block == block) {
          found[s] = sectionAt(all[s], locations[s], mesh, kappa, &linear.values[s * linear.nodes]);
        }
      }
    }
  });
  std::vector<Section> anywhere(all.size());
  Teuchos::reduceAll(comm, Teuchos::REDUCE_MAX, 2 * static_cast<int>(all.size()), &found[0].width,
                     &anywhere[0].width);
  const std::vector<int> counts =
      detail::allGather(comm, std::vector{static_cast<int>(mine.size())});
  const auto first =
      anywhere.begin() + std::accumulate(counts.begin(), counts.begin() + comm.getRank(), 0);
  return {first, first + counts[comm.getRank()]};
}

/// Pairs of opposite points on the wall of a cell, at several places along it. A fault often
/// follows the contact of two rocks, which then conduct in parallel.
void addStationsOnWall(const Point& start, const Point& along, double radius, bool isPlane,
                       std::vector<Station>& stations) {
  const Point t = 1 / length(along) * along;
  const auto [e1, e2] = across(along);
  const int pairs = isPlane ? 2 : 4;
  for (int k = 0; k < pairs; ++k) {
    const double share = (k + 0.5) / pairs;
    const Point normal =
        isPlane ? Point(-t[1], t[0]) : std::cos(pi * share) * e1 + std::sin(pi * share) * e2;
    const Point offset = std::max(radius, 1e-3 * length(along)) * normal;
    stations.push_back({start + share * along + offset, t});
    stations.push_back({start + share * along - offset, t});
  }
}

/// Of those inside the mesh. The last counts only if no other does.
Section meanOf(const Section* first, const Section* last) {
  const auto inside = std::count_if(first, last, [](auto& section) { return section.width > 0; });
  Section mean;
  for (const Section* section = first; section != last && inside > 0; ++section) {
    mean.width += section->width / static_cast<double>(inside);
    mean.conductivity += section->conductivity / static_cast<double>(inside);
  }
  return inside > 0 ? mean : *last;
}

}  // namespace

Sleeve::Sleeve(const Mesh& network, const Space& bulk, const Coefficient& kappa) {
  const Cells& lines = network.cells.front();
  const bool isPlane = bulk.mesh().dimension == 2;
  if (!isPlane) radii_ = radiiOf(network);
  std::vector<Station> stations;
  for (size_t c = 0; c < lines.size(); ++c) {
    const Point& start = network.points[lines[c][0]];
    const Point along = network.points[lines[c][1]] - start;
    addStationsOnWall(start, along, isPlane ? 0 : radii_[c], isPlane, stations);
    // A cell's wall may lie in a recess of the mesh, but its ends do not.
    stations.push_back({start, 1 / length(along) * along});
  }
  const std::vector<Section> sections = sectionsAt(stations, bulk, kappa);

  for (size_t c = 0; c < lines.size(); ++c) {
    const size_t each = sections.size() / lines.size();
    const auto [h, conductivity] = meanOf(&sections[each * c], &sections[each * (c + 1) - 1]);
    if (isPlane) {
      resistances_.push_back(h / bulk.degree() / (8 * conductivity));
    } else {
      const double R = std::exchange(radii_[c], std::max(radii_[c], 1.5 * h));
      resistances_.push_back(std::log(radii_[c] / R) / (2 * pi * conductivity));
    }
  }
  resists_ = detail::onAnyRank(
      *bulk.map()->getComm(),
      std::any_of(resistances_.begin(), resistances_.end(), [](double r) { return r > 0; }));
}

std::optional<Coefficient> Sleeve::inSeriesWith(const std::optional<Coefficient>& G,
                                                double epsilon) const {
  if (!resists_ || epsilon == 0) return G;
  const Coefficient wall = G.value_or(Coefficient(HUGE_VAL));
  return Coefficient(
      [wall, r = resistances_, epsilon](const Site& site) {
        return 1 / (1 / wall(site) + epsilon * epsilon * r[site.cell]);
      },
      wall.isConstantPerCell());
}

std::vector<double> conductivitiesAt(const std::vector<Point>& points, const Space& bulk,
                                     const Coefficient& kappa) {
  std::vector<Station> stations;
  stations.reserve(points.size());
  for (const Point& point : points) {
    stations.push_back({point, std::sqrt(1 / 3.0) * Point(1, 1, 1)});
  }
  std::vector<double> values;
  values.reserve(points.size());
  for (const Section& section : sectionsAt(stations, bulk, kappa)) {
    values.push_back(section.conductivity);
  }
  return values;
}

std::vector<double> radiiOf(const Mesh& vessels) {
  const Cells& lines = vessels.cells.front();
  std::vector<double> radii(lines.size());
  for (size_t c = 0; c < lines.size(); ++c) {
    radii[c] = vessels.data->ofCells.front().values[lines.record(c)];
  }
  return radii;
}

}  // namespace TraceCap::model
