// libFuzzer's entry to each parser, chosen by TRACECAP_FUZZ_PARSER. Only an Error may come out.
#include <sys/mman.h>
#include <unistd.h>

#include <cmath>
#include <map>

#include "cli/OptionFile.hpp"
#include "common/ListText.hpp"
#include "folder/MatrixMarket.hpp"
#include "model/formats/Gmsh.hpp"
#include "model/formats/NetworkDraft.hpp"
#include "model/geometry/Cut.hpp"

namespace TraceCap::fuzz {
namespace {

using namespace model;

void ensure(bool promise) {
  if (!promise) std::abort();
}

void matrix(const Source& source) {
  MatrixMarketReader reader(source);
  Id count = 0;
  reader.read([&](Id i, Id j, double value) {
    ensure(i >= 0 && i < reader.rows() && j >= 0 && j < reader.columns());
    ensure(std::isfinite(value) && ++count <= reader.entryBound());
  });
}

void ensureUsable(const Mesh& mesh) {
  for (const Point& point : mesh.points) ensure(std::isfinite(length(point)));
  for (const Cells& cells : mesh.cells) {
    for (size_t c = 0; c < cells.size(); ++c) {
      ensure(!isDegenerate(cells.shape, cells[c], mesh.points));
      ensure(static_cast<size_t>(cells.regions[c]) < mesh.labels.regions.size());
    }
  }
}

void join(Network network) {
  std::vector<Point> noBulk;
  bringToLengths(network, noBulk, "input");
  ensureUsable(networkMesh(network, network.bounds().diameter() / 4));
}

void gmsh(const Source& source) {
  if (source.content.size() % 4 == 0) return join(readGmshLines(source, {}));
  MeshFile file = readGmsh(source);
  ensureUsable(file.mesh);
  const Mesh interface =
      interfaceIn(file, std::vector<std::string>(source.content.size() % 2, "4"));
  ensureUsable(interface);
  if (interface.dimension + 1 == file.mesh.dimension) ensureUsable(cutOpen(file.mesh, interface));
}

/// The length picks the radius's column, so that a finding needs nothing but its file. What follows
/// a form feed is the table of nodes.
NetworkOptions optionsFor(const Source& source, int stride) {
  NetworkOptions options;
  options.radiusColumn =
      source.content.size() % 4 == 0 ? stride * static_cast<int>(source.content.size() % 3) : 0;
  options.decimalMark = "\0\0\0.,"[source.content.size() % 5];
  options.nodeTable = [&] {
    return Source{"nodes", source.content.substr(source.content.find('\f') + 1)};
  };
  return options;
}

void encoding(const Source& source) {
  static const int file = memfd_create("input", 0);
  ensure(ftruncate(file, 0) == 0 &&
         pwrite(file, source.content.data(), source.content.size(), 0) >= 0);
  const InputFile input("/proc/self/fd/" + std::to_string(file));
  const std::string clean = printable(input.source().content);
  ensure(printable(clean) == clean);
  for (const std::string_view word : wordsOf(input.source().content)) {
    const std::optional<double> value = parseReal(word);
    ensure(!value || !std::isfinite(*value) || parseReal(exactly(*value)) == value);
  }
}

const std::map<std::string, void (*)(const Source&)> parsers{
    {"matrix", matrix},
    {"gmsh", gmsh},
    {"fractures", [](const Source& s) { join(readNetworkTable(s, optionsFor(s, 3))); }},
    {"dgf", [](const Source& s) { join(readDgf(s, optionsFor(s, 1))); }},
    {"swc", [](const Source& s) { join(readSwc(s, {})); }},
    {"geojson", [](const Source& s) { join(readGeoJson(s, {})); }},
    {"options",
     [](const Source& s) {
       readOptionFile(s, {"kappa", "mesh", "box"});
     }},
    {"text", encoding},
    {"yaml",
     [](const Source& s) {
       driver::parseList({"list.yaml", s.content});
     }},
    {"xml", [](const Source& s) { driver::parseList(s); }}};

}  // namespace
}  // namespace TraceCap::fuzz

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const char* data, size_t size) {
  static const auto parse = TraceCap::fuzz::parsers.at(std::getenv("TRACECAP_FUZZ_PARSER"));
  try {
    parse({"input", {data, size}});
  } catch (const TraceCap::Error&) {
    // A refusal is a right answer.
  }
  return 0;
}
