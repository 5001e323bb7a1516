#include "model/formats/Radii.hpp"

#include <map>
#include <numeric>

#include "model/formats/Label.hpp"
#include "model/formats/Scanner.hpp"

namespace TraceCap::model {
namespace {

/// 0 for no radius, and higher for a plainer name.
int likenessToRadius(const Label& label, bool hasColours) {
  // VMTK's name.
  if (label.joined() == "maximuminscribedsphereradius") return 2;
  if (label.joined() == "d") return label.unit.empty() || label.metres ? 1 : 0;
  const int kind = label.means({"radius", "radii"})                        ? 8
                   : label.means({"r", "rad"}) && !hasColours              ? 6
                   : label.means({"diameter", "diameters", "diam", "dia"}) ? 4
                                                                           : 0;
  return kind > 0 && label.words.size() > 1 ? kind - 1 : kind;
}

const DataColumn* columnNamed(const std::vector<DataColumn>& columns, const std::string& name) {
  const auto found = std::find_if(columns.begin(), columns.end(), [&](auto& column) {
    return Label(column.label).joined() == name;
  });
  return found == columns.end() ? nullptr : &*found;
}

/// Whether the radii are too large for their segments to be in the same unit.
bool dwarfsItsSegments(const Network& network) {
  double excess = 0;
  for (const Network::Segment& s : network.segments) excess += s.radius - 2 * length(s.to - s.from);
  return excess > 0;
}

/// The unit of the coordinates, from lengths that have one. A winding vessel is somewhat longer
/// than its segment.
std::optional<double> metresFromLengths(const Network& network) {
  const DataColumn* lengths = columnNamed(network.data.ofCells, "length");
  const std::optional<double> metres =
      lengths != nullptr ? Label(lengths->label).metres : std::nullopt;
  if (!metres) return {};
  double drawn = 0;
  for (const Network::Segment& s : network.segments) drawn += length(s.to - s.from);
  const double ratio = std::accumulate(lengths->values.begin(), lengths->values.end(), 0.0) / drawn;
  const double power = std::pow(10, std::round(std::log10(ratio)));
  if (ratio / power > 0.95 && ratio / power < 1.5) return *metres * power;
  return {};
}

}  // namespace

const DataColumn* labelledRadius(const MeshData& data, const std::string& fileName) {
  for (const auto* columns : {&data.ofCells, &data.ofVertices}) {
    const bool hasColours =
        columnNamed(*columns, "g") != nullptr && columnNamed(*columns, "b") != nullptr;
    std::multimap<int, const DataColumn*, std::greater<>> ranked;
    for (const DataColumn& column : *columns) {
      ranked.emplace(likenessToRadius(Label(column.label), hasColours), &column);
    }
    if (ranked.empty() || ranked.begin()->first == 0) continue;
    const auto& [best, column] = *ranked.begin();
    if (ranked.count(best) == 1) return column;
    fail(fileName, ": ", excerpt(column->label), " and ",
         excerpt(std::next(ranked.begin())->second->label),
         " may both be the radius.\nRename one, or choose with --radius-column.");
  }
  return nullptr;
}

std::optional<DataColumn> meanOfEndRadii(const std::vector<DataColumn>& columns) {
  for (const std::string width : {"radius", "r", "diameter"}) {
    for (const auto& [first, second] :
         {std::pair("0", "1"), {"1", "2"}, {"start", "end"}, {"from", "to"}}) {
      const auto at = [&](const char* end) {
        const DataColumn* column = columnNamed(columns, width + end);
        return column != nullptr ? column : columnNamed(columns, end + width);
      };
      const DataColumn* a = at(first);
      const DataColumn* b = at(second);
      if (a == nullptr || b == nullptr || Label(a->label).unit != Label(b->label).unit) continue;
      const std::string unit = Label(a->label).unit;
      DataColumn mean{"mean " + width + (unit.empty() ? "" : " [" + unit + ']'), a->values,
                      a->doubt.empty() ? b->doubt : a->doubt};
      for (size_t k = 0; k < mean.values.size(); ++k) {
        mean.values[k] = (a->values[k] + b->values[k]) / 2;
      }
      return mean;
    }
  }
  return {};
}

void scaleRadii(Network& network, const std::string& columnLabel, const LengthUnit& unit,
                std::optional<double> scale) {
  const Label label(columnLabel);
  double factor = scale.value_or(1);
  std::string note;
  if (!scale && label.metres && label.metres != unit.metres) {
    const std::optional<double> metres = unit.metres ? unit.metres : metresFromLengths(network);
    if (metres || (unit.isMetresByCustom && dwarfsItsSegments(network))) {
      factor = *label.metres / metres.value_or(1);
    }
    if (std::abs(factor - 1) > 1e-9) {
      note = text(", times ", factor, " for coordinates in ",
                  unit.metres ? "their unit"
                  : metres    ? "the unit that the lengths show"
                              : "metres");
    } else if (*label.metres != 1) {
      note = ", and the coordinates were taken to have that unit too";
    }
    if (!unit.metres && !note.empty()) note += ". If that is wrong, give --radius-scale";
  }
  if (!scale && !label.unit.empty() && !label.metres) {
    note = ", taken in the unit of the coordinates. If that is wrong, give --radius-scale";
  }
  if (!note.empty() || label.isDiameter() || label.words.size() > 1) {
    network.notes.push_back(text("the radii are ", label.isDiameter() ? "half of " : "",
                                 excerpt(columnLabel), note, '.'));
  }
  for (Network::Segment& s : network.segments) s.radius *= factor;
}

}  // namespace TraceCap::model
