#include "model/formats/Gmsh.hpp"

#include <map>
#include <numeric>

#include "model/formats/GmshData.hpp"

namespace TraceCap::model {
namespace {

struct ElementType {
  Shape shape;
  int nodes;
};

std::map<Id, ElementType> elementTypes() {
  // Per shape, the number of each type and of its nodes: the complete orders, then the incomplete.
  const std::map<Shape, std::map<Id, int>> nodes{
      {Shape::Vertex, {{15, 1}}},
      {Shape::Line,
       {{1, 2}, {8, 3}, {26, 4}, {27, 5}, {28, 6}, {62, 7}, {63, 8}, {64, 9}, {65, 10}, {66, 11}}},
      {Shape::Triangle,
       {{2, 3},
        {9, 6},
        {21, 10},
        {23, 15},
        {25, 21},
        {42, 28},
        {43, 36},
        {44, 45},
        {45, 55},
        {46, 66},
        {20, 9},
        {22, 12},
        {24, 15},
        {52, 18},
        {53, 21},
        {54, 24},
        {55, 27},
        {56, 30}}},
      {Shape::Quadrilateral,
       {{3, 4},
        {10, 9},
        {36, 16},
        {37, 25},
        {38, 36},
        {47, 49},
        {48, 64},
        {49, 81},
        {50, 100},
        {51, 121},
        {16, 8},
        {39, 12},
        {40, 16},
        {41, 20},
        {57, 24},
        {58, 28},
        {59, 32},
        {60, 36},
        {61, 40}}},
      {Shape::Tetrahedron,
       {{4, 4},
        {11, 10},
        {29, 20},
        {30, 35},
        {31, 56},
        {71, 84},
        {72, 120},
        {73, 165},
        {74, 220},
        {75, 286},
        {137, 16},
        {32, 22},
        {33, 28},
        {79, 34},
        {80, 40},
        {81, 46},
        {82, 52},
        {83, 58}}},
      {Shape::Hexahedron,
       {{5, 8},
        {12, 27},
        {92, 64},
        {93, 125},
        {94, 216},
        {95, 343},
        {96, 512},
        {97, 729},
        {98, 1000},
        {17, 20},
        {99, 32},
        {100, 44},
        {101, 56},
        {102, 68},
        {103, 80},
        {104, 92},
        {105, 104}}}};
  std::map<Id, ElementType> types;
  for (const auto& [shape, counts] : nodes) {
    for (const auto& [number, count] : counts) types[number] = {shape, count};
  }
  return types;
}

class GmshReader {
 public:
  explicit GmshReader(const Source& source)
      : in_(source), hasElementData_(source.content.rfind("$ElementData") != std::string::npos) {}

  Mesh read(std::vector<std::string>& notes) {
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
        if (const auto twice = nodes_.sort()) {
          in_.fail("the node ", *twice, " is defined twice above.");
        }
      } else if (name == "$Elements") {
        isVersion4 ? readElements4() : readElements2();
      } else {
        if (name == "$NodeData" || name == "$ElementData") readData(name == "$NodeData", notes);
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

  /// Broken data must not stop those who do not use them.
  void readData(bool isOfNodes, std::vector<std::string>& notes) {
    GmshStream section = in_;
    elements_.sort();
    try {
      readGmshData(section, isOfNodes ? nodes_ : elements_,
                   isOfNodes ? data_.ofVertices : data_.ofCells);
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
      all_.labels.groups[group].name = in_.quotedName();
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

  void readNodes2() {
    for (Id k = in_.textCount("nodes"); k > 0; --k) {
      nodes_.add(in_.smallInteger("a node's number"), in_);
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
      for (Id k = 0; k < count; ++k) nodes_.add(in_.largeInteger("a node's number"), in_);
      for (Id k = 0; k < count; ++k) {
        all_.points.push_back(in_.point());
        in_.skipReals(isParametric ? dimension : 0);
      }
    }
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

  /// Version 2.2 repeats an element for each of its groups.
  Cells withoutRepeats(const Cells& cells) {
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
      std::vector<int> groups = all_.labels.regions[unique.regions.back()].groups;
      const std::vector<int>& more = all_.labels.regions[cells.regions[c]].groups;
      groups.insert(groups.end(), more.begin(), more.end());
      in_.require(groups.size() <= 1000, "an element is in over 1000 groups.");
      unique.regions.back() = regionOf(groups);
    }
    return unique;
  }

  Mesh finish() {
    in_.require(!all_.cells.empty(), "the file ends without any element.");
    for (Cells& cells : all_.cells) {
      all_.dimension = std::max(all_.dimension, dimensionOf(cells.shape));
      cells = withoutRepeats(cells);
    }
    for (DataColumn& column : data_.ofCells) column.values.resize(elements_.size(), NAN);
    for (DataColumn& column : data_.ofVertices) column.values.resize(nodes_.size(), NAN);
    all_.data = std::make_shared<MeshData>(std::move(data_));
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
  /// Every node, and the elements of all dimensions.
  Mesh all_;
  MeshData data_;
  Numbering nodes_;
  Numbering elements_;
  std::map<std::pair<Id, Id>, int> groups_;
  std::map<std::pair<Id, Id>, int> entities_;
  std::map<std::vector<int>, int> regions_{{{}, 0}};
};

}  // namespace

Mesh readGmshElements(const Source& source, std::vector<std::string>& notes) {
  return GmshReader(source).read(notes);
}

}  // namespace TraceCap::model
