#include "formats/TraceCap_Gmsh.hpp"

#include <map>
#include <numeric>

#include "formats/TraceCap_GmshStream.hpp"

namespace TraceCap::model {
namespace {

struct ElementType {
  Shape shape;
  int nodes;
};

class GmshReader {
 public:
  explicit GmshReader(const Source& source) : in_(source) {}

  MeshFile read() {
    in_.require(in_.skipPast("$MeshFormat"), "this is no Gmsh mesh: it lacks $MeshFormat.");
    const bool isVersion4 = in_.readFormat();
    endSection("$MeshFormat");
    for (std::string_view name = in_.word(); !name.empty(); name = in_.word()) {
      in_.require(name[0] == '$', "expected a section such as $Nodes, but found ", excerpt(name),
                  ".");
      in_.require(name != "$PartitionedEntities",
                  "the mesh is partitioned. Save it whole; it is partitioned here.");
      in_.require(name != "$ParametricNodes",
                  "the nodes are parametric. Save the mesh without that option, or as MSH 4.1.");
      const size_t start = in_.mark();
      in_.line();
      if (name == "$PhysicalNames") {
        readNames();
      } else if (name == "$Entities" && isVersion4) {
        readEntities();
      } else if (name == "$Nodes") {
        isVersion4 ? readNodes4() : readNodes2();
        indexNodes();
      } else if (name == "$Elements") {
        isVersion4 ? readElements4() : readElements2();
      } else {
        in_.blame(start);
        in_.require(in_.skipPast("$End" + std::string(name.substr(1))), "the section ",
                    excerpt(name), " has no end. Was the file cut short?");
        continue;
      }
      endSection(name);
    }
    return finish();
  }

 private:
  void endSection(std::string_view name) {
    const std::string end = "$End" + std::string(name.substr(1));
    const std::string_view found = in_.word();
    in_.require(found == end, "expected ", end, ", but found ",
                found.empty() ? "the end of the file" : excerpt(found),
                ". The section's counts do not match its data.");
  }

  int groupOf(Id dimension, Id tag) {
    auto& groups = all_.labels.groups;
    const auto [known, isNew] =
        groups_.try_emplace({dimension, tag}, static_cast<int>(groups.size()));
    if (isNew) groups.push_back({static_cast<int>(dimension), tag, ""});
    return known->second;
  }

  int regionOf(std::vector<int> groups) {
    std::sort(groups.begin(), groups.end());
    groups.erase(std::unique(groups.begin(), groups.end()), groups.end());
    auto& regions = all_.labels.regions;
    const auto [known, isNew] = regions_.try_emplace(groups, static_cast<int>(regions.size()));
    if (isNew) regions.push_back({groups});
    return known->second;
  }

  void readNames() {
    for (Id k = in_.textCount("names"); k > 0; --k) {
      const Id dimension = in_.integer(in_.word(), "a group's dimension");
      const int group = groupOf(dimension, in_.integer(in_.word(), "a group's number"));
      std::string_view name = trimmed(in_.line());
      if (name.size() > 1 && name.front() == '"' && name.back() == '"') {
        name = name.substr(1, name.size() - 2);
      }
      all_.labels.groups[group].name = printable(name);
    }
  }

  void readEntities() {
    std::array<Id, 4> counts{};
    for (Id& count : counts) count = in_.count("entities");
    for (Id dimension = 0; dimension < 4; ++dimension) {
      for (Id k = 0; k < counts[dimension]; ++k) {
        const Id tag = in_.smallInteger("an entity's number");
        in_.skipReals(dimension == 0 ? 3 : 6);
        std::vector<int> groups;
        for (Id g = in_.count("groups"); g > 0; --g) {
          // A negative number only reverses the orientation.
          groups.push_back(groupOf(dimension, std::abs(in_.smallInteger("a group's number"))));
        }
        entities_[{dimension, tag}] = regionOf(groups);
        for (Id b = dimension > 0 ? in_.count("bounds") : 0; b > 0; --b) {
          in_.smallInteger("a bound");
        }
      }
    }
  }

  void addNodeTag(Id tag) {
    in_.require(nodes_.size() < std::numeric_limits<int>::max() - 1,
                "the mesh has over 2^31 nodes.");
    nodes_.emplace_back(tag, static_cast<int>(nodes_.size()));
  }

  void readNodes2() {
    for (Id k = in_.textCount("nodes"); k > 0; --k) {
      addNodeTag(in_.smallInteger("a node's number"));
      all_.points.push_back(in_.point());
    }
  }

  /// The first line of a version 4 section: blocks, items, lowest and highest number.
  Id blocksOf(const char* items) {
    const Id blocks = in_.count("blocks");
    in_.count(items);
    in_.largeInteger("the lowest number");
    in_.largeInteger("the highest number");
    return blocks;
  }

  void readNodes4() {
    for (Id blocks = blocksOf("nodes"); blocks > 0; --blocks) {
      const Id dimension = in_.smallInteger("an entity's dimension");
      in_.require(dimension >= 0 && dimension <= 3, "an entity has dimension ", dimension, ".");
      in_.smallInteger("an entity's number");
      const bool isParametric = in_.smallInteger("the parametric flag") != 0;
      const Id count = in_.count("nodes");
      for (Id k = 0; k < count; ++k) addNodeTag(in_.largeInteger("a node's number"));
      for (Id k = 0; k < count; ++k) {
        all_.points.push_back(in_.point());
        in_.skipReals(isParametric ? dimension : 0);
      }
    }
  }

  void indexNodes() {
    if (!std::is_sorted(nodes_.begin(), nodes_.end())) std::sort(nodes_.begin(), nodes_.end());
    const auto twice = std::adjacent_find(nodes_.begin(), nodes_.end(),
                                          [](auto& a, auto& b) { return a.first == b.first; });
    if (twice != nodes_.end()) in_.fail("the node ", twice->first, " is defined twice above.");
  }

  int vertexOf(Id tag) const {
    // Nodes are mostly numbered without gaps.
    const auto guess =
        static_cast<size_t>(tag) - (nodes_.empty() ? 0 : static_cast<size_t>(nodes_[0].first));
    if (guess < nodes_.size() && nodes_[guess].first == tag) return nodes_[guess].second;
    const auto found = std::lower_bound(nodes_.begin(), nodes_.end(), std::pair(tag, 0));
    in_.require(found != nodes_.end() && found->first == tag, "an element uses the node ", tag,
                ", which $Nodes does not define.");
    return found->second;
  }

  ElementType readType() {
    static const std::map<Id, ElementType> types{{15, {Shape::Vertex, 1}},
                                                 {1, {Shape::Line, 2}},
                                                 {8, {Shape::Line, 3}},
                                                 {26, {Shape::Line, 4}},
                                                 {2, {Shape::Triangle, 3}},
                                                 {9, {Shape::Triangle, 6}},
                                                 {21, {Shape::Triangle, 10}},
                                                 {3, {Shape::Quadrilateral, 4}},
                                                 {10, {Shape::Quadrilateral, 9}},
                                                 {16, {Shape::Quadrilateral, 8}},
                                                 {36, {Shape::Quadrilateral, 16}},
                                                 {4, {Shape::Tetrahedron, 4}},
                                                 {11, {Shape::Tetrahedron, 10}},
                                                 {29, {Shape::Tetrahedron, 20}}};
    const Id number = in_.smallInteger("an element type");
    const auto type = types.find(number);
    in_.require(type != types.end(), "element type ", number,
                number == 5   ? " (hexahedron)"
                : number == 6 ? " (prism)"
                : number == 7 ? " (pyramid)"
                              : "",
                " is not supported. Mesh with triangles, quadrilaterals or tetrahedra.");
    return type->second;
  }

  void readElement(Id number, const ElementType& type, int region, bool hasLargeTags) {
    std::array<int, 4> corners{};
    for (int k = 0; k < type.nodes; ++k) {
      const int vertex = vertexOf(hasLargeTags ? in_.largeInteger("a node's number")
                                               : in_.smallInteger("a node's number"));
      if (k < cornersOf(type.shape)) corners[k] = vertex;
    }
    in_.require(!isDegenerate(type.shape, corners.data(), all_.points), "the element ", number,
                " is degenerate: it has no size, or is folded. Mesh the geometry again.");
    blockOf(all_.cells, type.shape).add(corners.data(), region);
  }

  void readElements2() {
    std::map<std::pair<int, Id>, int> regionOfTag;
    for (Id left = in_.textCount("elements"); left > 0;) {
      // A binary file has one header for a run of elements; an ASCII file repeats it in each.
      const Id first = in_.isBinary() ? 0 : in_.smallInteger("an element's number");
      const ElementType type = readType();
      const Id run = in_.isBinary() ? in_.smallInteger("a count") : 1;
      const Id tags = in_.plausible(in_.smallInteger("the number of tags"), "tags");
      in_.require(run >= 1 && run <= left, "a run of ", run, " elements exceeds their count.");
      for (Id k = 0; k < run; ++k, --left) {
        const Id number = in_.isBinary() ? in_.smallInteger("an element's number") : first;
        const Id tag = tags > 0 ? std::abs(in_.smallInteger("a group's number")) : 0;
        for (Id t = 1; t < tags; ++t) in_.smallInteger("a tag");
        const auto [region, isNew] = regionOfTag.try_emplace({dimensionOf(type.shape), tag}, 0);
        if (isNew && tag != 0) region->second = regionOf({groupOf(dimensionOf(type.shape), tag)});
        readElement(number, type, region->second, false);
      }
    }
  }

  void readElements4() {
    for (Id blocks = blocksOf("elements"); blocks > 0; --blocks) {
      const Id dimension = in_.smallInteger("an entity's dimension");
      const int region = entities_[{dimension, in_.smallInteger("an entity's number")}];
      const ElementType type = readType();
      for (Id k = in_.count("elements"); k > 0; --k) {
        readElement(in_.largeInteger("an element's number"), type, region, true);
      }
    }
  }

  /// Version 2.2 repeats an element for each of its groups.
  Cells withoutRepeats(const Cells& cells) {
    const int n = cornersOf(cells.shape);
    std::vector<std::pair<std::array<int, 4>, size_t>> keys(cells.size());
    for (size_t c = 0; c < cells.size(); ++c) {
      std::copy_n(cells[c], n, keys[c].first.begin());
      std::sort(keys[c].first.begin(), keys[c].first.end());
      keys[c].second = c;
    }
    std::sort(keys.begin(), keys.end());
    Cells unique{cells.shape, {}, {}};
    for (size_t k = 0; k < keys.size(); ++k) {
      const size_t c = keys[k].second;
      if (k == 0 || keys[k].first != keys[k - 1].first) {
        unique.add(cells[c], cells.regions[c]);
        continue;
      }
      std::vector<int> groups = all_.labels.regions[unique.regions.back()].groups;
      const std::vector<int>& more = all_.labels.regions[cells.regions[c]].groups;
      groups.insert(groups.end(), more.begin(), more.end());
      in_.require(groups.size() <= 1000, "an element is in over 1000 groups.");
      unique.regions.back() = regionOf(groups);
    }
    return unique;
  }

  MeshFile finish() {
    int dimension = 0;
    for (const Cells& cells : all_.cells) dimension = std::max(dimension, dimensionOf(cells.shape));
    in_.require(dimension >= 2, "the file ends without triangles, quadrilaterals or tetrahedra.\n",
                "Once there are physical groups Gmsh saves only their elements: give the surface ",
                "or volume a group too.");
    std::vector<Cells> bulk;
    std::vector<Cells> lower;
    for (Cells& cells : all_.cells) {
      (dimensionOf(cells.shape) == dimension ? bulk : lower).push_back(withoutRepeats(cells));
      cells = {};
    }
    all_.labels.spaceDimension = dimension;
    all_.owners.resize(all_.points.size());
    all_.ids.resize(all_.points.size());
    std::iota(all_.ids.begin(), all_.ids.end(), 0);
    all_.idLimit = static_cast<Id>(all_.ids.size());

    MeshFile file{submesh(all_, std::move(bulk), lower), {}, {}};
    file.listed = std::move(file.mesh.boundary);
    for (size_t b = 0; b < lower.size(); ++b) {
      if (lower[b].size() == file.listed[b].size()) continue;
      if (dimensionOf(lower[b].shape) == dimension - 1) {
        file.detachedFacets += lower[b].size() - file.listed[b].size();
      }
      std::map<int, std::ptrdiff_t> dropped;
      for (const int region : lower[b].regions) ++dropped[region];
      for (const int region : file.listed[b].regions) --dropped[region];
      for (const auto& [region, count] : dropped) {
        if (count > 0) file.detachedRegions.push_back(region);
      }
    }
    file.mesh.boundary = outerFacets(file.mesh, file.listed);
    labelSides(file.mesh, boundsOf(file.mesh.points));
    return file;
  }

  GmshStream in_;
  /// Every node, and the elements of all dimensions.
  Mesh all_;
  std::vector<std::pair<Id, int>> nodes_;
  std::map<std::pair<Id, Id>, int> groups_;
  std::map<std::pair<Id, Id>, int> entities_;
  std::map<std::vector<int>, int> regions_{{{}, 0}};
};

}  // namespace

MeshFile readGmsh(const Source& source) { return GmshReader(source).read(); }

}  // namespace TraceCap::model
