// Mercator's projection of WGS 84, true to scale at the map's centre. It keeps angles, and so the
// bulk's equation, and takes a box of degrees to a box.
#include "model/geometry/Network.hpp"

namespace TraceCap::model {
namespace {

constexpr double radiansPerDegree = pi / 180;

class Mercator {
 public:
  explicit Mercator(const Point& centre) : centre_(centre) {}

  Point operator()(const Point& x) const {
    return {parallelRadius(centre_[1]) * radiansPerDegree * std::remainder(x[0] - centre_[0], 360),
            parallelRadius(centre_[1]) * (isometric(x[1]) - isometric(centre_[1])), x[2]};
  }
  double distortionAt(double latitude) const {
    return std::abs(parallelRadius(centre_[1]) / parallelRadius(latitude) - 1);
  }

 private:
  static constexpr double equator = 6378137;
  static constexpr double e = 0.0818191908426;

  static double parallelRadius(double latitude) {
    const double phi = radiansPerDegree * latitude;
    return equator * std::cos(phi) / std::sqrt(1 - std::pow(e * std::sin(phi), 2));
  }
  static double isometric(double latitude) {
    const double phi = radiansPerDegree * latitude;
    return std::asinh(std::tan(phi)) - e * std::atanh(e * std::sin(phi));
  }

  Point centre_;
};

double widthOf(const Box& box) {
  return std::hypot(box.high[0] - box.low[0], box.high[1] - box.low[1]);
}

bool isOnGlobe(const Box& box) {
  return box.low[0] >= -180 && box.high[0] <= 360 && box.low[1] >= -90 && box.high[1] <= 90;
}

/// A model's lengths start near the origin, where the globe has only sea. A map is a small patch
/// far from it, and the formats of GIS get less benefit of the doubt.
bool looksLikeDegrees(const Network& network, Box box) {
  box.include(network.bounds().low);
  box.include(network.bounds().high);
  const double distance = std::hypot(box.low[0] + box.high[0], box.low[1] + box.high[1]) / 2;
  const double width = widthOf(box);
  if (network.isMap) return isOnGlobe(box) && width < distance / (distance > 4 ? 4 : 20);
  // Depths in metres would dwarf the degrees.
  const bool mayBeMap = network.dimension == 2 || box.high[2] - box.low[2] > 20 * width;
  return mayBeMap && isOnGlobe(box) && distance > 4 && width < distance / 12;
}

/// With longitudes that run on across the date line.
Box extentOf(const Network& network) {
  const double first = network.segments.front().from[0];
  Box box;
  for (const Network::Segment& s : network.segments) {
    for (const Point& x : {s.from, s.to}) {
      box.include({first + std::remainder(x[0] - first, 360), x[1]});
    }
  }
  return box;
}

}  // namespace

void bringToLengths(Network& network, std::vector<Point>& bulk, const std::string& name) {
  const Box given = network.bounds();
  const Box around = boundsOf(bulk);
  const std::string span = text(name, " spans ", given.low, " to ", given.high);
  require(network.isInDegrees || !looksLikeDegrees(network, around), span,
          ", which may be degrees of longitude and latitude.\nGive --degrees on to project them to "
          "metres, or --degrees off if they are lengths.");
  if (!network.isInDegrees.value_or(false)) return;
  require(isOnGlobe(given), span,
          ", which are no longitudes and latitudes.\nPut the longitude first, ",
          "or give --degrees off if they are lengths.");

  const Box map = extentOf(network);
  const Point centre = 0.5 * (map.low + map.high);
  const Mercator project(centre);
  const double distortion =
      std::max(project.distortionAt(map.low[1]), project.distortionAt(map.high[1]));
  require(
      distortion <= 0.05, span,
      " in degrees, which is too far from south to north for one scale.\n",
      "Project it yourself, as with ogr2ogr -t_srs, or give --degrees off if these are lengths.");
  for (Network::Segment& s : network.segments) {
    s.from = project(s.from);
    s.to = project(s.to);
  }
  // In metres the bulk's numbers would be 100,000 times the map's, and lie around the origin.
  const bool holdsOrigin =
      around.low[0] <= 0 && around.high[0] >= 0 && around.low[1] <= 0 && around.high[1] >= 0;
  const bool isBulkInDegrees =
      !bulk.empty() && isOnGlobe(around) && (widthOf(around) < 300 * widthOf(map) || !holdsOrigin);
  if (isBulkInDegrees) std::transform(bulk.begin(), bulk.end(), bulk.begin(), project);
  network.notes.push_back(text(std::setprecision(9), "the degrees of the network",
                               isBulkInDegrees ? " and the bulk" : "",
                               " were projected to metres east and north of (", centre[0], ", ",
                               centre[1], "). Expressions and --probe take those metres."));
}

}  // namespace TraceCap::model
