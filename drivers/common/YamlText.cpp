#include <yaml-cpp/yaml.h>

#include <Teuchos_Array.hpp>

#include "common/XmlText.hpp"
#include "model/formats/Scanner.hpp"

namespace TraceCap::driver {
namespace {

/// Calls use(value) with the narrowest type that all these scalars have. Quotes make text.
template <class Use>
void withValues(const std::vector<YAML::Node>& scalars, Use use) {
  const auto tryAs = [&](auto value, const std::string& tag) {
    Teuchos::Array<decltype(value)> values;
    for (const YAML::Node& scalar : scalars) {
      const bool mayBe =
          scalar.Tag() == "?" || scalar.Tag() == "tag:yaml.org,2002:" + tag || tag == "str";
      if (!mayBe || !YAML::convert<decltype(value)>::decode(scalar, value)) return false;
      values.push_back(value);
    }
    use(values);
    return true;
  };
  detail::require(
      tryAs(0, "int") || tryAs(0.0, "float") || tryAs(0.0, "double") || tryAs(std::string(), "str"),
      "a sequence may hold only numbers or words.");
}

/// \param budget  of entries, since aliases can repeat a list without end
Teuchos::ParameterList listFrom(const YAML::Node& map, int& budget) {
  Teuchos::ParameterList list;
  for (const auto& item : map) {
    const std::string key = item.first.as<std::string>();
    const YAML::Node& node = item.second;
    detail::require(--budget > 0, "it has too many entries to be a solver's list.");
    detail::require(!list.isParameter(key), model::excerpt(key), " is given twice, in line ",
                    item.first.Mark().line + 1, ".");
    if (node.IsMap() || node.IsNull()) {
      list.set(key, listFrom(node, budget));
    } else if (node.IsSequence()) {
      withValues({node.begin(), node.end()}, [&](const auto& values) { list.set(key, values); });
    } else if (const std::string word = model::lowerCase(node.Scalar());
               node.Tag() != "!" && node.Tag() != "tag:yaml.org,2002:str" &&
               (word == "true" || word == "false" || word == "yes" || word == "no")) {
      list.set(key, word == "true" || word == "yes");
    } else {
      withValues(std::vector<YAML::Node>{node},
                 [&](const auto& values) { list.set(key, values[0]); });
    }
  }
  return list;
}

}  // namespace

Teuchos::ParameterList parseYamlList(const model::Source& source) {
  try {
    const YAML::Node root = YAML::Load(model::withLineFeeds(source));
    detail::require(root.IsMap() && root.size() == 1 && root.begin()->second.IsMap(),
                    "it needs one top-level name, and the list indented below it by spaces.");
    int budget = 1000;
    return listFrom(root.begin()->second, budget);
  } catch (const std::exception& error) {
    detail::fail(source.name, " is no valid parameter list: ", model::printable(error.what()));
  }
}

}  // namespace TraceCap::driver
