#include "common/ListText.hpp"

#include <Teuchos_StrUtils.hpp>
#include <algorithm>
#include <filesystem>

#include "core/TraceCap_Require.hpp"
#include "core/compat/TraceCap_Symptoms.hpp"

namespace TraceCap::driver {
namespace {

std::string withLineFeeds(std::string_view content) {
  std::string text;
  for (size_t k = 0; k < content.size(); ++k) {
    if (content.substr(k, 2) != "\r\n") text += content[k] == '\r' ? '\n' : content[k];
  }
  return text + '\n';
}

}  // namespace

Teuchos::ParameterList parseList(const Source& source) {
  const std::string ending =
      Teuchos::StrUtils::allCaps(std::filesystem::path(source.name).extension());
  const bool isYaml = ending == ".YAML" || ending == ".YML";
  try {
    return (isYaml ? parseYamlList : parseXmlList)(withLineFeeds(source.content));
  } catch (const std::exception& error) {
    // The parsers quote what they stumble on, byte by byte.
    std::string cause = detail::shortened(error.what());
    std::replace_if(
        cause.begin(), cause.end(),
        [](unsigned char c) { return (c < ' ' && c != '\n') || c > '~'; }, '?');
    detail::fail(source.name, " is no valid parameter list: ", cause);
  }
}

}  // namespace TraceCap::driver
