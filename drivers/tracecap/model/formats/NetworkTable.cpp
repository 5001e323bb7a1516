// From the rows of a table to segments: one function for each kind of Layout.
#include <set>
#include <unordered_map>

#include "model/formats/Label.hpp"
#include "model/formats/NetworkDraft.hpp"
#include "model/formats/TableHead.hpp"
#include "model/formats/VertexRows.hpp"
#include "model/formats/Wkt.hpp"

namespace TraceCap::model {
namespace {

using Row = Table::Row;

std::string idIn(const Row& row, const Layout& layout) {
  return layout.ids.empty() ? "" : row[layout.ids[0]];
}

/// The many coordinates of polylines stay out, unless `keepsAll`.
std::vector<DataColumn> dataIn(Table& table, bool keepsAll) {
  std::set<size_t> skipped;
  for (const auto& point : table.layout.points) {
    if (table.layout.points.size() > 2 && !keepsAll) skipped.insert(point.begin(), point.end());
  }
  std::vector<DataColumn> columns;
  for (size_t k = 0; k < table.heading.size(); ++k) {
    if (skipped.count(k) == 0) columns.push_back(table.column(k));
  }
  return columns;
}

/// The nodes of a table with a point in each row, by their ids or else by their rows.
class NodeTable {
 public:
  NodeTable(Table& table, NetworkDraft& draft) : name_(table.in.name()) {
    const Layout& layout = table.layout;
    require(
        layout.kind == Layout::Kind::PointPerRow && (table.hasOwnHeading || !layout.ids.empty()),
        name_, ": a table of nodes needs the headings id, x and y, with z in 3D.");
    draft.network.isGraph = true;
    const std::optional<size_t> ids = idColumnOf(table);
    hasIds = ids.has_value();
    for (const Row& row : table.rows) {
      table.visit(row);
      const int node = draft.addNode(table.point(row, layout.points[0]));
      const std::string id = ids ? row[*ids] : std::to_string(node);
      table.in.require(nodes_.emplace(keyOf(id), node).second, "the id ", excerpt(id),
                       " is used twice.");
    }
  }

  /// Without ids, the edges must show whether the rows count from 0 or from 1.
  void countAsIn(const Table& edges, Words& notes) {
    const auto isUsed = [&](size_t number) {
      return std::any_of(edges.rows.begin(), edges.rows.end(), [&](const Row& row) {
        const auto [from, to] = edges.layout.shape;
        return isAmong(keyOf(std::to_string(number)), {keyOf(row[from]), keyOf(row[to])});
      });
    };
    const size_t count = nodes_.size();
    const int first = isUsed(0) ? 0 : 1;
    require(first == 0 || isUsed(count), name_,
            " has no ids, and the edges use neither node 0 nor node ", count,
            ", so its rows may count from 0 or from 1.\nGive it a column headed id.");
    nodes_.clear();
    for (size_t k = 0; k < count; ++k) {
      nodes_[keyOf(std::to_string(k + first))] = static_cast<int>(k);
    }
    notes.push_back(
        text("the nodes have no ids, and were numbered by their rows, from ", first, '.'));
  }

  bool has(const std::string& id) const { return nodes_.count(keyOf(id)) > 0; }
  int operator()(const std::string& id, const Scanner& in) const {
    if (!has(id)) in.fail("there is no node ", excerpt(id), ".");
    return nodes_.at(keyOf(id));
  }

  bool hasIds;

 private:
  /// A first column of distinct names, or of whole numbers in order, may have any label.
  static std::optional<size_t> idColumnOf(const Table& table) {
    std::vector<size_t> ids = table.layout.ids;
    const std::vector<size_t>& axes = table.layout.points[0];
    const bool isWhole = std::all_of(table.rows.begin(), table.rows.end(), [](const Row& row) {
      return std::fmod(numberIn(row[0]).value_or(0), 1) == 0;
    });
    if (isWhole && std::count(axes.begin(), axes.end(), 0) == 0 && table.layout.parent != 0 &&
        table.distinctValuesIn(0) == table.rows.size()) {
      const bool ascends =
          std::is_sorted(table.rows.begin(), table.rows.end(),
                         [](auto& a, auto& b) { return numberIn(a[0]) < numberIn(b[0]); });
      const bool isPlain = ascends || Label(table.heading[0]).joined().size() <= 2;
      require(isPlain || !ids.empty(), table.in.name(), ": the column ", excerpt(table.heading[0]),
              " may hold the nodes' ids.\nIf it does, head it id. If not, add such a column.");
      if (isPlain) ids.push_back(0);
    }
    if (ids.empty()) return {};
    return *std::max_element(ids.begin(), ids.end(), [&](size_t a, size_t b) {
      return table.distinctValuesIn(a) < table.distinctValuesIn(b);
    });
  }

  /// 7 and 7.0 are one id.
  static std::string keyOf(const std::string& id) {
    const double number = numberIn(id).value_or(NAN);
    return std::abs(number) < 1e15 ? exactly(number) : id;
  }

  std::string name_;
  std::unordered_map<std::string, int> nodes_;
};

void addPointsInRows(Table& table, NetworkDraft& draft) {
  const Layout& layout = table.layout;
  int record = 0;
  for (const Row& row : table.rows) {
    table.visit(row);
    size_t count = layout.points.size();
    while (count > 2 && row.lacks(layout.points[count - 1])) --count;
    std::vector<Point> points(count);
    for (size_t k = 0; k < count; ++k) points[k] = table.point(row, layout.points[k]);
    draft.addPolyline(points, draft.regionOf(idIn(row, layout)), record++);
  }
}

void addWktRows(Table& table, NetworkDraft& draft) {
  draft.alwaysHasZ = draft.network.isMap = true;
  int record = 0;
  int empty = 0;
  std::string system;
  for (const Row& row : table.rows) {
    table.visit(row);
    const std::string& cell = row[table.layout.shape[0]];
    const Polylines shape = cell.empty() ? Polylines() : readWkt(cell, table.in);
    for (const std::vector<Point>& points : shape.lines) {
      draft.addPolyline(points, draft.regionOf(idIn(row, table.layout)), record);
      draft.setDimension(shape.dimension);
    }
    if (system.empty()) system = shape.system;
    empty += shape.lines.empty() ? 1 : 0;
    ++record;
  }
  draft.setReferenceSystem(system);
  if (empty > 0) {
    draft.network.notes.push_back(text("no geometry is given for ", counted(empty, "row"), '.'));
  }
}

void addTree(Table& table, size_t parentColumn, NetworkDraft& draft) {
  const NodeTable nodes(table, draft);
  require(nodes.hasIds, table.in.name(),
          ": a tree needs a column headed id, to which the parents refer.");
  for (int node = 0; node < static_cast<int>(table.rows.size()); ++node) {
    table.visit(table.rows[node]);
    const std::string& parent = table.rows[node][parentColumn];
    if (!nodes.has(parent) &&
        (table.rows[node].lacks({parentColumn}) || numberIn(parent).value_or(1) <= 0)) {
      draft.markRoot(node);
    } else {
      draft.addEdge(nodes(parent, table.in), node, 0, noRecord);
    }
  }
  for (size_t k = 0; k < table.heading.size(); ++k) {
    if (!Label(table.heading[k]).hasAny({"type", "structure"})) continue;
    draft.swcTypes.clear();
    for (const Row& row : table.rows) {
      draft.swcTypes.push_back(lowerCase(row[k]) == "soma" ? 1 : numberIn(row[k]).value_or(0));
    }
  }
}

void addPointPerRow(Table& table, NetworkDraft& draft) {
  refuseSwcRows(table.rows, table.in);
  for (const Row& row : table.rows) {
    table.visit(row);
    draft.addNode(isBreak(row, table.layout) ? Point() : table.point(row, table.layout.points[0]));
  }
  const VertexRows chained = chainedVertices(table);
  for (int k = 0; k < static_cast<int>(table.rows.size()); ++k) {
    const std::optional<int> previous = chained.previous[k];
    if (!previous) continue;
    const Row& row = table.rows[k];
    table.visit(row);
    draft.addEdge(*previous, k, draft.regionOf(chained.id ? row[*chained.id] : ""), noRecord);
  }
  draft.network.notes.push_back(chained.note);
}

/// What a table's heading says of its coordinates, and its notes.
void takeAxes(const Table& table, NetworkDraft& draft) {
  Network& network = draft.network;
  network.notes.insert(network.notes.end(), table.notes.begin(), table.notes.end());
  const auto& points = table.layout.points;
  if (points.empty()) return;
  draft.setDimension(points[0].size());
  const Label x(table.heading[points[0][0]]);
  const auto says = [&](const char* word) { return x.joined().find(word) != std::string::npos; };
  if (x.metres || says("easting")) network.isInDegrees = false;
  if (says("lon") || says("lng") || x.unit.rfind("deg", 0) == 0) network.isInDegrees = true;
  draft.unit.metres = network.isInDegrees == true ? 1 : x.metres;
  for (const std::vector<size_t>& point : points) {
    for (const size_t column : point) {
      const std::optional<double> metres = Label(table.heading[column]).metres;
      table.in.require(
          !metres || !draft.unit.metres || metres == draft.unit.metres,
          "the coordinates have different units.\nGive all in one, or in metres beside degrees.");
    }
  }
  for (const std::string& name : table.heading) {
    if (network.dimension == 2 &&
        Label(name).hasAny({"z", "depth", "elevation", "elev", "altitude", "alt"})) {
      network.notes.push_back(text("the network is 2D, and ", excerpt(name),
                                   " is no coordinate. If it is one, head it z, or z0 and z1."));
      break;
    }
  }
}

void addEdgeRows(Table& table, const NetworkOptions& options, NetworkDraft& draft) {
  table.visit(table.rows.front());
  table.in.require(options.nodeTable != nullptr, "these are edges, whose nodes are not given.");
  NetworkOptions ofNodes;
  ofNodes.decimalMark = options.decimalMark;
  Table points(options.nodeTable(), ofNodes);
  points.keepData([](auto&) { return true; });
  NodeTable nodes(points, draft);
  if (!nodes.hasIds) nodes.countAsIn(table, draft.network.notes);
  table.keepData([&](const std::string& id) { return nodes.has(id); });
  for (const Table* each : {&points, &table}) takeAxes(*each, draft);
  draft.network.data.ofVertices = dataIn(points, true);
  int record = 0;
  for (const Row& row : table.rows) {
    table.visit(row);
    const auto [from, to] = table.layout.shape;
    draft.addEdge(nodes(row[from], table.in), nodes(row[to], table.in),
                  draft.regionOf(idIn(row, table.layout)), record++);
  }
}

}  // namespace

Network readNetworkTable(const Source& source, const NetworkOptions& options) {
  Table table(source, options);
  NetworkDraft draft(table.in);
  const Layout& layout = table.layout;
  using Kind = Layout::Kind;
  if (layout.kind != Kind::Edges) {
    table.keepData();
    takeAxes(table, draft);
  }
  if (layout.kind == Kind::Edges) {
    addEdgeRows(table, options, draft);
  } else if (layout.kind == Kind::PointsInRow) {
    addPointsInRows(table, draft);
  } else if (layout.kind == Kind::Wkt) {
    addWktRows(table, draft);
  } else if (layout.parent) {
    addTree(table, *layout.parent, draft);
  } else {
    addPointPerRow(table, draft);
  }

  MeshData& data = draft.network.data;
  auto& columns = layout.kind == Kind::PointPerRow ? data.ofVertices : data.ofCells;
  columns = dataIn(table, options.radiusColumn > 0);
  require(static_cast<size_t>(options.radiusColumn) <= columns.size(), source.name,
          ": --radius-column is ", options.radiusColumn, ", but there are ", columns.size(),
          " columns.");
  if (options.radiusColumn > 0) {
    draft.chosenRadius = &columns[options.radiusColumn - 1];
  } else if (layout.points.size() == 2 && layout.points[0].size() == 3 && !options.radius &&
             labelledRadius(data, source.name) == nullptr) {
    if (auto mean = meanOfEndRadii(columns)) columns.push_back(std::move(*mean));
  }
  return draft.finish(options);
}

}  // namespace TraceCap::model
