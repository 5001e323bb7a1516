#include "model/formats/NetworkFiles.hpp"

#include <filesystem>

#include "model/formats/NetworkDraft.hpp"

namespace TraceCap::model {
namespace {

/// \param start  of the file, in lower case
void refuseForeignFormat(const std::string& name, const std::string& ending,
                         const std::string& start) {
  const auto holds = [&](const char* words) { return start.find(words) != std::string::npos; };
  const auto refuse = [&](bool isThat, const char* format, const char* advice) {
    require(!isThat, name, " is ", format, ", which cannot be read.\nConvert it to ", advice, '.');
  };
  constexpr const char* graph = "SWC or DGF, or to tables of nodes and edges";
  refuse(holds("<rsml"), "RSML",
         "DGF or SWC, or to a table headed id, x, y, z, diameter, parent with a row per point");
  refuse(holds("total number of segments") || (holds("box dimensions") && holds("outer bound")),
         "a network.dat of Secomb's programs",
         "an edges.csv headed id, from, to, diameter and a nodes.csv headed id, x, y, z: its two "
         "tables");
  refuse(holds("# vtk datafile") || holds("<vtkfile"), "a VTK file", graph);
  refuse(holds("# amiramesh") || holds("# avizo"), "an Amira file", graph);
  refuse(holds("\"esrigeometry"), "Esri's JSON", "GeoJSON, as with ogr2ogr");
  refuse(ending == ".shp" || ending == ".gpkg" || ending == ".dxf", "a GIS or CAD file",
         "GeoJSON, as with ogr2ogr");
}

}  // namespace

Network readNetwork(const Source& source, const NetworkOptions& options) {
  const std::string ending = lowerCase(std::filesystem::path(source.name).extension().string());
  const std::string start = lowerCase(trimmed(source.content.substr(0, 2000)));
  refuseForeignFormat(source.name, ending, start);
  const auto startsWith = [&](const char* words) { return start.rfind(words, 0) == 0; };
  // Browsers add .txt to a download.
  const std::string inner =
      lowerCase(std::filesystem::path(source.name).stem().extension().string());
  if (ending == ".swc" || ending == ".eswc" || (inner == ".swc" && ending == ".txt")) {
    return readSwc(source, options);
  }
  if (ending == ".dgf" || trimmed(start.substr(0, 4)) == "dgf") return readDgf(source, options);
  if (ending == ".msh" || startsWith("$meshformat")) return readGmshLines(source, options);
  if (ending == ".geojson" || startsWith("{")) return readGeoJson(source, options);
  return readNetworkTable(source, options);
}

std::string nodeTableBeside(const std::string& edgeTable) {
  const std::filesystem::path path(edgeTable);
  std::string name = path.filename().string();
  for (const std::string word : {"edge", "segment", "link"}) {
    const size_t at = lowerCase(name).rfind(word);
    if (at == std::string::npos) continue;
    const char* nodes = name[at] == word[0] ? "node" : name[at + 1] == word[1] ? "Node" : "NODE";
    return path.parent_path() / name.replace(at, word.size(), nodes);
  }
  return "";
}

}  // namespace TraceCap::model
