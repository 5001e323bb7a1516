#include "model/formats/Gmsh.hpp"

#include <map>
#include <numeric>
#include <set>
#include <utility>

#include "model/formats/GmshData.hpp"

namespace TraceCap::model {
namespace {

struct ElementType {
  Shape shape;
  int nodes;
};

std::map<Id, ElementType> elementTypes() {
  std::map<Id, ElementType> types{{15, {Shape::Vertex, 1}}};
  const auto add = [&](Shape shape, const std::vector<Id>& numbers, int firstOrder,
                       auto nodesOfOrder) {
    for (const Id number : numbers) types[number] = {shape, nodesOfOrder(firstOrder++)};
  };
  add(Shape::Line, {1, 8, 26, 27, 28, 62, 63, 64, 65, 66}, 1, [](int p) { return p + 1; });
  add(Shape::Triangle, {2, 9, 21, 23, 25, 42, 43, 44, 45, 46}, 1,
      [](int p) { return (p + 1) * (p + 2) / 2; });
  add(Shape::Quadrilateral, {3, 10, 36, 37, 38, 47, 48, 49, 50, 51}, 1,
      [](int p) { return (p + 1) * (p + 1); });
  add(Shape::Tetrahedron, {4, 11, 29, 30, 31, 71, 72, 73, 74, 75}, 1,
      [](int p) { return (p + 1) * (p + 2) * (p + 3) / 6; });
  add(Shape::Hexahedron, {5, 12, 92, 93, 94, 95, 96, 97, 98}, 1,
      [](int p) { return (p + 1) * (p + 1) * (p + 1); });
  // The incomplete ones have nodes on their edges alone.
  add(Shape::Triangle, {20, 22, 24, 52, 53, 54, 55, 56}, 3, [](int p) { return 3 * p; });
  add(Shape::Quadrilateral, {16, 39, 40, 41, 57, 58, 59, 60, 61}, 2, [](int p) { return 4 * p; });
  add(Shape::Tetrahedron, {137, 32, 33, 79, 80, 81, 82, 83}, 3, [](int p) { return 6 * p - 2; });
  add(Shape::Hexahedron, {17, 99, 100, 101, 102, 103, 104, 105}, 2,
      [](int p) { return 12 * p - 4; });
  return types;
}

class GmshReader {
 public:
  explicit GmshReader(const Source& source)
      : in_(source), hasElementData_(source.content.rfind("$ElementData") != std::string::npos) {}

  Mesh read(std::optional<Id> timeStep, std::vector<std::string>& notes) {
    in_.require(in_.skipPast("$MeshFormat"), "this is no Gmsh mesh: it lacks $MeshFormat.");
    bool isVersion4 = in_.readFormat();
    endSection("$MeshFormat");
    for (std::string_view name = in_.word(); !name.empty(); name = in_.word()) {
      in_.require(name[0] == '$', "expected a section such as $Nodes, but found ", excerpt(name),
                  ".");
      const size_t start = in_.mark();
      in_.line();
      if (name == "$MeshFormat") {
        // Gmsh writes the whole mesh again before each view that it appends.
        isVersion4 = in_.readFormat();
      } else if (name == "$PhysicalNames") {
        readNames();
      } else if ((name == "$Entities" || name == "$PartitionedEntities") && isVersion4) {
        readEntities(name != "$Entities");
      } else if (name == "$Nodes" || name == "$ParametricNodes") {
        addNodes(isVersion4 ? readNodes4() : readNodes2(name != "$Nodes"));
      } else if (name == "$Elements") {
        isVersion4 ? readElements4() : readElements2();
      } else {
        if (name == "$NodeData" || name == "$ElementData") readData(name == "$NodeData", notes);
        if (name == "$ElementNodeData" && !std::exchange(hasDataPerCorner_, true)) {
          notes.emplace_back(
              "$ElementNodeData is not read. Save that view as $ElementData or $NodeData.");
        }
        in_.blame(start);
        in_.require(in_.skipPast("$End" + std::string(name.substr(1))), "the section ",
                    excerpt(name), " has no end. Was the file cut short?");
        continue;
      }
      endSection(name);
    }
    return finish(timeStep);
  }

 private:
  using Nodes = std::vector<std::pair<Id, Point>>;
  /// The region of what Gmsh adds between partitions, which is no interface.
  static constexpr int seam = -1;

  void endSection(std::string_view name) {
    const std::string end = "$End" + std::string(name.substr(1));
    const std::string_view found = in_.word();
    in_.require(found == end, "expected ", end, ", but found ",
                found.empty() ? "the end of the file" : excerpt(found),
                ". The section's counts do not match its data.");
  }

  /// Broken data must not stop those who do not use them.
  void readData(bool isOfNodes, std::vector<std::string>& notes) {
    GmshStream section = in_;
    elements_.sort();
    try {
      isOfNodes ? ofNodes_.read(section, nodes_) : ofElements_.read(section, elements_);
    } catch (const Error& error) {
      notes.push_back(text("some data were left out. ", error.what()));
    }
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
      all_.labels.groups[group].name = printable(in_.quotedName());
    }
  }

  void readEntities(bool arePartitioned) {
    if (arePartitioned) {
      partitionCount_ = in_.largeInteger("the number of partitions");
      for (Id k = 2 * in_.count("ghosts"); k > 0; --k) in_.smallInteger("a ghost's number");
    }
    std::array<Id, 4> counts{};
    for (Id& count : counts) count = in_.count("entities");
    for (Id dimension = 0; dimension < 4; ++dimension) {
      for (Id k = 0; k < counts[dimension]; ++k) {
        const Id tag = in_.smallInteger("an entity's number");
        bool isSeam = false;
        if (arePartitioned) {
          isSeam = in_.smallInteger("a parent's dimension") != dimension;
          in_.smallInteger("a parent's number");
          for (Id count = in_.count("partitions"), p = 0; p < count; ++p) {
            const Id partition = in_.smallInteger("a partition");
            if (count == 1) partitions_.insert(partition);
          }
        }
        in_.skipReals(dimension == 0 ? 3 : 6);
        std::vector<int> groups;
        for (Id g = in_.count("groups"); g > 0; --g) {
          // A negative number only reverses the orientation.
          groups.push_back(groupOf(dimension, std::abs(in_.smallInteger("a group's number"))));
        }
        entities_[{dimension, tag}] = isSeam ? seam : regionOf(groups);
        for (Id b = dimension > 0 ? in_.count("bounds") : 0; b > 0; --b) {
          in_.smallInteger("a bound");
        }
      }
    }
  }

  void addNodes(const Nodes& nodes) {
    const Numbering known = nodes_;
    std::vector<Id> numbers;
    for (const auto& [number, point] : nodes) {
      if (const int place = known.find(number); place != noRecord) {
        in_.require(
            point == all_.points[place], "the node ", number,
            " is defined twice above, at different places.\nSave each mesh in a file of its own.");
        continue;
      }
      nodes_.add(numbers.emplace_back(number), in_);
      all_.points.push_back(point);
    }
    nodes_.sort();
    std::sort(numbers.begin(), numbers.end());
    const auto twice = std::adjacent_find(numbers.begin(), numbers.end());
    if (twice != numbers.end()) in_.fail("the node ", *twice, " is defined twice above.");
  }

  Nodes readNodes2(bool areParametric) {
    Nodes nodes;
    for (Id k = in_.textCount("nodes"); k > 0; --k) {
      const Id number = in_.smallInteger("a node's number");
      nodes.emplace_back(number, in_.point());
      if (!areParametric) continue;
      const Id dimension = in_.smallInteger("an entity's dimension");
      in_.smallInteger("an entity's number");
      in_.skipReals(dimension == 1 || dimension == 2 ? dimension : 0);
    }
    return nodes;
  }

  /// The first line of a version 4 section: blocks, items, lowest and highest number.
  Id blocksOf(const char* items) {
    const Id blocks = in_.count("blocks");
    in_.count(items);
    in_.largeInteger("the lowest number");
    in_.largeInteger("the highest number");
    return blocks;
  }

  Nodes readNodes4() {
    Nodes nodes;
    for (Id blocks = blocksOf("nodes"); blocks > 0; --blocks) {
      const Id dimension = in_.smallInteger("an entity's dimension");
      in_.require(dimension >= 0 && dimension <= 3, "an entity has dimension ", dimension, ".");
      in_.smallInteger("an entity's number");
      const bool isParametric = in_.smallInteger("the parametric flag") != 0;
      const size_t first = nodes.size();
      for (Id k = in_.count("nodes"); k > 0; --k) {
        nodes.emplace_back(in_.largeInteger("a node's number"), Point());
      }
      for (size_t k = first; k < nodes.size(); ++k) {
        nodes[k].second = in_.point();
        in_.skipReals(isParametric ? dimension : 0);
      }
    }
    return nodes;
  }

  ElementType readType() {
    static const std::map<Id, ElementType> types = elementTypes();
    const Id number = in_.smallInteger("an element type");
    const auto type = types.find(number);
    in_.require(type != types.end(), "element type ", number,
                number == 6   ? " (prism)"
                : number == 7 ? " (pyramid)"
                              : "",
                " is not supported. Mesh with triangles, quadrilaterals, tetrahedra or hexahedra.");
    return type->second;
  }

  void readElement(Id number, const ElementType& type, int region, bool hasLargeTags) {
    std::array<int, mostCorners> corners{};
    for (int k = 0; k < type.nodes; ++k) {
      const Id tag =
          hasLargeTags ? in_.largeInteger("a node's number") : in_.smallInteger("a node's number");
      const int vertex = nodes_.find(tag);
      in_.require(vertex != noRecord, "an element uses the node ", tag,
                  ", which $Nodes does not define.");
      if (k < cornersOf(type.shape)) corners[k] = vertex;
    }
    if (region == seam) return;
    in_.require(!isDegenerate(type.shape, corners.data(), all_.points), "the element ", number,
                " is degenerate: it has no size, or is folded. Mesh the geometry again.");
    blockOf(all_.cells, type.shape)
        .add(corners.data(), region, hasElementData_ ? elements_.add(number, in_) : noRecord);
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

  /// Version 2.2 repeats an element for each of its groups, and its data may be with any of those.
  Cells withoutRepeats(const Cells& cells, std::vector<DataColumn>& data) {
    const int n = cornersOf(cells.shape);
    std::vector<std::pair<std::array<int, 5>, size_t>> keys(cells.size());
    for (size_t c = 0; c < cells.size(); ++c) {
      // Two hexahedra share at most four corners, and then not their five lowest.
      std::partial_sort_copy(cells[c], cells[c] + n, keys[c].first.end() - std::min(n, 5),
                             keys[c].first.end());
      keys[c].second = c;
    }
    std::sort(keys.begin(), keys.end());
    Cells unique{cells.shape, {}, {}};
    for (size_t k = 0; k < keys.size(); ++k) {
      const size_t c = keys[k].second;
      if (k == 0 || keys[k].first != keys[k - 1].first) {
        unique.add(cells[c], cells.regions[c], cells.record(c));
        continue;
      }
      for (DataColumn& column : data) {
        double& kept = column.values[unique.records.back()];
        const double other = column.values[cells.record(c)];
        if (std::islessgreater(kept, other)) {
          column.doubt =
              text(in_.name(), " has two fields called ", excerpt(column.label), ".\nRename one.");
        }
        if (std::isnan(kept)) kept = other;
      }
      std::vector<int> groups = all_.labels.regions[unique.regions.back()].groups;
      const std::vector<int>& more = all_.labels.regions[cells.regions[c]].groups;
      groups.insert(groups.end(), more.begin(), more.end());
      in_.require(groups.size() <= 1000, "an element is in over 1000 groups.");
      unique.regions.back() = regionOf(groups);
    }
    return unique;
  }

  Mesh finish(std::optional<Id> timeStep) {
    in_.require(!all_.cells.empty(), "the file ends without any element.");
    require(partitionCount_ < 2 || partitions_.size() != 1, in_.name(), " is one of a mesh's ",
            partitionCount_, " parts.\nSave the whole mesh in one file, without -part_split.");
    MeshData data{ofElements_.columns(elements_.size(), timeStep, in_.name()),
                  ofNodes_.columns(nodes_.size(), timeStep, in_.name())};
    for (Cells& cells : all_.cells) {
      all_.dimension = std::max(all_.dimension, dimensionOf(cells.shape));
      cells = withoutRepeats(cells, data.ofCells);
    }
    all_.data = std::make_shared<MeshData>(std::move(data));
    all_.labels.spaceDimension = all_.dimension;
    all_.owners.resize(all_.points.size());
    all_.ids.resize(all_.points.size());
    std::iota(all_.ids.begin(), all_.ids.end(), 0);
    all_.idLimit = static_cast<Id>(all_.ids.size());
    return std::move(all_);
  }

  GmshStream in_;
  /// Only then are the elements' numbers kept.
  bool hasElementData_;
  bool hasDataPerCorner_ = false;
  Id partitionCount_ = 0;
  /// Those of which the file has entities.
  std::set<Id> partitions_;
  /// Every node, and the elements of all dimensions.
  Mesh all_;
  GmshFields ofNodes_;
  GmshFields ofElements_;
  Numbering nodes_;
  Numbering elements_;
  std::map<std::pair<Id, Id>, int> groups_;
  std::map<std::pair<Id, Id>, int> entities_;
  std::map<std::vector<int>, int> regions_{{{}, 0}};
};

}  // namespace

Mesh readGmshElements(const Source& source, std::optional<Id> timeStep,
                      std::vector<std::string>& notes) {
  return GmshReader(source).read(timeStep, notes);
}

}  // namespace TraceCap::model
