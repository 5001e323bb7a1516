#include "model/geometry/Facets.hpp"

#include <map>
#include <numeric>

#include "model/geometry/PointLocation.hpp"

namespace TraceCap::model {
namespace {

/// Calls visit(cells, cell, face) for each cell's facets, or its edges if `dimension` is 1.
template <class Visit>
void forEachFace(const Mesh& mesh, int dimension, Visit visit) {
  for (const Cells& cells : mesh.cells) {
    const std::vector<Face>& faces = facesOf(cells.shape, dimension);
    for (size_t c = 0; c < cells.size(); ++c) {
      for (const Face& face : faces) visit(cells, c, face);
    }
  }
}

/// Every face once per cell that has it, filed under its lowest vertex: linear in time.
class Faces {
 public:
  Faces(const Mesh& mesh, int dimension) : start_(mesh.points.size() + 2) {
    forEachFace(mesh, dimension, [&](const Cells& cells, size_t c, const Face& face) {
      ++start_[keyOf(cells[c], face)[0] + 2];
    });
    std::partial_sum(start_.begin(), start_.end(), start_.begin());
    rest_.resize(start_.back());
    forEachFace(mesh, dimension, [&](const Cells& cells, size_t c, const Face& face) {
      const FaceKey key = keyOf(cells[c], face);
      rest_[start_[key[0] + 1]++] = {key[1], key[2]};
    });
    for (size_t v = 0; v < mesh.points.size(); ++v) {
      std::sort(rest_.data() + start_[v], rest_.data() + start_[v + 1]);
    }
  }

  std::ptrdiff_t cellsAround(const FaceKey& key) const {
    const auto [first, last] = std::equal_range(
        rest_.data() + start_[key[0]], rest_.data() + start_[key[0] + 1], Rest{key[1], key[2]});
    return last - first;
  }

 private:
  using Rest = std::pair<int, int>;
  std::vector<size_t> start_;
  std::vector<Rest> rest_;
};

std::vector<Cells> ofDimension(const std::vector<Cells>& blocks, int dimension) {
  std::vector<Cells> chosen;
  std::copy_if(blocks.begin(), blocks.end(), std::back_inserter(chosen),
               [&](const Cells& cells) { return dimensionOf(cells.shape) == dimension; });
  return chosen;
}

/// Without the sides of the bounding box, which are no candidates for an interface.
Labels groupsOfFile(const Mesh& mesh) {
  Labels own;
  std::copy_if(mesh.labels.groups.begin(), mesh.labels.groups.end(), std::back_inserter(own.groups),
               [](const Group& group) { return group.tag != Group::noTag; });
  return own;
}

/// The dimension of the named groups, and per region whether it is in one of them.
std::pair<int, std::vector<bool>> namedRegions(const Mesh& mesh,
                                               const std::vector<std::string>& names) {
  const Labels& labels = mesh.labels;
  const Labels own = groupsOfFile(mesh);
  const int facets = mesh.dimension - 1;
  std::vector<int> groups;
  int chosenDimension = 0;
  const std::array find{GroupFinder(labels, 0), GroupFinder(labels, 1), GroupFinder(labels, 2)};
  for (std::string name : names) {
    int dimension = facets == 2 && find[2](name).empty() ? 1 : facets;
    if (find[dimension](name).empty() && name.size() > 2 && name[1] == ':' && name[0] >= '1' &&
        name[0] - '0' <= facets) {
      dimension = name[0] - '0';
      name.erase(0, 2);
    }
    require(!find[dimension](name).empty(), "the mesh has no group \"", name, "\" of lines",
            facets == 2 ? " or surfaces" : "", ".\nIts lines: ", own.listing(1),
            facets == 2 ? ". Its surfaces: " + own.listing(2) : "", ".");
    require(chosenDimension == 0 || chosenDimension == dimension,
            "--interface names both lines and surfaces. Choose groups of one dimension.");
    chosenDimension = dimension;
    for (const int group : find[dimension](name)) groups.push_back(group);
  }
  return {chosenDimension, labels.regionsIn(groups)};
}

void refuseLooseElements(MeshFile& file, int dimension, const std::vector<bool>& isChosen) {
  std::vector<Point> middles;
  for (const LooseElement& loose : file.loose) {
    if (loose.dimension == dimension && isChosen[loose.region]) middles.push_back(loose.middle);
  }
  if (middles.empty()) return;
  const std::vector<Location> locations =
      locate(file.mesh, middles, 1e-9 * boundsOf(file.mesh.points).diameter());
  for (size_t k = 0; k < middles.size(); ++k) {
    require(!locations[k].isFound(), "the ", dimension == 1 ? "line" : "surface", " at ",
            middles[k],
            " is not embedded: the cells do not follow it.\nEmbed it in Gmsh, as with "
            "BooleanFragments. ",
            dimension == 1 ? "Or lay the lines over the mesh as they are: give this file to both "
                             "--mesh and --network, with no --interface."
                           : "Or leave it out of --interface.");
  }
  file.notes.push_back(text("the interface has ", counted(middles.size(), "element"),
                            " outside the bulk, which were left out."));
}

}  // namespace

FaceKey keyOf(const int* corners, const Face& face) {
  constexpr int padding = std::numeric_limits<int>::max();
  FaceKey key{padding, padding, padding};
  for (const int k : face) {
    int vertex = corners[k];
    for (int& lower : key) {
      std::tie(lower, vertex) = std::pair(std::min(lower, vertex), std::max(lower, vertex));
    }
  }
  return key;
}

FaceKey keyOf(const Cells& cells, size_t cell) {
  static const std::array<Face, 4> whole{Face{0}, {0, 1}, {0, 1, 2}, {0, 1, 2, 3}};
  return keyOf(cells[cell], whole[cornersOf(cells.shape) - 1]);
}

std::vector<Cells> outerFacets(const Mesh& mesh, const std::vector<Cells>& listed) {
  std::map<FaceKey, std::pair<int, int>> regionAndRecord;
  for (const Cells& cells : ofDimension(listed, mesh.dimension - 1)) {
    for (size_t c = 0; c < cells.size(); ++c) {
      regionAndRecord.try_emplace(keyOf(cells, c), cells.regions[c], cells.record(c));
    }
  }
  std::vector<Cells> outer{{simplexOf(mesh.dimension - 1), {}, {}}};
  const Faces faces(mesh, mesh.dimension - 1);
  forEachFace(mesh, mesh.dimension - 1, [&](const Cells& cells, size_t c, const Face& face) {
    const FaceKey key = keyOf(cells[c], face);
    if (faces.cellsAround(key) > 1) return;
    std::array<int, 4> corners{};
    std::transform(face.begin(), face.end(), corners.begin(), [&](int k) { return cells[c][k]; });
    const auto found = regionAndRecord.find(key);
    const auto [region, record] =
        found == regionAndRecord.end() ? std::pair(0, noRecord) : found->second;
    blockOf(outer, shapeOf(face))
        .add(corners.data(), region, record == noRecord ? cells.record(c) : record);
  });
  return outer;
}

std::vector<LooseElement> looseAmong(const std::vector<Cells>& listed, const Mesh& mesh) {
  std::vector<LooseElement> loose;
  for (const Cells& cells : listed) {
    const int dimension = dimensionOf(cells.shape);
    if (dimension == 0) continue;
    const Faces faces(mesh, dimension);
    for (size_t c = 0; c < cells.size(); ++c) {
      if (faces.cellsAround(keyOf(cells, c)) > 0) continue;
      Point sum;
      for (int k = 0; k < cornersOf(cells.shape); ++k) sum = sum + mesh.points[cells[c][k]];
      loose.push_back({1.0 / cornersOf(cells.shape) * sum, dimension, cells.regions[c]});
    }
  }
  return loose;
}

Mesh interfaceIn(MeshFile& file, const std::vector<std::string>& names) {
  const Mesh& bulk = file.mesh;
  int dimension = bulk.dimension - 1;
  std::vector<bool> isChosen(bulk.labels.regions.size(), true);
  if (!names.empty()) std::tie(dimension, isChosen) = namedRegions(bulk, names);
  refuseLooseElements(file, dimension, isChosen);
  const Faces faces(bulk, dimension);
  std::vector<Cells> chosen =
      cellsWhere(ofDimension(file.listed, dimension), [&](const Cells& listed, size_t c) {
        return isChosen[listed.regions[c]] &&
               faces.cellsAround(keyOf(listed, c)) >= (names.empty() ? 2 : 1);
      });
  require(cellCount(chosen) > 0, "no interface was found: ",
          names.empty() ? "none of the listed elements is an interior facet"
                        : "the named groups hold no elements of the mesh",
          ".\nIn Gmsh, embed the interface and put it in a physical group, then name it with ",
          "--interface NAME or TAG; or give a --network.",
          bulk.dimension == 3 ? " Lines in 3D count only if they are named so." : "",
          bulk.dimension == 2 && !boundsOf(bulk.points).isFlat()
              ? " The file has no tetrahedra: give the volume a group too."
              : "",
          "\nThe groups of lines: ", groupsOfFile(bulk).listing(1),
          bulk.dimension == 3 ? ". Of surfaces: " + groupsOfFile(bulk).listing(2) : "", ".");

  Mesh interface = submesh(bulk, std::move(chosen), ofDimension(file.listed, dimension - 1));
  interface.boundary = outerFacets(interface, interface.boundary);
  labelSides(interface, boundsOf(interface.points));
  return interface;
}

}  // namespace TraceCap::model
