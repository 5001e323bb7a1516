// From the rows of a table to segments: one function for each kind of Layout.
#include <set>
#include <unordered_map>

#include "model/formats/Label.hpp"
#include "model/formats/Layout.hpp"
#include "model/formats/NetworkDraft.hpp"
#include "model/formats/VertexRows.hpp"
#include "model/formats/Wkt.hpp"

namespace TraceCap::model {
namespace {

using Row = Table::Row;

Point pointIn(Table& table, const Row& row, const std::vector<size_t>& columns) {
  Point point;
  for (size_t k = 0; k < columns.size(); ++k) point[k] = table.coordinate(row, columns[k]);
  return point;
}

std::string idIn(const Row& row, const Layout& layout) {
  return layout.ids.empty() ? "" : row[layout.ids[0]];
}

/// A record per row. The many coordinates of polylines stay out, unless `keepsAll`.
std::vector<DataColumn> dataIn(Table& table, const Layout& layout, bool keepsAll) {
  table.requireClearDecimalMark();
  std::set<size_t> skipped;
  for (const auto& point : layout.points) {
    if (layout.points.size() > 2 && !keepsAll) skipped.insert(point.begin(), point.end());
  }
  std::vector<DataColumn> columns;
  for (size_t k = 0; k < table.heading.size(); ++k) {
    if (skipped.count(k) > 0) continue;
    columns.push_back({table.heading[k], {}});
    for (const Row& row : table.rows) columns.back().values.push_back(table.value(row, k));
  }
  return columns;
}

/// The nodes of a table with a point in each row, by their ids.
class NodeTable {
 public:
  NodeTable(Table& table, const Layout& layout, NetworkDraft& draft) {
    std::vector<size_t> ids = layout.ids;
    // pandas leaves its index without a name.
    if (isAmong(Label(table.heading[0]).joined(), {"", "unnamed0", "n", "no", "nr", "label"})) {
      ids.push_back(0);
    }
    require(layout.kind == Layout::Kind::PointPerRow && !ids.empty(), table.in.name(),
            ": a table of nodes needs the headings id, x and y, with z in 3D.");
    draft.network.isGraph = true;
    const size_t column = *std::max_element(ids.begin(), ids.end(), [&](size_t a, size_t b) {
      return table.distinctValuesIn(a) < table.distinctValuesIn(b);
    });
    for (const Row& row : table.rows) {
      table.visit(row);
      const int node = draft.addNode(pointIn(table, row, layout.points[0]));
      table.in.require(nodes_.emplace(keyOf(row[column]), node).second, "the id ",
                       excerpt(row[column]), " is used twice.");
    }
  }

  bool has(const std::string& id) const { return nodes_.count(keyOf(id)) > 0; }
  int operator()(const std::string& id, const Scanner& in) const {
    if (!has(id)) in.fail("there is no node ", excerpt(id), ".");
    return nodes_.at(keyOf(id));
  }

 private:
  /// 7 and 7.0 are one id.
  static std::string keyOf(const std::string& id) {
    const double number = numberIn(id).value_or(NAN);
    return std::abs(number) < 1e15 ? exactly(number) : id;
  }

  std::unordered_map<std::string, int> nodes_;
};

/// Whether a row's first two points are those of the rows above it, summed and divided.
bool summarises(const Table& table, const Layout& layout, size_t row, double divisor) {
  for (const size_t point : {0, 1}) {
    for (const size_t column : layout.points[point]) {
      double sum = 0;
      for (size_t k = 0; k < row; ++k) sum += table.value(table.rows[k], column);
      const double miss = divisor * table.value(table.rows[row], column) - sum;
      if (!(std::abs(miss) <= 1e-3 * std::abs(sum))) return false;
    }
  }
  return true;
}

/// A total or a mean under a label that we do not know, or under none, would pass for a segment.
void refuseUnlabelledSummary(Table& table, const Layout& layout) {
  const std::vector<Row>& rows = table.rows;
  size_t numbered = 0;
  while (numbered < rows.size() && numberIn(rows[numbered][0])) ++numbered;
  // A row that stands out by its first cell is suspect after fewer rows, and also as a mean.
  const bool followsNumbers = numbered >= 2 && numbered < rows.size();
  const size_t k = followsNumbers ? numbered : rows.size() - 1;
  const bool standsOut = followsNumbers || (k >= 2 && rows[k][0].empty());
  table.visit(rows[k]);
  table.in.require(
      !((standsOut || k >= 3) && summarises(table, layout, k, 1)) &&
          !(standsOut && summarises(table, layout, k, static_cast<double>(k))),
      "this row holds the sums or the means of those above, so it may be no segment.\n",
      "Remove it, or if it is one, move it to the top.");
}

void addPointsInRows(Table& table, const Layout& layout, NetworkDraft& draft) {
  int record = 0;
  for (const Row& row : table.rows) {
    table.visit(row);
    size_t count = layout.points.size();
    while (count > 2 && row.isAbsent(layout.points[count - 1])) --count;
    std::vector<Point> points(count);
    for (size_t k = 0; k < count; ++k) points[k] = pointIn(table, row, layout.points[k]);
    draft.addPolyline(points, draft.regionOf(idIn(row, layout)), record++);
  }
  refuseUnlabelledSummary(table, layout);
}

void addWktRows(Table& table, const Layout& layout, NetworkDraft& draft) {
  draft.alwaysHasZ = true;
  int record = 0;
  int empty = 0;
  for (const Row& row : table.rows) {
    table.visit(row);
    const std::string& cell = row[layout.shape[0]];
    const Polylines shape = cell.empty() ? Polylines() : readWkt(cell, table.in);
    for (const std::vector<Point>& points : shape.lines) {
      draft.addPolyline(points, draft.regionOf(idIn(row, layout)), record);
      draft.setDimension(shape.dimension);
    }
    empty += shape.lines.empty() ? 1 : 0;
    ++record;
  }
  if (empty > 0) {
    draft.network.notes.push_back(text("no geometry is given for ", counted(empty, "row"), '.'));
  }
}

void addTree(Table& table, const Layout& layout, size_t parentColumn, NetworkDraft& draft) {
  const NodeTable nodes(table, layout, draft);
  for (int node = 0; node < static_cast<int>(table.rows.size()); ++node) {
    table.visit(table.rows[node]);
    const std::string& parent = table.rows[node][parentColumn];
    if (!nodes.has(parent) &&
        (table.rows[node].isAbsent({parentColumn}) || numberIn(parent).value_or(1) <= 0)) {
      draft.markRoot(node);
    } else {
      draft.addEdge(nodes(parent, table.in), node, 0, noRecord);
    }
  }
}

void addPointPerRow(Table& table, const Layout& layout, NetworkDraft& draft) {
  refuseSwcRows(table);
  for (const Row& row : table.rows) {
    table.visit(row);
    draft.addNode(isBreak(row, layout) ? Point() : pointIn(table, row, layout.points[0]));
  }
  const VertexRows chained = chainedVertices(table, layout);
  for (int k = 0; k < static_cast<int>(table.rows.size()); ++k) {
    const std::optional<int> previous = chained.previous[k];
    if (!previous) continue;
    const Row& row = table.rows[k];
    table.visit(row);
    draft.addEdge(*previous, k, draft.regionOf(chained.id ? row[*chained.id] : ""), noRecord);
  }
  draft.network.notes.push_back(chained.note);
}

/// Gives the table a heading with a name for each column.
Layout completedLayout(Table& table, int radiusColumn, Network& network) {
  network.notes.insert(network.notes.end(), table.notes.begin(), table.notes.end());
  if (table.heading.empty()) network.notes.push_back(addGuessedHeading(table, radiusColumn));
  std::optional<Layout> layout = layoutOf(table.heading, table.rows.front().cells);
  if (layout && layout->isOpen && layout->kind == Layout::Kind::PointsInRow) {
    size_t width = 0;
    for (const Row& row : table.rows) width = std::max(width, row.cells.size());
    const size_t first = layout->points[0][0];
    const size_t dimension = layout->points[0].size();
    table.heading.resize(first);
    for (const std::string& name :
         numberedHeading(std::max(width, first + 2 * dimension) - first, dimension, false)) {
      table.heading.push_back(name);
    }
    layout = layoutOf(table.heading, {});
  }
  table.in.blame(table.rows.front().mark);
  if (!layout) table.in.fail("this row does not go with the heading.", headingAdvice);
  if (const auto note = noteOnUnusedCoordinates(table.heading, *layout)) {
    network.notes.push_back(*note);
  }
  return *layout;
}

void takeAxes(const Table& table, const Layout& layout, NetworkDraft& draft) {
  if (layout.points.empty()) return;
  draft.setDimension(layout.points[0].size());
  draft.unit.metres = Label(table.heading[layout.points[0][0]]).metres;
  for (const std::vector<size_t>& point : layout.points) {
    for (const size_t column : point) {
      const std::optional<double> metres = Label(table.heading[column]).metres;
      table.in.require(!metres || !draft.unit.metres || metres == draft.unit.metres,
                       "the coordinates have different units.");
    }
  }
}

void addEdgeRows(Table& table, const Layout& layout, const NetworkOptions& options,
                 NetworkDraft& draft) {
  table.visit(table.rows.front());
  table.in.require(options.nodeTable != nullptr, "these are edges, whose nodes are not given.");
  Table points(options.nodeTable());
  const Layout columns = completedLayout(points, 0, draft.network);
  const NodeTable nodes(points, columns, draft);
  takeAxes(points, columns, draft);
  draft.network.data.ofVertices = dataIn(points, columns, true);
  int record = 0;
  for (const Row& row : table.rows) {
    table.visit(row);
    draft.addEdge(nodes(row[layout.shape[0]], table.in), nodes(row[layout.shape[1]], table.in),
                  draft.regionOf(idIn(row, layout)), record++);
  }
}

}  // namespace

Network readNetworkTable(const Source& source, const NetworkOptions& options) {
  Table table(source);
  NetworkDraft draft(table.in);
  const Layout layout = completedLayout(table, options.radiusColumn, draft.network);
  using Kind = Layout::Kind;
  takeAxes(table, layout, draft);
  if (layout.kind == Kind::Edges) {
    addEdgeRows(table, layout, options, draft);
  } else if (layout.kind == Kind::PointsInRow) {
    addPointsInRows(table, layout, draft);
  } else if (layout.kind == Kind::Wkt) {
    addWktRows(table, layout, draft);
  } else if (layout.parent) {
    addTree(table, layout, *layout.parent, draft);
  } else {
    addPointPerRow(table, layout, draft);
  }

  MeshData& data = draft.network.data;
  auto& columns = layout.kind == Kind::PointPerRow ? data.ofVertices : data.ofCells;
  columns = dataIn(table, layout, options.radiusColumn > 0);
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
