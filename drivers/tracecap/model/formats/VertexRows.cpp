#include "model/formats/VertexRows.hpp"

#include <set>
#include <utility>

#include "model/formats/Label.hpp"

namespace TraceCap::model {
namespace {

std::optional<size_t> columnCalled(const Table& table, const Words& names) {
  for (size_t k = 0; k < table.heading.size(); ++k) {
    if (isAmong(Label(table.heading[k]).joined(), names)) return k;
  }
  return {};
}

/// The columns of ids that tell polylines apart, and not their vertices.
std::vector<size_t> curveColumnsOf(const Table& table, const Layout& layout, bool hasCounter) {
  std::vector<size_t> columns;
  bool mayBeNodes = false;
  bool namesCurves = hasCounter;
  for (const size_t column : layout.ids) {
    const Label label(table.heading[column]);
    const std::string name = label.joined();
    const size_t distinct = table.distinctValuesIn(column);
    const bool countsVertices = label.words.back() != "part" &&
                                (name.rfind("vertex", 0) == 0 || name.rfind("node", 0) == 0 ||
                                 name.rfind("point", 0) == 0 || name == "index");
    mayBeNodes = mayBeNodes || distinct == table.rows.size();
    if (countsVertices || distinct == table.rows.size()) continue;
    namesCurves = true;
    if (distinct > 1) columns.push_back(column);
  }
  table.in.require(
      namesCurves || !mayBeNodes,
      "each point has an id of its own, so nothing says which are joined.\n",
      "For a table of nodes, give that of the edges to --network and this one to --nodes. ",
      "For a tree, head the column of the parents \"parent\". For one polyline, remove the ids.");
  return columns;
}

Words cellsIn(const Table::Row& row, const std::vector<size_t>& columns) {
  Words cells;
  for (const size_t column : columns) cells.push_back(row[column]);
  return cells;
}

/// "order" counts vertices if it changes at each. The order of a root or a stream does not.
std::optional<size_t> orderOfVertices(const Table& table, const std::vector<size_t>& curveColumns) {
  const std::optional<size_t> order = columnCalled(table, {"order"});
  if (!order) return {};
  std::map<Words, std::string> last;
  for (const Table::Row& row : table.rows) {
    if (std::exchange(last[cellsIn(row, curveColumns)], row[*order]) == row[*order]) return {};
  }
  return order;
}

/// Whether it has names or whole numbers in several runs, each of several rows.
bool runsLikeIds(const Table& table, size_t column) {
  std::set<std::string> runs;
  for (size_t k = 0; k < table.rows.size(); ++k) {
    const std::string& cell = table.rows[k][column];
    if (k > 0 && cell == table.rows[k - 1][column]) continue;
    const double number = numberIn(cell).value_or(0);
    const bool goesOn = k + 1 < table.rows.size() && cell == table.rows[k + 1][column];
    if (number != std::floor(number) || !goesOn || !runs.insert(cell).second) return false;
  }
  return runs.size() > 1;
}

/// For a table that would be taken as one polyline.
void refuseOtherReadings(const Table& table, const Layout& layout) {
  table.in.require(
      !columnCalled(table, {"angle", "strike", "azimuth", "orientation", "theta", "dx"}) ||
          !columnCalled(table, {"length", "dy"}),
      "each row seems to be a segment, given by a point and a direction.\nGive its two ends, "
      "headed x0, y0, x1, y1. If the rows are one polyline, add a column id with one value.");
  const std::vector<size_t>& axes = layout.points[0];
  for (size_t k = 0; k < table.heading.size(); ++k) {
    if (std::count(axes.begin(), axes.end(), k) > 0 || Label(table.heading[k]).isWidth()) continue;
    table.in.require(!runsLikeIds(table, k), "the column ", excerpt(table.heading[k]),
                     " may tell polylines apart.\nIf it does, head it id. If the rows are one "
                     "polyline, add a column id with one value.");
  }
}

/// A polyline, by its rows.
struct Chain {
  int first;
  int last;
};

/// Whether the count of vertices starts again in this row.
bool startsAgain(const Table& table, size_t counter, const Chain& chain, int row) {
  const auto countIn = [&](int k) { return numberIn(table.rows[k][counter]).value_or(NAN); };
  if (!(countIn(row) <= countIn(chain.last))) return false;
  table.in.require(countIn(row) == countIn(chain.first), "the rows are not in the order of ",
                   excerpt(table.heading[counter]), ".\nSort them by it within each polyline.");
  return true;
}

bool isBackAtItsStart(const Table& table, const Layout& layout, const Chain& chain, int before) {
  const auto isAtStart = [&](int row) {
    return std::all_of(layout.points[0].begin(), layout.points[0].end(), [&](size_t axis) {
      return table.rows[row][axis] == table.rows[chain.first][axis];
    });
  };
  return isAtStart(chain.last) && !isAtStart(before);
}

}  // namespace

VertexRows chainedVertices(Table& table) {
  const Layout& layout = table.layout;
  const std::vector<Table::Row>& rows = table.rows;
  table.visit(rows.front());
  std::optional<size_t> counter = columnCalled(
      table,
      {"vertexindex", "vertexind", "vertexorder", "pointindex", "pointorder", "seq", "sequence"});
  const std::vector<size_t> columns = curveColumnsOf(table, layout, counter.has_value());
  if (!counter) counter = orderOfVertices(table, columns);
  const bool heedsGaps = columns.empty() && !std::all_of(rows.begin() + 1, rows.end(),
                                                         [](auto& row) { return row.followsGap; });
  const bool hasNames = !layout.ids.empty() || counter;

  VertexRows result{std::vector<std::optional<int>>(rows.size()), {}, {}};
  std::vector<Chain> chains;
  std::map<Words, size_t> open;
  bool skipsRows = false;
  for (int k = 0; k < static_cast<int>(rows.size()); ++k) {
    table.visit(rows[k]);
    if (isBreak(rows[k], layout) || (heedsGaps && rows[k].followsGap)) open.clear();
    if (isBreak(rows[k], layout)) continue;
    const Words ids = cellsIn(rows[k], columns);
    const auto known = open.find(ids);
    if (known == open.end() ||
        (counter && startsAgain(table, *counter, chains[known->second], k))) {
      open[ids] = chains.size();
      chains.push_back({k, k});
      continue;
    }
    Chain& chain = chains[known->second];
    table.in.blame(rows[chain.last].mark);
    table.in.require(
        hasNames || !isBackAtItsStart(table, layout, chain,
                                      result.previous[chain.last].value_or(chain.last)),
        "this point is the first again, so it may close a loop or begin another polyline.\n",
        "Give each polyline an id, or put an empty line between them.");
    skipsRows = skipsRows || chain.last + 1 < k;
    result.previous[k] = std::exchange(chain.last, k);
  }
  for (const Chain& chain : chains) {
    table.in.blame(rows[chain.first].mark);
    table.in.require(chain.last != chain.first, "this point is the only one of its polyline.");
  }
  if (chains.size() == 1 && !hasNames) refuseOtherReadings(table, layout);

  if (!layout.ids.empty()) result.id = columns.empty() ? layout.ids[0] : columns[0];
  Words names;
  for (const size_t column : columns) names.push_back(printable(table.heading[column]));
  if (counter) names.push_back(printable(table.heading[*counter]));
  result.note =
      text("the rows were joined in their order, into ", counted(chains.size(), "polyline"),
           names.empty() ? ". If a column tells others apart, head it id"
                         : " by " + detail::quotedList(names),
           skipsRows ? ", also where other rows stand between them." : ".");
  return result;
}

}  // namespace TraceCap::model
