// Trees of points with radii, as for neurons and vessels.
#include <unordered_map>

#include "model/formats/Label.hpp"
#include "model/formats/NetworkDraft.hpp"
#include "model/formats/TableText.hpp"

namespace TraceCap::model {
namespace {

/// Takes the units from a line above the data if it is a heading, and returns the radii's label.
std::optional<std::string> readHeading(std::string_view line, NetworkDraft& draft,
                                       const Scanner& in) {
  const bool isComment = line.find('#') != std::string::npos;
  std::string text(line.substr(line.find(':') + 1));
  std::replace_if(
      text.begin(), text.end(), [](char c) { return c == ',' || c == '#'; }, ' ');
  const Words words = cellsOf(text, ' ');
  const auto place = [&](const Words& names) {
    const auto isIt = [&](auto& word) { return Label(word).hasAny(names); };
    return static_cast<size_t>(std::find_if(words.begin(), words.end(), isIt) - words.begin());
  };
  const size_t x = place({"x"});
  const size_t z = place({"z"});
  const size_t parent = place({"parent", "pid", "p"});
  const bool mayBeProse =
      parent == words.size() || std::any_of(words.begin(), words.end(), isProseWord);
  if (words.size() < 7 || std::max(x, z) == words.size() || (isComment && mayBeProse)) return {};
  // Some write "node id" or "structure type", so x need not be the third word.
  in.require(x >= 2 && z == x + 2 && parent > z + 1,
             "the heading has another order than SWC's id, type, x, y, z, radius, parent.\n",
             "Give the file the ending .csv, and its columns are found by their names.");
  draft.unit.metres = Label(words[x]).metres;
  return Label(words[z + 1]).isWidth() ? words[z + 1] : radiusLabel;
}

}  // namespace

Network readSwc(const Source& source, const NetworkOptions& options) {
  require(options.radiusColumn == 0,
          "--radius-column does not apply to SWC, whose sixth column is the radius.");
  struct Sample {
    Id type;
    Id parent;
    size_t mark;
  };
  Scanner in(source);
  NetworkDraft draft(in);
  draft.setDimension(3);
  draft.network.isGraph = true;
  std::vector<Sample> samples;
  DataColumn radii{radiusLabel, {}};
  std::unordered_map<Id, int> nodeOf;
  while (!in.atEnd()) {
    const std::string_view whole = in.line();
    std::string data(whole.substr(0, whole.find('#')));
    std::replace(data.begin(), data.end(), ',', ' ');
    const std::vector<std::string_view> words = wordsOf(data);
    if (samples.empty() && std::none_of(words.begin(), words.end(),
                                        [](auto word) { return parseReal(word).has_value(); })) {
      radii.label = readHeading(whole, draft, in).value_or(radii.label);
      continue;
    }
    if (words.empty()) continue;
    in.require(words.size() >= 7, "an SWC line has 7 values (id, type, x, y, z, radius, parent), ",
               "and this one has ", words.size(), ".");
    const Id id = in.integer(words[0], "the id");
    const int node =
        draft.addNode({in.coordinate(words[2]), in.coordinate(words[3]), in.coordinate(words[4])});
    in.require(nodeOf.emplace(id, node).second, "the id ", id, " is used twice.");
    samples.push_back({std::abs(in.integer(words[1], "the type")),
                       in.integer(words[6], "the parent"), in.mark()});
    radii.values.push_back(in.real(words[5], "the radius"));
    in.require(radii.values.back() >= 0, "the radius is ", radii.values.back(), ".");
  }

  DataColumn types{"type", {}};
  for (int node = 0; node < static_cast<int>(samples.size()); ++node) {
    const auto& [type, parent, mark] = samples[node];
    types.values.push_back(static_cast<double>(type));
    in.blame(mark);
    if (nodeOf.count(parent) > 0) {
      draft.addEdge(nodeOf[parent], node, draft.regionOf(std::to_string(type)), node);
    } else {
      // Some programs write 0 for no parent.
      in.require(parent <= 0, "the parent ", parent, " is not in the file.");
      draft.markRoot(node);
    }
  }
  in.require(!draft.network.segments.empty(),
             "the file holds no point with a parent, so no segment.");
  draft.swcTypes = types.values;
  draft.network.data = {{std::move(types)}, {std::move(radii)}};
  if (!options.radius) draft.chosenRadius = &draft.network.data.ofVertices.front();
  return draft.finish(options);
}

}  // namespace TraceCap::model
