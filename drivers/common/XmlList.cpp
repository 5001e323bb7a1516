#include "common/XmlList.hpp"

#include <Teuchos_StrUtils.hpp>

#include "common/XmlText.hpp"
#include "core/TraceCap_Collective.hpp"

namespace TraceCap::driver {

namespace fs = std::filesystem;

Teuchos::ParameterList readXmlList(const fs::path& path) {
  const std::string ending = Teuchos::StrUtils::allCaps(path.extension());
  const bool isYaml = ending == ".YAML" || ending == ".YML";
  return (isYaml ? parseYamlList : parseXmlList)(model::InputFile(path).source());
}

Teuchos::ParameterList readXmlList(const fs::path& path, const Comm& comm) {
  Teuchos::ParameterList list;
  detail::collectively(comm, [&] { list = readXmlList(path); });
  return list;
}

}  // namespace TraceCap::driver
