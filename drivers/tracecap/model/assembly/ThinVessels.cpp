#include "model/assembly/ThinVessels.hpp"

#include <Teuchos_CommHelpers.hpp>

#include "model/assembly/Trace.hpp"
#include "core/TraceCap_Collective.hpp"
#include "model/geometry/PointLocation.hpp"

namespace TraceCap::model {
namespace {

struct Station {
  Point point;
  Point direction;
};

/// The bulk, as seen across a vessel. Zero outside the mesh.
struct Tissue {
  double width = 0;
  double conductivity = 0;
};

Tissue tissueAt(const Station& station, const Location& at, const Mesh& mesh,
                const Coefficient& kappa, const double* weights) {
  const Cells& cells = mesh.cells[at.block];
  const Point& t = station.direction;
  // Along an axis, a cube of side h shows a diagonal of sqrt(2) h.
  double diagonal = 0;
  for (int a = 0; a < cornersOf(cells.shape); ++a) {
    for (int b = 0; b < a; ++b) {
      diagonal = std::max(diagonal, length(cross(t, mesh.points[cells[at.cell][a]] -
                                                        mesh.points[cells[at.cell][b]])));
    }
  }
  // The root of the tensor's determinant across the vessel.
  const Point K = kappa.diagonal({mesh, cells, at.cell, station.point, weights});
  double determinant = 0;
  for (int k = 0; k < 3; ++k) determinant += t[k] * t[k] * K[(k + 1) % 3] * K[(k + 2) % 3];
  return {diagonal / std::sqrt(2.0), std::sqrt(determinant)};
}

std::vector<Tissue> tissuesAt(const std::vector<Station>& mine, const Space& bulk,
                              const Coefficient& kappa) {
  const Comm& comm = *bulk.map()->getComm();
  const Mesh& mesh = bulk.mesh();
  const std::vector<Station> all = detail::allGather(comm, mine);
  std::vector<Point> points;
  points.reserve(all.size());
  for (const Station& station : all) points.push_back(station.point);
  const std::vector<Location> locations =
      locate(mesh, points, 1e-8 * globalBounds(mesh, comm).diameter());

  std::vector<Tissue> found(all.size());
  detail::collectively(comm, [&] {
    std::vector<Point> references;
    references.reserve(all.size());
    for (const Location& at : locations) references.push_back(at.reference);
    for (int block = 0; block < static_cast<int>(mesh.cells.size()); ++block) {
      const Tabulation linear(mesh.cells[block].shape, 1, references);
      for (size_t s = 0; s < all.size(); ++s) {
        if (locations[s].block == block) {
          found[s] = tissueAt(all[s], locations[s], mesh, kappa, &linear.values[s * linear.nodes]);
        }
      }
    }
  });
  std::vector<Tissue> anywhere(all.size());
  Teuchos::reduceAll(comm, Teuchos::REDUCE_MAX, 2 * static_cast<int>(all.size()), &found[0].width,
                     &anywhere[0].width);
  const std::vector<int> counts =
      detail::allGather(comm, std::vector{static_cast<int>(mine.size())});
  const auto first =
      anywhere.begin() + std::accumulate(counts.begin(), counts.begin() + comm.getRank(), 0);
  return {first, first + counts[comm.getRank()]};
}

}  // namespace

VesselCircles::VesselCircles(const Mesh& vessels, const Space& bulk, const Coefficient& kappa,
                             bool widens) {
  const Comm& comm = *bulk.map()->getComm();
  const Cells& lines = vessels.cells.front();
  // A cell's middle may lie in a recess of the mesh, but its ends do not.
  std::vector<Station> stations;
  for (size_t c = 0; c < lines.size(); ++c) {
    const Point& start = vessels.points[lines[c][0]];
    const Point along = vessels.points[lines[c][1]] - start;
    for (const double t : {0.5, 0.0}) {
      stations.push_back({start + t * along, 1 / length(along) * along});
    }
  }
  const std::vector<Tissue> tissues = tissuesAt(stations, bulk, kappa);

  double thinCells = 0;
  detail::collectively(comm, [&] {
    for (size_t c = 0; c < lines.size(); ++c) {
      const auto [h, conductivity] = tissues[tissues[2 * c].width > 0 ? 2 * c : 2 * c + 1];
      const double R = vessels.data->ofCells.front().values[lines.record(c)];
      require(R > 0 || !widens, "the vessel at ", stations[2 * c].point,
              " has the radius 0, so nothing could pass ",
              "its wall.\nMend the file, give --radius, or set --thin-vessels off.");
      radii_.push_back(widens ? std::max(R, 1.5 * h) : R);
      ringResistances_.push_back(
          radii_.back() > R ? std::log(radii_.back() / R) / (2 * pi * conductivity) : 0);
      hasRings_ = hasRings_ || radii_.back() > R;
      thinCells += radii_.back() < h / 4 ? 1 : 0;
    }
  });
  hasRings_ = detail::onAnyRank(comm, hasRings_);
  const double share = detail::globalSum(comm, thinCells) /
                       detail::globalSum(comm, static_cast<double>(lines.size()));
  if (share < 0.1) return;
  note_ = text(std::lround(100 * share),
               "% of the network has a radius below a quarter of the cell size, so the flux ",
               "through its wall is too large. Set --thin-vessels on.");
}

std::optional<Coefficient> VesselCircles::withRings(const std::optional<Coefficient>& G,
                                                    double epsilon) const {
  if (!hasRings_) return G;
  const Coefficient wall = G.value_or(Coefficient(HUGE_VAL));
  return Coefficient(
      [wall, rings = ringResistances_, epsilon](const Site& site) {
        return 1 / (1 / wall(site) + epsilon * epsilon * rings[site.cell]);
      },
      wall.isConstantPerCell());
}

}  // namespace TraceCap::model
