#include "common/XmlText.hpp"

#include <Teuchos_StringInputSource.hpp>
#include <Teuchos_XMLParameterListReader.hpp>
#include <Teuchos_YamlParameterListCoreHelpers.hpp>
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

std::string linesOf(const model::Source& source) {
  model::Scanner lines(source);
  std::string content;
  while (!lines.atEnd()) content += std::string(lines.line()) + '\n';
  return content;
}

// Teuchos's YAML parser knows only ASCII, even in comments. Other bytes pass it as a mark and
// their three digits.
constexpr std::string_view byteMark = "_TraceCapByte";

std::string asAscii(const std::string& text) {
  std::string ascii;
  for (const char c : text) {
    const int byte = static_cast<unsigned char>(c);
    ascii += byte < 0x80 ? std::string(1, c) : detail::text(byteMark, byte);
  }
  return ascii;
}

std::string restored(std::string text) {
  for (size_t at = text.find(byteMark); at != std::string::npos; at = text.find(byteMark, at + 1)) {
    const int byte = std::stoi(text.substr(at + byteMark.size(), 3));
    text.replace(at, byteMark.size() + 3, 1, static_cast<char>(byte));
  }
  return text;
}

Teuchos::ParameterList restored(const Teuchos::ParameterList& ascii) {
  Teuchos::ParameterList list;
  for (auto item = ascii.begin(); item != ascii.end(); ++item) {
    const std::string& key = ascii.name(item);
    if (ascii.isSublist(key)) {
      list.set(restored(key), restored(ascii.sublist(key)));
    } else if (ascii.isType<std::string>(key)) {
      list.set(restored(key), restored(ascii.get<std::string>(key)));
    } else {
      list.setEntry(restored(key), ascii.entry(item));
    }
  }
  return list;
}

}  // namespace

Teuchos::ParameterList parseXmlList(const model::Source& source) {
  try {
    require(std::count(source.content.begin(), source.content.end(), '<') < 20'000,
            "it has too many elements to be a solver's list.");
    const Teuchos::XMLObject root = Teuchos::StringInputSource(linesOf(source)).getObject();
    require(!root.isEmpty(), "it holds no <ParameterList>.");
    requireWellFormedValues(root, 0);
    Teuchos::XMLParameterListReader reader;
    reader.setAllowsDuplicateSublists(false);
    return reader.toParameterList(root);
  } catch (const std::exception& error) {
    fail(source.name, " is no valid parameter list: ", detail::shortened(error.what()));
  }
}

Teuchos::ParameterList parseYamlList(const model::Source& source) {
  try {
    require(source.content.size() < 100'000, "it is too long to be a solver's list.");
    return restored(*Teuchos::getParametersFromYamlString(asAscii(linesOf(source))));
  } catch (const std::exception& error) {
    fail(source.name, " is no valid parameter list: ", detail::shortened(error.what()),
         "\nTrilinos's YAML has one top-level name, and the list indented below it by spaces.");
  }
}

}  // namespace TraceCap::driver
