#include "model/formats/GmshData.hpp"

namespace TraceCap::model {

int Numbering::add(Id number, const Scanner& in) {
  in.require(size() < std::numeric_limits<int>::max() - 1,
             "the mesh has over 2^31 nodes or elements.");
  return places_.emplace_back(number, size()).second;
}

std::optional<Id> Numbering::sort() {
  if (!std::is_sorted(places_.begin(), places_.end())) std::sort(places_.begin(), places_.end());
  const auto twice = std::adjacent_find(places_.begin(), places_.end(),
                                        [](auto& a, auto& b) { return a.first == b.first; });
  return twice == places_.end() ? std::nullopt : std::optional(twice->first);
}

int Numbering::find(Id number) const {
  // The numbers mostly have no gaps.
  const auto guess =
      static_cast<size_t>(number) - (places_.empty() ? 0 : static_cast<size_t>(places_[0].first));
  if (guess < places_.size() && places_[guess].first == number) return places_[guess].second;
  const auto found = std::lower_bound(places_.begin(), places_.end(), std::pair(number, 0));
  return found != places_.end() && found->first == number ? found->second : noRecord;
}

void readGmshData(GmshStream& in, const Numbering& items, std::vector<DataColumn>& columns) {
  std::string name = "data";
  for (Id k = 0, count = in.textCount("names"); k < count; ++k) {
    if (const std::string given = in.quotedName(); k == 0) name = given;
  }
  for (Id k = in.textCount("real tags"); k > 0; --k) in.word();
  std::vector<Id> tags(in.textCount("integer tags"));
  for (Id& tag : tags) tag = in.integer(in.word(), "an integer tag");
  in.line();
  in.require(
      tags.size() >= 3 && tags[1] >= 1 && tags[1] <= 9,
      "the third integer tag must count the values, and the second their 1 to 9 components.");

  std::vector<std::pair<int, double>> values;
  for (Id k = in.plausible(tags[2], "values"); k > 0; --k) {
    const int place = items.find(in.smallInteger("a number"));
    for (Id c = 0; c < tags[1]; ++c) values.emplace_back(place, in.datum());
  }
  for (Id c = 0; c < tags[1]; ++c) {
    const std::string label =
        tags[1] == 1 ? name : text(name.substr(0, name.find_first_of("([")), '_', c + 1);
    auto column = std::find_if(columns.begin(), columns.end(),
                               [&](auto& known) { return known.label == label; });
    if (column == columns.end()) column = columns.insert(column, {label, {}});
    column->values.resize(items.size(), NAN);
    for (size_t k = c; k < values.size(); k += tags[1]) {
      if (values[k].first != noRecord) column->values[values[k].first] = values[k].second;
    }
  }
}

}  // namespace TraceCap::model
