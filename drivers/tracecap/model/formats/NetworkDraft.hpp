// What the readers of networks share: groups, nodes, polylines, and radii from labelled data.
#pragma once

#include <map>

#include "model/formats/Radii.hpp"
#include "model/formats/Scanner.hpp"

namespace TraceCap::model {

class NetworkDraft {
 public:
  /// \param in  names the place of each segment as it is added, in later errors too
  explicit NetworkDraft(Scanner& in) : in_(in) { network.dimension = 0; }

  /// Refuses a mixture.
  void setDimension(size_t dimension);
  /// Such as "urn:ogc:def:crs:EPSG::4326" or "SRID=32632;". Call it after adding the segments.
  void setReferenceSystem(const std::string& name);
  /// For a number or a name that options may use; none if it is empty.
  int regionOf(const std::string& id);

  int addNode(const Point& point);
  void addEdge(int from, int to, int region, int record);
  void addPolyline(const std::vector<Point>& points, int region, int record);
  void markRoot(int node);

  Network finish(const NetworkOptions& options);

  Network network;
  /// The column of the network's data that --radius-column names.
  const DataColumn* chosenRadius = nullptr;
  LengthUnit unit;
  /// Per node of a neuron; or empty.
  std::vector<double> swcTypes;
  /// Whether the format has a z even in the plane.
  bool alwaysHasZ = false;

 private:
  void takeRadii(const DataColumn& column);
  void dropReturnEdges();

  Scanner& in_;
  std::vector<Point> nodes_;
  std::vector<size_t> marks_;
  std::map<std::pair<Id, std::string>, int> regions_;
  int rootRegion_ = 0;
};

Network readNetworkTable(const Source& source, const NetworkOptions& options);
Network readDgf(const Source& source, const NetworkOptions& options);
Network readSwc(const Source& source, const NetworkOptions& options);
Network readGeoJson(const Source& source, const NetworkOptions& options);
Network readGmshLines(const Source& source, const NetworkOptions& options);

}  // namespace TraceCap::model
