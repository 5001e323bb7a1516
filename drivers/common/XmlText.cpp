#include <Teuchos_StringInputSource.hpp>
#include <Teuchos_XMLParameterListReader.hpp>
#include <algorithm>
#include <sstream>

#include "common/ListText.hpp"
#include "core/TraceCap_Require.hpp"

namespace TraceCap::driver {
namespace {

using detail::require;

/// How many there are; -1 if anything else is among them.
template <class Number>
int countNumbers(const std::string& values) {
  std::istringstream words(values);
  int count = 0;
  for (std::string word; words >> word; ++count) {
    std::istringstream digits(word);
    digits.imbue(std::locale::classic());
    if (Number value{}; !(digits >> value) || !digits.eof()) return -1;
  }
  return count;
}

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
  const bool isInt = type.find("int") != std::string::npos;
  const int count = isInt ? countNumbers<int>(values) : countNumbers<double>(values);
  require(isArray ? count >= 0 : count == 1, '"', element.getAttribute("name").substr(0, 60),
          "\" has the value \"", element.getAttribute("value").substr(0, 60), "\", which is no ",
          type, ".");
}

}  // namespace

Teuchos::ParameterList parseXmlList(const std::string& text) {
  require(std::count(text.begin(), text.end(), '<') < 20'000,
          "it has too many elements to be a solver's list.");
  const Teuchos::XMLObject root = Teuchos::StringInputSource(text).getObject();
  require(!root.isEmpty(), "it holds no <ParameterList>.");
  requireWellFormedValues(root, 0);
  Teuchos::XMLParameterListReader reader;
  reader.setAllowsDuplicateSublists(false);
  return reader.toParameterList(root);
}

}  // namespace TraceCap::driver
