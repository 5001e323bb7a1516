#include <unordered_map>

#include "formats/TraceCap_NetworkFiles.hpp"
#include "formats/TraceCap_Scanner.hpp"

namespace TraceCap::model {

Network readSwc(const Source& source) {
  struct Sample {
    Id type;
    Point point;
    double radius;
    Id parent;
    size_t mark;
  };
  Scanner in(source);
  std::vector<Sample> samples;
  std::unordered_map<Id, size_t> indexOf;
  while (!in.atEnd()) {
    const std::string_view whole = in.line();
    std::string data(whole.substr(0, whole.find('#')));
    std::replace(data.begin(), data.end(), ',', ' ');
    const std::vector<std::string_view> words = wordsOf(data);
    if (words.empty()) continue;
    const bool isHeading =
        samples.empty() && std::none_of(words.begin(), words.end(),
                                        [](auto word) { return parseReal(word).has_value(); });
    if (isHeading) continue;
    in.require(words.size() >= 7, "an SWC line has 7 values (id, type, x, y, z, radius, parent), ",
               "and this one has ", words.size(), ".");
    const Id id = in.integer(words[0], "the id");
    in.require(indexOf.emplace(id, samples.size()).second, "the id ", id, " is used twice.");
    samples.push_back({std::abs(in.integer(words[1], "the type")),
                       {in.coordinate(words[2]), in.coordinate(words[3]), in.coordinate(words[4])},
                       in.real(words[5], "the radius"),
                       in.integer(words[6], "the parent"),
                       in.mark()});
    in.require(samples.back().radius >= 0 && samples.back().radius <= largestCoordinate,
               "the radius is ", samples.back().radius, ".");
  }

  Network network{3, {}, {}};
  for (const Sample& sample : samples) {
    const auto parent = indexOf.find(sample.parent);
    // Some programs write 0 for no parent.
    if (parent == indexOf.end() && sample.parent <= 0) {
      network.roots.push_back(sample.point);
      continue;
    }
    in.blame(sample.mark);
    in.require(parent != indexOf.end(), "the parent ", sample.parent, " is not in the file.");
    const Sample& from = samples[parent->second];
    network.segments.push_back(
        {from.point, sample.point, (from.radius + sample.radius) / 2, sample.type});
  }
  in.require(!network.segments.empty(), "the file holds no point with a parent, so no segment.");
  return network;
}

}  // namespace TraceCap::model
