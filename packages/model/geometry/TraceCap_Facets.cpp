#include "geometry/TraceCap_Facets.hpp"

#include <map>
#include <numeric>

namespace TraceCap::model {
namespace {

/// The corners of a vertex, line or triangle in ascending order, then padding.
using Key = std::array<int, 3>;
constexpr int padding = std::numeric_limits<int>::max();

Key sortedKey(Key key) {
  std::sort(key.begin(), key.end());
  return key;
}

Key keyOf(const Cells& cells, size_t c) {
  Key key{padding, padding, padding};
  std::copy_n(cells[c], std::min(3, cornersOf(cells.shape)), key.begin());
  return sortedKey(key);
}

/// Visits each cell's facets, or its edges if `dimension` is 1.
template <class Visit>
void forEachFace(const Mesh& mesh, int dimension, Visit visit) {
  for (const Cells& cells : mesh.cells) {
    const int n = cornersOf(cells.shape);
    for (size_t c = 0; c < cells.size(); ++c) {
      const int* v = cells[c];
      for (int k = 0; k < n; ++k) {
        visit(sortedKey({v[k], dimension > 0 ? v[(k + 1) % n] : padding,
                         dimension > 1 ? v[(k + 2) % n] : padding}));
        if (dimension == 1 && cells.shape == Shape::Tetrahedron && k < 2) {
          visit(sortedKey({v[k], v[k + 2], padding}));
        }
      }
    }
  }
}

/// Every face once per cell that has it, filed under its lowest vertex: linear in time.
class Faces {
 public:
  Faces(const Mesh& mesh, int dimension) : start_(mesh.points.size() + 2) {
    forEachFace(mesh, dimension, [&](const Key& key) { ++start_[key[0] + 2]; });
    std::partial_sum(start_.begin(), start_.end(), start_.begin());
    rest_.resize(start_.back());
    forEachFace(mesh, dimension, [&](const Key& key) {
      rest_[start_[key[0] + 1]++] = {key[1], key[2]};
    });
    for (size_t v = 0; v < mesh.points.size(); ++v) {
      std::sort(rest_.data() + start_[v], rest_.data() + start_[v + 1]);
    }
  }

  std::ptrdiff_t cellsAround(const Key& key) const {
    const auto [first, last] = std::equal_range(
        rest_.data() + start_[key[0]], rest_.data() + start_[key[0] + 1], Rest{key[1], key[2]});
    return last - first;
  }

  template <class Visit>
  void forEachUnshared(Visit visit) const {
    for (size_t v = 0; v + 2 < start_.size(); ++v) {
      for (size_t k = start_[v]; k < start_[v + 1]; ++k) {
        if (k > start_[v] && rest_[k - 1] == rest_[k]) continue;
        if (k + 1 < start_[v + 1] && rest_[k + 1] == rest_[k]) continue;
        visit(Key{static_cast<int>(v), rest_[k].first, rest_[k].second});
      }
    }
  }

 private:
  using Rest = std::pair<int, int>;
  std::vector<size_t> start_;
  std::vector<Rest> rest_;
};

const Cells* listedOfShape(const std::vector<Cells>& listed, Shape shape) {
  const auto found =
      std::find_if(listed.begin(), listed.end(), [&](auto& cells) { return cells.shape == shape; });
  return found == listed.end() ? nullptr : &*found;
}

/// Without the sides of the bounding box, which are no candidates for an interface.
Labels groupsOfFile(const Mesh& mesh) {
  Labels own;
  std::copy_if(mesh.labels.groups.begin(), mesh.labels.groups.end(), std::back_inserter(own.groups),
               [](const Group& group) { return group.tag != Group::noTag; });
  return own;
}

bool isFlat(const Mesh& mesh) {
  const Box box = boundsOf(mesh.points);
  return box.high[2] - box.low[2] <= 1e-9 * box.diameter();
}

/// The dimension of the named groups, and per region whether it is in one of them.
std::pair<int, std::vector<bool>> namedRegions(const Mesh& mesh,
                                               const std::vector<std::string>& names) {
  const Labels& labels = mesh.labels;
  const Labels own = groupsOfFile(mesh);
  const int facets = mesh.dimension - 1;
  std::vector<int> groups;
  int chosenDimension = 0;
  for (std::string name : names) {
    int dimension = facets == 2 && labels.find(name, 2).empty() ? 1 : facets;
    if (labels.find(name, dimension).empty() && name.size() > 2 && name[1] == ':' &&
        name[0] >= '1' && name[0] - '0' <= facets) {
      dimension = name[0] - '0';
      name.erase(0, 2);
    }
    require(!labels.find(name, dimension).empty(), "the mesh has no group \"", name, "\" of lines",
            facets == 2 ? " or surfaces" : "", ".\nIts lines: ", own.listing(1),
            facets == 2 ? ". Its surfaces: " + own.listing(2) : "", ".");
    require(chosenDimension == 0 || chosenDimension == dimension,
            "--interface names both lines and surfaces. Choose groups of one dimension.");
    chosenDimension = dimension;
    for (const int group : labels.find(name, dimension)) groups.push_back(group);
  }
  return {chosenDimension, labels.regionsIn(groups)};
}

}  // namespace

std::vector<Cells> outerFacets(const Mesh& mesh, const std::vector<Cells>& listed) {
  Cells outer{simplexOf(mesh.dimension - 1), {}, {}};
  std::map<Key, int> regionOf;
  if (const Cells* same = listedOfShape(listed, outer.shape)) {
    for (size_t c = 0; c < same->size(); ++c) regionOf.emplace(keyOf(*same, c), same->regions[c]);
  }
  Faces(mesh, mesh.dimension - 1).forEachUnshared([&](const Key& key) {
    const auto found = regionOf.find(key);
    outer.add(key.data(), found == regionOf.end() ? 0 : found->second);
  });
  return {outer};
}

size_t looseFacetCount(const MeshFile& file) {
  size_t count = file.detachedFacets;
  if (const Cells* listed = listedOfShape(file.listed, simplexOf(file.mesh.dimension - 1))) {
    const Faces faces(file.mesh, file.mesh.dimension - 1);
    for (size_t c = 0; c < listed->size(); ++c) {
      count += faces.cellsAround(keyOf(*listed, c)) == 0 ? 1 : 0;
    }
  }
  return count;
}

Mesh interfaceIn(const MeshFile& file, const std::vector<std::string>& names) {
  const Mesh& bulk = file.mesh;
  const auto [dimension, isChosen] = names.empty()
                                         ? std::pair(bulk.dimension - 1, std::vector<bool>())
                                         : namedRegions(bulk, names);
  constexpr const char* embedIt = "\nEmbed the interface in the mesh, or give it with --network.";
  for (const int region : file.detachedRegions) {
    require(names.empty() || !isChosen[region],
            "the interface has nodes that belong to no cell of the bulk.", embedIt);
  }
  Cells chosen{simplexOf(dimension), {}, {}};
  if (const Cells* listed = listedOfShape(file.listed, chosen.shape)) {
    const Faces faces(bulk, dimension);
    for (size_t c = 0; c < listed->size(); ++c) {
      const auto cells = faces.cellsAround(keyOf(*listed, c));
      if (names.empty() ? cells < 2 : !isChosen[listed->regions[c]]) continue;
      require(cells > 0, "the interface element at ", bulk.points[(*listed)[c][0]],
              " is no face or edge of a cell.", embedIt);
      chosen.add((*listed)[c], listed->regions[c]);
    }
  }
  require(chosen.size() > 0, "no interface was found: ",
          names.empty() ? "none of the listed elements is an interior facet"
                        : "the named groups hold no elements of the mesh",
          ".\nIn Gmsh, embed the interface and put it in a physical group, then name it with ",
          "--interface NAME or TAG; or give a --network.",
          bulk.dimension == 3 ? " Lines in 3D count only if they are named so." : "",
          bulk.dimension == 2 && !isFlat(bulk)
              ? " The file has no tetrahedra: give the volume a group too."
              : "",
          "\nThe groups of lines: ", groupsOfFile(bulk).listing(1),
          bulk.dimension == 3 ? ". Of surfaces: " + groupsOfFile(bulk).listing(2) : "", ".");

  std::vector<Cells> marked;
  if (const Cells* rim = listedOfShape(file.listed, simplexOf(dimension - 1))) marked = {*rim};
  Mesh interface = submesh(bulk, {chosen}, marked);
  interface.boundary = outerFacets(interface, interface.boundary);
  labelSides(interface, boundsOf(interface.points));
  return interface;
}

}  // namespace TraceCap::model
