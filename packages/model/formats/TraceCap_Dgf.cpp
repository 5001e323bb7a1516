#include <utility>

#include "formats/TraceCap_NetworkFiles.hpp"
#include "formats/TraceCap_Scanner.hpp"

namespace TraceCap::model {
namespace {

/// The lines between a keyword and the "#" that ends its block.
struct DgfBlock {
  struct Row {
    std::vector<std::string_view> words;
    size_t mark;
  };
  std::vector<Row> rows;
  size_t parameters = 0;
  Id firstIndex = 0;
  /// Among the parameters, from 1; 0 if none is labelled as the radius.
  size_t radius = 0;
};

/// "parameters 2 # order, radius" labels its columns in a comment.
size_t labelledRadius(std::string_view comment, size_t parameters) {
  std::string labels = lowerCase(comment.substr(comment.find(':') + 1));
  const bool hasCommas = labels.find(',') != std::string::npos;
  if (hasCommas || parameters == 1) {
    labels.erase(std::remove(labels.begin(), labels.end(), ' '), labels.end());
    std::replace(labels.begin(), labels.end(), ',', ' ');
  }
  const std::vector<std::string_view> words = wordsOf(labels);
  for (size_t k = 0; k < words.size() && words.size() == parameters; ++k) {
    if (words[k] == "r" || words[k].find("radi") != std::string::npos) return k + 1;
  }
  return 0;
}

DgfBlock readBlock(Scanner& in) {
  DgfBlock block;
  while (true) {
    in.require(!in.atEnd(),
               "the file ends inside a block, which \"#\" must close. Was it cut short?");
    const std::string_view line = trimmed(in.line());
    if (line.substr(0, 1) == "#") return block;
    const size_t comment = std::min(line.size(), line.find_first_of("#%"));
    std::vector<std::string_view> words = wordsOf(line.substr(0, comment));
    if (words.empty()) continue;
    const std::string keyword = lowerCase(words[0]);
    const std::string_view argument = words.size() > 1 ? words[1] : "";
    if (keyword == "parameters") {
      const Id count = in.integer(argument, "the number of parameters");
      in.require(count >= 0, "the number of parameters is negative.");
      block.parameters = count;
      block.radius = labelledRadius(line.substr(std::min(line.size(), comment + 1)), count);
    } else if (keyword == "firstindex") {
      block.firstIndex = in.integer(argument, "the first index");
    } else if (keyword != "dimension") {
      block.rows.push_back({std::move(words), in.mark()});
    }
  }
}

double radiusIn(const Scanner& in, const DgfBlock& block, const DgfBlock::Row& row) {
  if (block.radius == 0) return 0;
  const double radius =
      in.real(row.words[row.words.size() - block.parameters + block.radius - 1], "the radius");
  in.require(radius >= 0 && radius <= largestCoordinate, "the radius is ", radius, ".");
  return radius;
}

}  // namespace

Network readDgf(const Source& source, int radiusColumn) {
  Scanner in(source);
  DgfBlock vertices;
  DgfBlock segments;
  bool hasKeyword = false;
  while (!in.atEnd()) {
    std::string_view line = in.line();
    line = line.substr(0, line.find_first_of("#%"));
    const std::string keyword = lowerCase(takeWord(line));
    if (keyword.empty()) continue;
    in.require(hasKeyword || keyword == "dgf", "a DGF file begins with the word DGF, not with ",
               excerpt(keyword), ".");
    if (!std::exchange(hasKeyword, true)) continue;
    in.require(!parseReal(keyword), "there are numbers outside any block. A line that begins with ",
               "\"#\" ends a block; comments begin with \"%\".");
    DgfBlock block = readBlock(in);
    if (keyword == "vertex") {
      vertices = std::move(block);
    } else if (keyword == "simplex" || keyword == "cube") {
      segments = std::move(block);
    }
  }
  in.require(!vertices.rows.empty() && !segments.rows.empty(),
             "the file ends without a Vertex block and a Simplex block of segments.");
  if (radiusColumn > 0) {
    DgfBlock& chosen = segments.parameters > 0 ? segments : vertices;
    require(static_cast<size_t>(radiusColumn) <= chosen.parameters, source.name,
            ": --radius-column is ", radiusColumn, ", but there are ", chosen.parameters,
            " parameters. It counts them from 1.");
    segments.radius = 0;
    chosen.radius = radiusColumn;
  }

  const size_t width = vertices.rows.front().words.size();
  const size_t dimension = width - std::min(width, vertices.parameters);
  std::vector<std::pair<Point, double>> nodes;
  for (const DgfBlock::Row& row : vertices.rows) {
    in.blame(row.mark);
    in.require(row.words.size() == width && (dimension == 2 || dimension == 3),
               "a vertex has 2 or 3 coordinates and ", vertices.parameters,
               " parameters, the same on each line, but here are ", row.words.size(), " values.");
    Point point;
    for (size_t k = 0; k < dimension; ++k) point[k] = in.coordinate(row.words[k]);
    nodes.emplace_back(point, radiusIn(in, vertices, row));
  }

  Network network{static_cast<int>(dimension), {}, {nodes.front().first}};
  const auto node = [&](std::string_view word) {
    const Id index = in.integer(word, "a vertex index") - vertices.firstIndex;
    in.require(index >= 0 && index < static_cast<Id>(nodes.size()), "the vertex index ",
               index + vertices.firstIndex, " is out of range: there are ", nodes.size(),
               " vertices, counted from ", vertices.firstIndex, ".");
    return nodes[index];
  };
  for (const DgfBlock::Row& row : segments.rows) {
    in.blame(row.mark);
    in.require(row.words.size() == 2 + segments.parameters, "a segment has 2 vertices and ",
               segments.parameters, " parameters, but here are ", row.words.size(), " values.");
    const auto [from, fromRadius] = node(row.words[0]);
    const auto [to, toRadius] = node(row.words[1]);
    network.segments.push_back(
        {from, to,
         segments.radius > 0 ? radiusIn(in, segments, row) : (fromRadius + toRadius) / 2});
  }
  return network;
}

}  // namespace TraceCap::model
