// The Dune Grid Format, with segments as its simplices.
#include <utility>

#include "model/formats/Label.hpp"
#include "model/formats/NetworkDraft.hpp"
#include "model/formats/TableText.hpp"

namespace TraceCap::model {
namespace {

/// The lines between a keyword and the "#" that ends its block.
struct DgfBlock {
  struct Line {
    std::vector<std::string_view> words;
    size_t mark;
  };
  std::vector<Line> rows;
  size_t parameters = 0;
  Id firstIndex = 0;
  /// What follows the number of parameters, and the comments before the first row.
  std::vector<std::string_view> remarks;
};

DgfBlock readBlock(Scanner& in) {
  DgfBlock block;
  while (true) {
    in.require(!in.atEnd(),
               "the file ends inside a block, which \"#\" must close. Was it cut short?");
    const std::string_view line = trimmed(in.line());
    if (line.substr(0, 1) == "#") return block;
    const size_t comment = std::min(line.size(), line.find_first_of("#%:"));
    std::vector<std::string_view> words = wordsOf(line.substr(0, comment));
    if (words.empty()) {
      if (block.rows.empty() && !line.empty()) block.remarks.push_back(line);
      continue;
    }
    const std::string keyword = lowerCase(words[0]);
    const std::string_view argument = words.size() > 1 ? words[1] : "";
    if (keyword == "parameters") {
      const Id count = in.integer(argument, "the number of parameters");
      in.require(count >= 0, "the number of parameters is negative.");
      block.parameters = count;
      block.remarks.insert(block.remarks.begin(),
                           line.substr(argument.data() + argument.size() - line.data()));
    } else if (keyword == "firstindex") {
      block.firstIndex = in.integer(argument, "the first index");
    } else if (keyword != "dimension") {
      block.rows.push_back({std::move(words), in.mark()});
    }
  }
}

/// One per value of a row. Root tools label them all, and others only the parameters.
Words labelsOf(const DgfBlock& block, const char* kind, Network& network) {
  const size_t width = block.rows.front().words.size();
  bool mentionsRadius = false;
  for (std::string_view remark : block.remarks) {
    remark.remove_prefix(std::min(remark.size(), remark.find_first_not_of(" \t#%:")));
    remark.remove_prefix(remark.find(':') + 1);
    for (const char separator : {',', ';', ' '}) {
      Words labels = cellsOf(remark, separator);
      const bool isProse =
          separator != ' ' && labels.size() == 1 && wordsOf(remark).size() >= width;
      if (isProse || (labels.size() != width && labels.size() != block.parameters)) continue;
      labels.insert(labels.begin(), width - labels.size(), "");
      return labels;
    }
    mentionsRadius = mentionsRadius || lowerCase(remark).find("radius") != std::string::npos;
  }
  if (mentionsRadius && block.parameters > 0) {
    network.notes.push_back(text("the labels of the ", kind,
                                 " parameters do not match their number, and were not used."));
  }
  Words labels(width - block.parameters);
  for (size_t k = 1; k <= block.parameters; ++k) labels.push_back(text(kind, '_', k));
  return labels;
}

std::vector<DataColumn> parametersOf(const DgfBlock& block, const Words& labels) {
  std::vector<DataColumn> columns;
  for (size_t k = labels.size() - block.parameters; k < labels.size(); ++k) {
    columns.push_back({labels[k], {}});
    for (const DgfBlock::Line& row : block.rows) {
      columns.back().values.push_back(parseReal(row.words[k]).value_or(NAN));
    }
  }
  return columns;
}

/// Like Dune, this passes over any text between the blocks.
std::pair<DgfBlock, DgfBlock> vertexAndSimplexBlocks(Scanner& in) {
  std::pair<DgfBlock, DgfBlock> blocks;
  bool hasKeyword = false;
  for (bool isInOtherBlock = false; !in.atEnd();) {
    std::string_view line = trimmed(in.line());
    if (line.substr(0, 1) == "#") isInOtherBlock = false;
    const std::string_view remark = line.substr(std::min(line.size(), line.find_first_of("#%")));
    line.remove_suffix(remark.size());
    const std::string keyword = lowerCase(takeWord(line));
    if (keyword.empty()) continue;
    in.require(hasKeyword || keyword == "dgf", "a DGF file begins with the word DGF, not with ",
               excerpt(keyword), ".");
    if (!std::exchange(hasKeyword, true)) continue;
    in.require(isInOtherBlock || !parseReal(keyword),
               "there are numbers outside any block. A line that begins with ",
               "\"#\" ends a block; comments begin with \"%\".");
    isInOtherBlock = !isAmong(keyword, {"vertex", "simplex", "cube"});
    if (isInOtherBlock) continue;
    DgfBlock& block = keyword == "vertex" ? blocks.first : blocks.second;
    block = readBlock(in);
    // Beside the keyword, a comment is mostly prose.
    if (const Label label(remark); label.metres || label.isWidth() || label.hasAny({"x"})) {
      block.remarks.push_back(remark);
    }
  }
  in.require(!blocks.first.rows.empty() && !blocks.second.rows.empty(),
             "the file ends without a Vertex block and a Simplex block of segments.");
  return blocks;
}

}  // namespace

Network readDgf(const Source& source, const NetworkOptions& options) {
  Scanner in(source);
  const auto [vertices, segments] = vertexAndSimplexBlocks(in);
  NetworkDraft draft(in);
  Network& network = draft.network;
  network.isGraph = true;
  draft.unit.isMetresByCustom = true;

  const size_t width = vertices.rows.front().words.size();
  const size_t dimension = width - std::min(width, vertices.parameters);
  for (const DgfBlock::Line& row : vertices.rows) {
    in.blame(row.mark);
    in.require(row.words.size() == width && (dimension == 2 || dimension == 3),
               "a vertex has 2 or 3 coordinates and ", vertices.parameters,
               " parameters, the same on each line, but here are ", row.words.size(), " values.");
    Point point;
    for (size_t k = 0; k < dimension; ++k) point[k] = in.coordinate(row.words[k]);
    draft.addNode(point);
  }
  draft.setDimension(dimension);
  draft.markRoot(0);

  const auto node = [&, first = vertices.firstIndex](std::string_view word) {
    const Id index = in.integer(word, "a vertex index") - first;
    in.require(index >= 0 && index < network.nodeCount, "the vertex index ", index + first,
               " is out of range: there are ", network.nodeCount, " vertices, counted from ", first,
               ".");
    return static_cast<int>(index);
  };
  int record = 0;
  for (const DgfBlock::Line& row : segments.rows) {
    in.blame(row.mark);
    in.require(row.words.size() == 2 + segments.parameters, "a segment has 2 vertices and ",
               segments.parameters, " parameters, but here are ", row.words.size(), " values.");
    draft.addEdge(node(row.words[0]), node(row.words[1]), 0, record++);
  }

  const Words ofVertices = labelsOf(vertices, "vertex", network);
  for (size_t k = 0; k < dimension && !draft.unit.metres; ++k) {
    draft.unit.metres = Label(ofVertices[k]).metres;
  }
  network.data = {parametersOf(segments, labelsOf(segments, "segment", network)),
                  parametersOf(vertices, ofVertices)};
  if (options.radiusColumn > 0) {
    const auto& chosen = segments.parameters > 0 ? network.data.ofCells : network.data.ofVertices;
    require(static_cast<size_t>(options.radiusColumn) <= chosen.size(), source.name,
            ": --radius-column is ", options.radiusColumn, ", but there are ", chosen.size(),
            " parameters. It counts them from 1.");
    draft.chosenRadius = &chosen[options.radiusColumn - 1];
  }
  return draft.finish(options);
}

}  // namespace TraceCap::model
