#include "commands/ShippedLists.hpp"

#include "common/ListText.hpp"
#include "core/TraceCap_Collective.hpp"

namespace TraceCap::driver {

namespace fs = std::filesystem;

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
  detail::collectively(comm, [&] { list = parseList(InputFile(path).source()); });
  return list;
}

}  // namespace TraceCap::driver
