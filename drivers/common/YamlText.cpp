#include <Teuchos_Array.hpp>
#include <Teuchos_StrUtils.hpp>

#include "common/ListText.hpp"
#include "core/TraceCap_Require.hpp"

#ifdef TRACECAP_WITH_YAML
#include <yaml-cpp/yaml.h>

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
    detail::require(!list.isParameter(key), '"', key.substr(0, 60), "\" is given twice, in line ",
                    item.first.Mark().line + 1, ".");
    if (node.IsMap() || node.IsNull()) {
      list.set(key, listFrom(node, budget));
    } else if (node.IsSequence()) {
      withValues({node.begin(), node.end()}, [&](const auto& values) { list.set(key, values); });
    } else if (const std::string word = Teuchos::StrUtils::allCaps(node.Scalar());
               node.Tag() != "!" && node.Tag() != "tag:yaml.org,2002:str" &&
               (word == "TRUE" || word == "FALSE" || word == "YES" || word == "NO")) {
      list.set(key, word == "TRUE" || word == "YES");
    } else {
      withValues(std::vector<YAML::Node>{node},
                 [&](const auto& values) { list.set(key, values[0]); });
    }
  }
  return list;
}

}  // namespace

Teuchos::ParameterList parseYamlList(const std::string& text) {
  const YAML::Node root = YAML::Load(text);
  detail::require(root.IsMap() && root.size() == 1 && root.begin()->second.IsMap(),
                  "it needs one top-level name, and the list indented below it by spaces.");
  int budget = 1000;
  return listFrom(root.begin()->second, budget);
}

}  // namespace TraceCap::driver
#else
Teuchos::ParameterList TraceCap::driver::parseYamlList(const std::string& /*text*/) {
  detail::fail("this build reads no YAML. Write the list as XML, or build with yaml-cpp.");
}
#endif
