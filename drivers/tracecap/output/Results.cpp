#include "output/Results.hpp"

#include "core/TraceCap_Collective.hpp"
#include "folder/SystemFolder.hpp"
#include "model/formats/NetworkFiles.hpp"

namespace TraceCap::driver {
namespace {

std::vector<Path> inputsOf(const Options& o) {
  std::vector<Path> inputs{o.mesh,       o.network, o.xml,
                           o.optionFile, o.nodes,   model::nodeTableBeside(o.network)};
  if (!o.system.empty()) {
    for (const Path& file : model::systemFilesIn(o.system)) inputs.push_back(file);
  }
  return inputs;
}

}  // namespace

Results::Results(const Options& options, RCP<const Comm> comm)
    : comm_(std::move(comm)), files_(inputsOf(options)) {
  if (!options.output.empty()) {
    detail::onRoot(*comm_, [&] { OutputFiles::reserveFolder(options.output); });
  }
  for (const std::string& path : {options.report, options.plot}) {
    if (!path.empty()) reserve(path);
  }
}

void Results::reserve(const Path& path) {
  detail::onRoot(*comm_, [&] { files_.reserve(path); });
}

void Results::write(const Path& path, const std::function<std::string()>& content) {
  detail::onRoot(*comm_, [&] { files_.write(path, [&](std::ostream& out) { out << content(); }); });
}

void Results::writeJson(const Path& path, const Json& json) {
  if (path.empty()) return;
  write(path, [&] { return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n'; });
}

void Results::commit() {
  // Rank 0's index files appear only once the pieces that they name have.
  detail::collectively(*comm_, [&] {
    if (comm_->getRank() != 0) files_.commit();
  });
  detail::onRoot(*comm_, [&] { files_.commit(); });
}

}  // namespace TraceCap::driver
