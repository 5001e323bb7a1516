#include "model/formats/GmshData.hpp"

namespace TraceCap::model {

int Numbering::add(Id number, const Scanner& in) {
  in.require(size() < std::numeric_limits<int>::max() - 1,
             "the mesh has over 2^31 nodes or elements.");
  return places_.emplace_back(number, size()).second;
}

void Numbering::sort() {
  if (!std::is_sorted(places_.begin(), places_.end())) std::sort(places_.begin(), places_.end());
}

int Numbering::find(Id number) const {
  if (places_.empty()) return noRecord;
  // The numbers mostly have no gaps.
  size_t next = static_cast<size_t>(number) - static_cast<size_t>(places_[0].first) + 1;
  if (next == 0 || next >= places_.size() || places_[next - 1].first != number ||
      places_[next].first == number) {
    next = std::upper_bound(places_.begin(), places_.end(), std::pair(number, size())) -
           places_.begin();
  }
  return next > 0 && places_[next - 1].first == number ? places_[next - 1].second : noRecord;
}

void GmshFields::read(GmshStream& in, const Numbering& items) {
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
    Step& step = fields_[label][tags[0]];
    step.values.resize(items.size(), NAN);
    for (size_t k = c; k < values.size(); k += tags[1]) {
      const auto [place, value] = values[k];
      if (place == noRecord) continue;
      step.isContradicted = step.isContradicted || std::islessgreater(step.values[place], value);
      step.values[place] = value;
    }
  }
}

std::vector<DataColumn> GmshFields::columns(size_t records, std::optional<Id> step,
                                            const std::string& fileName) const {
  std::vector<DataColumn> columns;
  for (const auto& [label, steps] : fields_) {
    const bool isChosen = step && steps.count(*step) > 0;
    const Step& taken = isChosen ? steps.at(*step) : steps.begin()->second;
    DataColumn& column = columns.emplace_back(DataColumn{label, taken.values});
    column.values.resize(records, NAN);
    const auto differs = [&](const auto& other) {
      return !std::equal(taken.values.begin(), taken.values.end(), other.second.values.begin(),
                         other.second.values.end(),
                         [](double a, double b) { return !std::islessgreater(a, b); });
    };
    if (taken.isContradicted) {
      column.doubt = text(fileName, " has two fields called ", excerpt(label), ".\nRename one.");
    } else if (!isChosen && std::any_of(steps.begin(), steps.end(), differs)) {
      column.doubt = text(fileName, " has ", steps.size(), " time steps of ", excerpt(label),
                          ", numbered ", steps.begin()->first, " to ", steps.rbegin()->first,
                          ".\nChoose one of them with --time-step.");
    }
  }
  return columns;
}

}  // namespace TraceCap::model
