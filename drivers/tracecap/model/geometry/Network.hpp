// Straight segments as a file gives them, and the curve mesh made of them.
#pragma once

#include <optional>

#include "model/geometry/Mesh.hpp"

namespace TraceCap::model {

struct Network {
  struct Segment {
    Point at(double t) const { return from + t * (to - from); }
    /// Of the point of the segment that is nearest to x.
    double parameterOf(const Point& x) const {
      return std::clamp(dot(x - from, to - from) / dot(to - from, to - from), 0.0, 1.0);
    }

    Point from;
    Point to;
    /// Zero if the file gives none.
    double radius = 0;
    int region = 0;
    /// Into `data`, for the segment and for its ends.
    int record = noRecord;
    std::array<int, 2> nodes{noRecord, noRecord};
  };

  int dimension = 2;
  std::vector<Segment> segments;
  /// Whether segments are joined by their nodes alone, and not wherever they touch.
  bool isGraph = false;
  int nodeCount = 0;
  /// Whether x and y are longitude and latitude, if the file or the user has said so.
  std::optional<bool> isInDegrees{};
  /// Whether its format is one of GIS.
  bool isMap = false;
  /// Nodes that take conditions as the ends do, such as a root, each with its region.
  std::vector<std::pair<int, int>> markedNodes{};
  Labels labels{};
  MeshData data{};
  /// How the file was understood, for the user to check.
  std::vector<std::string> notes{};

  Box bounds() const;
  double largestRadius() const;
  /// A column of data.ofVertices, at a parameter along a segment.
  static double interpolated(const DataColumn& column, const Segment& segment, double t);
};

/// The first column of a 3D network mesh's data, if it has radii.
inline constexpr const char* radiusLabel = "radius";

/// Joins the segments, drops those of no length, and cuts them into cells no longer than
/// `cellSize`. Unless it is a graph, points closer than 1e-7 of the diameter are one.
Mesh networkMesh(const Network& network, double cellSize);

/// Projects degrees to metres, and refuses what may be degrees but is not declared.
/// \param bulk  points of the bulk, if it is given; projected too if they are in degrees
void bringToLengths(Network& network, std::vector<Point>& bulk, const std::string& name);

/// The parts of the network that lie in a whole mesh.
Network clipped(Network network, const Mesh& bulk);

/// A place where two branches of a whole curve mesh pass within `distance` without meeting nearby.
std::optional<Point> narrowGap(const Mesh& curve, double distance);

}  // namespace TraceCap::model
