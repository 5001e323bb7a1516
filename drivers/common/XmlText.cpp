#include "common/XmlText.hpp"

#include <Teuchos_StringInputSource.hpp>
#include <Teuchos_XMLParameterListReader.hpp>
#include <cfloat>
#include <climits>

#include "core/compat/TraceCap_Symptoms.hpp"
#include "model/formats/Scanner.hpp"

namespace TraceCap::driver {
namespace {

using detail::fail;
using detail::require;

/// Teuchos reads "1,5" or "1e3" as the number 1, and "abc" as 0, without a word.
void requireWellFormedValues(const Teuchos::XMLObject& element, int depth) {
  require(depth < 100, "the lists are nested over 100 deep.");
  for (int k = 0; k < element.numChildren(); ++k) {
    requireWellFormedValues(element.getChild(k), depth + 1);
  }
  if (!element.hasAttribute("type") || !element.hasAttribute("value") ||
      !element.hasAttribute("name")) {
    return;
  }
  const std::string type = element.getAttribute("type");
  std::string values = element.getAttribute("value");
  const bool isArray = type == "Array(double)" || type == "Array(int)";
  if (!isArray && type != "double" && type != "int") return;
  if (isArray) {
    std::replace_if(
        values.begin(), values.end(), [](char c) { return c == '{' || c == '}' || c == ','; }, ' ');
  }
  const auto words = model::wordsOf(values);
  const auto isValid = [&](std::string_view word) {
    const bool isInt = type.find("int") != std::string::npos;
    const auto value = model::parseReal(word);
    return value && std::abs(*value) <= (isInt ? INT_MAX : DBL_MAX) &&
           word.find_first_not_of(isInt ? "+-0123456789" : "+-0123456789.eE") == std::string::npos;
  };
  require((isArray || words.size() == 1) && std::all_of(words.begin(), words.end(), isValid),
          model::excerpt(element.getAttribute("name")), " has the value ",
          model::excerpt(element.getAttribute("value")), ", which is no ", type, ".");
}

}  // namespace

Teuchos::ParameterList parseXmlList(const model::Source& source) {
  try {
    require(std::count(source.content.begin(), source.content.end(), '<') < 20'000,
            "it has too many elements to be a solver's list.");
    const Teuchos::XMLObject root =
        Teuchos::StringInputSource(model::withLineFeeds(source)).getObject();
    require(!root.isEmpty(), "it holds no <ParameterList>.");
    requireWellFormedValues(root, 0);
    Teuchos::XMLParameterListReader reader;
    reader.setAllowsDuplicateSublists(false);
    return reader.toParameterList(root);
  } catch (const std::exception& error) {
    fail(source.name, " is no valid parameter list: ", detail::shortened(error.what()));
  }
}

}  // namespace TraceCap::driver
