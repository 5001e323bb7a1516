#include "XmlList.hpp"

#include <Teuchos_StringInputSource.hpp>
#include <Teuchos_XMLParameterListReader.hpp>

#include "detail/TraceCap_Collective.hpp"
#include "formats/TraceCap_Scanner.hpp"

namespace TraceCap::driver {
namespace {

namespace fs = std::filesystem;
using detail::fail;
using detail::require;

/// Teuchos reads "1,5" or "1e3" as the number 1, and "abc" as 0, without a word.
void requireWellFormedValues(const Teuchos::XMLObject& element, int depth) {
  require(depth < 100, "the lists are nested over 100 deep.");
  for (int k = 0; k < element.numChildren(); ++k)
    requireWellFormedValues(element.getChild(k), depth + 1);
  if (!element.hasAttribute("type") || !element.hasAttribute("value") ||
      !element.hasAttribute("name"))
    return;
  const std::string type = element.getAttribute("type");
  std::string values = element.getAttribute("value");
  const bool isArray = type == "Array(double)" || type == "Array(int)";
  if (!isArray && type != "double" && type != "int") return;
  if (isArray)
    std::replace_if(
        values.begin(), values.end(), [](char c) { return c == '{' || c == '}' || c == ','; }, ' ');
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

Teuchos::ParameterList parseXmlList(const model::Source& source) {
  try {
    require(std::count(source.content.begin(), source.content.end(), '<') < 20'000,
            "it has too many elements to be a solver's list.");
    model::Scanner lines(source);
    std::string content;
    while (!lines.atEnd()) content += std::string(lines.line()) + '\n';
    const Teuchos::XMLObject root = Teuchos::StringInputSource(content).getObject();
    require(!root.isEmpty(), "it holds no <ParameterList>.");
    requireWellFormedValues(root, 0);
    Teuchos::XMLParameterListReader reader;
    reader.setAllowsDuplicateSublists(false);
    return reader.toParameterList(root);
  } catch (const std::exception& error) {
    fail(source.name, " is no valid parameter list: ", detail::shortened(error.what()));
  }
}

}  // namespace

fs::path shippedXml(const std::string& name) {
  const fs::path binaries = fs::read_symlink("/proc/self/exe").parent_path();
  const fs::path installed = binaries / TRACECAP_XML_FROM_BINARY / name;
  return (fs::exists(installed) ? installed : binaries / "../share/tracecap/xml" / name)
      .lexically_normal();
}

fs::path findXml(const std::string& name) {
  std::error_code error;
  const bool isBareName = !fs::path(name).has_parent_path();
  return isBareName && !fs::exists(name, error) && fs::exists(shippedXml(name), error)
             ? shippedXml(name)
             : fs::path(name);
}

Teuchos::ParameterList readXmlList(const fs::path& path, const Comm& comm) {
  Teuchos::ParameterList list;
  detail::collectively(comm, [&] { list = parseXmlList(model::InputFile(path).source()); });
  return list;
}

}  // namespace TraceCap::driver
