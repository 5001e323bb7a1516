#include "core/TraceCap_Components.hpp"

#include <map>
#include <set>

#include "core/TraceCap_Collective.hpp"

namespace TraceCap::detail {
namespace {

class DisjointSets {
 public:
  explicit DisjointSets(size_t size) : parent_(size) {
    std::iota(parent_.begin(), parent_.end(), 0);
  }
  size_t root(size_t i) {
    while (parent_[i] != i) i = parent_[i] = parent_[parent_[i]];
    return i;
  }
  /// The lower root stays.
  void join(size_t a, size_t b) {
    a = root(a);
    b = root(b);
    parent_[std::max(a, b)] = std::min(a, b);
  }

 private:
  std::vector<size_t> parent_;
};

/// Two ranks' pieces of one part, and whether either holds a row that anchors it.
struct Link {
  GO piece;
  GO neighbour;
  bool isAnchored;
};

std::vector<bool> rowsSummingToZero(const Matrix& A, double zero) {
  const auto local = A.getLocalMatrixHost();
  std::vector<bool> sumsToZero(local.numRows());
  for (LO i = 0; i < local.numRows(); ++i) {
    double sum = 0;
    double size = 0;
    for (auto k = local.graph.row_map(i); k < local.graph.row_map(i + 1); ++k) {
      sum += local.values(k);
      size += std::abs(local.values(k));
    }
    sumsToZero[i] = std::abs(sum) <= zero * size;
  }
  return sumsToZero;
}

}  // namespace

bool annihilatesConstants(const Matrix& A) {
  const std::vector<bool> isZero = rowsSummingToZero(A, zeroToRounding);
  return onAllRanks(*A.getComm(), std::find(isZero.begin(), isZero.end(), false) == isZero.end());
}

Components componentsOf(const Matrix& A, double zero) {
  std::vector<bool> isAnchor = rowsSummingToZero(A, zero);
  isAnchor.flip();
  return componentsOf(A, isAnchor);
}

Components componentsOf(const Matrix& A, const std::vector<bool>& isAnchor) {
  const MapPtr map = A.getRowMap();
  const Comm& comm = *map->getComm();
  const LO n = localSize(*map);

  DisjointSets pieces(n);
  forEachEntry(A, [&](LO i, LO j, double) {
    if (j < n) pieces.join(i, j);
  });
  std::vector<GO> pieceId(n);
  std::vector<bool> isAnchored(n);
  for (LO i = 0; i < n; ++i) {
    pieceId[i] = map->getGlobalElement(static_cast<LO>(pieces.root(i)));
    if (isAnchor[i]) isAnchored[pieces.root(i)] = true;
  }

  const std::vector<GO> pieceOfColumn = fetch(map, pieceId, A.getColMap());
  // A Dirichlet row that has kept its column makes no link itself, so its neighbour speaks for it.
  std::vector<GO> anchors(n);
  for (LO i = 0; i < n; ++i) anchors[i] = isAnchored[pieces.root(i)] ? 1 : 0;
  const std::vector<GO> columnAnchors = fetch(map, anchors, A.getColMap());
  std::set<std::pair<GO, GO>> seen;
  std::vector<Link> links;
  forEachEntry(A, [&](LO i, LO j, double) {
    if (j >= n && seen.emplace(pieceId[i], pieceOfColumn[j]).second) {
      links.push_back({pieceId[i], pieceOfColumn[j], anchors[i] + columnAnchors[j] > 0});
    }
  });
  links = allGather(comm, links);

  std::map<GO, size_t> indexOf;
  const auto index = [&](GO id) { return indexOf.emplace(id, indexOf.size()).first->second; };
  DisjointSets parts(2 * links.size());
  for (const Link& link : links) {
    const size_t piece = index(link.piece);
    parts.join(piece, index(link.neighbour));
  }
  std::vector<bool> partIsAnchored(indexOf.size());
  for (const Link& link : links) {
    if (link.isAnchored) partIsAnchored[parts.root(index(link.piece))] = true;
  }

  std::vector<GO> idOf(indexOf.size());
  for (const auto& [id, at] : indexOf) idOf[at] = id;

  Components components;
  components.isFloating.resize(n);
  for (LO i = 0; i < n; ++i) {
    const auto linked = indexOf.find(pieceId[i]);
    const bool isShared = linked != indexOf.end();
    const bool floats =
        !isAnchored[pieces.root(i)] && !(isShared && partIsAnchored[parts.root(linked->second)]);
    components.piece.push_back(isShared ? idOf[parts.root(linked->second)] : pieceId[i]);
    components.isFloating[i] = floats ? 1 : 0;
    const bool standsForPart = pieces.root(i) == static_cast<size_t>(i) &&
                               (!isShared || parts.root(linked->second) == linked->second);
    components.count += standsForPart ? 1 : 0;
    components.floatingCount += standsForPart && floats ? 1 : 0;
  }
  for (GO* count : {&components.count, &components.floatingCount}) {
    *count = static_cast<GO>(globalSum(comm, static_cast<double>(*count)));
  }
  return components;
}

}  // namespace TraceCap::detail
