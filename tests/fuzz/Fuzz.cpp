// libFuzzer's entry to each parser, chosen by TRACECAP_FUZZ_PARSER. Only an Error may come out.
#include <sys/mman.h>
#include <unistd.h>

#include <cmath>
#include <map>

#include "common/XmlText.hpp"
#include "formats/TraceCap_Gmsh.hpp"
#include "formats/TraceCap_MatrixMarket.hpp"
#include "formats/TraceCap_NetworkFiles.hpp"
#include "formats/TraceCap_OptionFile.hpp"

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

void gmsh(const Source& source) {
  const MeshFile file = readGmsh(source);
  ensureUsable(file.mesh);
  ensureUsable(interfaceIn(file, {}));
  ensureUsable(interfaceIn(file, {"4"}));
}

void join(const Network& network) {
  ensureUsable(networkMesh(network, network.bounds().diameter() / 4));
}

/// The length picks the column, so that a finding needs nothing but its file.
int radiusColumnFor(const Source& source) { return static_cast<int>(source.content.size() % 3); }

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
    {"fractures", [](const Source& s) { join(readFractureList(s, 3 * radiusColumnFor(s))); }},
    {"dgf", [](const Source& s) { join(readDgf(s, radiusColumnFor(s))); }},
    {"swc", [](const Source& s) { join(readSwc(s)); }},
    {"options",
     [](const Source& s) {
       readOptionFile(s, {"kappa", "mesh", "box"});
     }},
    {"text", encoding},
    {"yaml", [](const Source& s) { driver::parseYamlList(s); }},
    {"xml", [](const Source& s) { driver::parseXmlList(s); }}};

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
