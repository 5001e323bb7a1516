// The lines of a GeoJSON file (RFC 7946), with their properties as data.
#include <nlohmann/json.hpp>

#include "model/formats/NetworkDraft.hpp"

namespace TraceCap::model {
namespace {

using Json = nlohmann::json;

class GeoJsonReader {
 public:
  explicit GeoJsonReader(const Source& source) : in_(source), draft_(in_) {
    draft_.alwaysHasZ = draft_.network.isMap = true;
  }

  Network read(const Json& root, const NetworkOptions& options) {
    if (root.at("type") == "FeatureCollection") {
      for (const Json& feature : root.at("features")) addFeature(feature);
    } else {
      addFeature(root);
    }
    for (auto& [name, values] : properties_) {
      values.resize(features_, NAN);
      draft_.network.data.ofCells.push_back({name, std::move(values)});
    }
    if (empty_ > 0) {
      draft_.network.notes.push_back(
          text("no geometry is given for ", counted(empty_, "feature"), '.'));
    }
    // By the standard a file that names no system has degrees, but many hold a model's lengths.
    if (const auto system = root.find("crs"); system != root.end()) {
      const Json said = system->is_object() ? system->value("properties", Json::object()) : *system;
      for (const char* key : {"name", "code", "href"}) {
        if (said.contains(key)) draft_.setReferenceSystem(said[key].dump());
      }
      if (said.is_string()) draft_.setReferenceSystem(said.get<std::string>());
    }
    return draft_.finish(options);
  }

  int features() const { return features_; }

 private:
  void addFeature(const Json& feature) {
    const int record = features_++;
    const auto textOf = [](const Json& value) {
      return value.is_string() ? value.get<std::string>() : value.is_number() ? value.dump() : "";
    };
    std::map<std::string, std::string> texts;
    if (feature.contains("properties") && feature["properties"].is_object()) {
      for (const auto& [name, value] : feature["properties"].items()) {
        const std::string written = value.is_boolean() ? text(value.get<bool>()) : textOf(value);
        texts[lowerCase(name)] = written;
        if (const auto number = parseReal(trimmed(written))) {
          properties_[name].resize(features_, NAN);
          properties_[name].back() = *number;
        }
      }
    }
    std::string id;
    for (const std::string& given :
         {texts["id"], texts["fid"], feature.contains("id") ? textOf(feature["id"]) : "",
          texts["name"]}) {
      if (id.empty()) id = given;
    }
    const Json& geometry = feature.at("type") == "Feature" ? feature.at("geometry") : feature;
    if (geometry.is_null()) {
      ++empty_;
    } else if (geometry.at("type") == "GeometryCollection") {
      for (const Json& part : geometry.at("geometries")) {
        addLines(part, draft_.regionOf(id), record);
      }
    } else {
      addLines(geometry, draft_.regionOf(id), record);
    }
  }

  void addLines(const Json& geometry, int region, int record) {
    const auto type = geometry.at("type").get<std::string>();
    require(type == "LineString" || type == "MultiLineString", in_.name(), ": feature ", features_,
            " is a ", excerpt(type),
            ", not a line.\nSave the lines alone; surfaces need a Gmsh mesh.");
    if (type == "LineString") return addLine(geometry.at("coordinates"), region, record);
    for (const Json& line : geometry.at("coordinates")) addLine(line, region, record);
  }

  void addLine(const Json& positions, int region, int record) {
    std::vector<Point> points;
    for (const Json& position : positions) {
      const size_t dimension = position.size() > 2 ? 3 : 2;
      draft_.setDimension(dimension);
      points.emplace_back();
      for (size_t k = 0; k < dimension; ++k) points.back()[k] = position.at(k).get<double>();
      require(length(points.back()) <= largestCoordinate, in_.name(), ": feature ", features_,
              " has the point ", points.back(), ", beyond the limit.");
    }
    require(points.size() >= 2, in_.name(), ": a line of feature ", features_,
            " has fewer than two points.");
    draft_.addPolyline(points, region, record);
  }

  Scanner in_;
  NetworkDraft draft_;
  std::map<std::string, std::vector<double>> properties_;
  int features_ = 0;
  int empty_ = 0;
};

}  // namespace

Network readGeoJson(const Source& source, const NetworkOptions& options) {
  GeoJsonReader reader(source);
  try {
    return reader.read(Json::parse(source.content), options);
  } catch (const Json::exception& error) {
    const std::string_view message = error.what();
    fail(source.name, " is no valid GeoJSON",
         reader.features() > 0 ? text(" in feature ", reader.features()) : "", ": ",
         printable(message.substr(message.find(' ') + 1, 200)));
  }
}

}  // namespace TraceCap::model
